//! The filters that a dataset's chunks pass through.

use hdmf_build::Result;
use hdmf_build::backend::escape;

use super::fields::{Fields, until_nul};
use super::image::Image;
use crate::shared::{Filter, LONGEST_FILTER_NAME};

/// A chunk's mask has one bit for each.
const MOST_FILTERS: u8 = 32;
/// The filters of HDF5 itself are numbered below this, and newer files leave their names out.
const FIRST_PLUGIN: u16 = 256;
const IS_OPTIONAL: u16 = 0x01;

pub(crate) fn filters_in(image: &Image, bytes: &[u8]) -> Result<Vec<Filter>> {
    let mut fields = image.fields(bytes, "its list of filters");
    let version = fields.u8()?;
    let count = fields.u8()?;
    match version {
        1 => fields.skip(6)?,
        2 => {}
        _ => return Err(fields.unknown_version()),
    }
    if count > MOST_FILTERS {
        return Err(fields.damaged("it is too long"));
    }
    (0..count).map(|_| filter(&mut fields, version)).collect()
}

fn filter(fields: &mut Fields<'_>, version: u8) -> Result<Filter> {
    let id = fields.u16()?;
    let name_bytes = if version == 1 || id >= FIRST_PLUGIN { fields.u16()? } else { 0 };
    let is_optional = fields.u16()? & IS_OPTIONAL != 0;
    let count = fields.u16()?;
    let name = until_nul(fields.take(name_bytes.into())?);
    let name = escape(&name[..name.len().min(LONGEST_FILTER_NAME)]).into_owned();
    let values = (0..count).map(|_| fields.u32()).collect::<Result<_>>()?;
    if version == 1 && count % 2 == 1 {
        fields.skip(4)?;
    }
    Ok(Filter { id: id.into(), name, values, is_optional })
}
