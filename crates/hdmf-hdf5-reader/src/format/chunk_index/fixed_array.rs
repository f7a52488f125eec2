//! The index of a dataset that can't grow without limit: one array, in pages if it is long.

use hdmf_build::Result;

use super::entry::{ArraySearch, EntryFormat, NumberVisitor, PART, Run, is_page_written};
use super::wanted::Wanted;
use crate::format::image::{CHECKSUM_BYTES, Image};

const SIGNATURE: &[u8; 4] = b"FADB";

pub(super) fn search(
    image: &Image,
    address: u64,
    format: EntryFormat,
    wanted: &Wanted<u64>,
    visit: NumberVisitor<'_>,
) -> Result<()> {
    let address_bytes = u64::from(image.widths.address);
    let length = 8 + u64::from(image.widths.length) + address_bytes;
    let header = image.read_checked(address, length, PART)?;
    let mut fields = image.fields(&header, PART);
    fields.expect_signature(b"FAHD", 0)?;
    let has_filters = fields.u8()? != 0;
    let entry_bytes = fields.u8()?;
    format.check(has_filters, entry_bytes.into())?;
    let page_entries = 1_u64.checked_shl(fields.u8()?.into()).unwrap_or(u64::MAX);
    let count = fields.length()?;
    let Some(address) = fields.optional_address()? else { return Ok(()) };

    let search = ArraySearch { image, format, entry_bytes: entry_bytes.into(), wanted };
    let prefix_bytes = 6 + address_bytes;
    if count <= page_entries {
        let run = Run { address, signature: Some(SIGNATURE), prefix_bytes, first_number: 0, count };
        return search.visit_runs(&[run], visit);
    }

    let pages = count.div_ceil(page_entries);
    let block = image.read_checked(address, prefix_bytes + pages.div_ceil(8), PART)?;
    image.fields(&block, PART).expect_signature(SIGNATURE, 0)?;
    let first_page = address + block.len() as u64;
    // Pages that were never written have their room too.
    image.locate(first_page, count.saturating_mul(search.entry_bytes))?;
    let page_bytes = page_entries * search.entry_bytes + CHECKSUM_BYTES as u64;
    let mut runs = Vec::new();
    for page in (0..pages).filter(|page| is_page_written(&block[prefix_bytes as usize..], *page)) {
        let first_number = page * page_entries;
        let count = page_entries.min(count - first_number);
        if wanted.any_within(first_number..first_number + count) {
            let address = first_page + page * page_bytes;
            runs.push(Run { address, signature: None, prefix_bytes: 0, first_number, count });
        }
    }
    search.visit_runs(&runs, visit)
}
