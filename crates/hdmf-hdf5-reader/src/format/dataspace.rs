//! The shapes of datasets and attributes.

use hdf5_reader::io::Cursor;
use hdf5_reader::messages::dataspace::{self, DataspaceType};
use hdmf_build::{Result, Shape};

use super::failure::{damaged, unparsed};
use super::fields::all_ones;
use super::image::Image;

const PART: &str = "its shape";
pub(super) const MOST_AXES: usize = 32;

pub(crate) struct Dataspace {
    pub(crate) shape: Shape,
    /// Absent if no axis can grow. Within it, `None` is an axis without limit.
    max_shape: Option<Vec<Option<u64>>>,
}

impl Dataspace {
    pub(crate) fn parse(image: &Image, bytes: &[u8]) -> Result<Self> {
        let widths = image.widths;
        let mut cursor = Cursor::new(bytes);
        let message = dataspace::parse(&mut cursor, widths.address, widths.length, bytes.len())
            .map_err(unparsed(PART))?;
        let axes = message.dims;
        let is_simple = message.dataspace_type == DataspaceType::Simple;
        if axes.len() > MOST_AXES || (!is_simple && !axes.is_empty()) {
            return Err(damaged(PART, "it has too many axes"));
        }
        let mut max_shape = None;
        if let Some(limits) = message.max_dims.filter(|limits| *limits != axes) {
            if axes.iter().zip(&limits).any(|(length, limit)| length > limit) {
                return Err(damaged(PART, "an axis is longer than it may become"));
            }
            let unlimited = all_ones(widths.length);
            let limits = limits.into_iter().map(|limit| (limit != unlimited).then_some(limit));
            max_shape = Some(limits.collect());
        }
        let is_null = message.dataspace_type == DataspaceType::Null;
        Ok(Self { shape: if is_null { Shape::Null } else { axes.into() }, max_shape })
    }

    /// How far each axis may grow, if any may.
    pub(crate) fn growth(&self) -> Option<&[Option<u64>]> {
        self.max_shape.as_deref()
    }

    /// The longest that each axis can be; `None` for one without limit.
    pub(super) fn limits(&self) -> Vec<Option<u64>> {
        let present = || self.shape.axes().iter().copied().map(Some).collect();
        self.max_shape.clone().unwrap_or_else(present)
    }
}
