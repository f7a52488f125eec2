//! LZMA, in each form that Python's `lzma` module writes.

use std::io::Read;

use hdmf_build::{Error, Result};
use lzma_rust2::filter::bcj::BcjReader;
use lzma_rust2::filter::delta::DeltaReader;
use lzma_rust2::{Lzma2Reader, LzmaReader, XzReader};

use super::lzma_filter::LzmaFilter;
use crate::error::damaged_by;
use crate::size::Size;

const XZ_MAGIC: &[u8] = b"\xfd7zXZ\0";
/// The length of data that ends with a marker.
const UNSTATED_LENGTH: u64 = u64::MAX;
/// A dictionary only grows with the output, so it needs no limit of its own. This is liblzma's largest.
const DICTIONARY_BYTES: u32 = 3 << 29;

pub(super) fn decode(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    if stored.starts_with(XZ_MAGIC) {
        return size.read_all(XzReader::new(stored, true));
    }
    size.read_all(LzmaReader::new_mem_limit(stored, u32::MAX, None).map_err(damaged_by)?)
}

pub(super) fn decode_raw(stored: &[u8], filters: &[LzmaFilter], size: Size) -> Result<Vec<u8>> {
    let mut reader: Box<dyn Read + '_> = Box::new(stored);
    for filter in filters.iter().rev() {
        reader = undo(*filter, reader)?;
    }
    size.read_all(reader)
}

fn undo<'a>(filter: LzmaFilter, input: Box<dyn Read + 'a>) -> Result<Box<dyn Read + 'a>> {
    match filter {
        LzmaFilter::Lzma1([lc, lp, pb]) => {
            let reader =
                LzmaReader::new(input, UNSTATED_LENGTH, lc, lp, pb, DICTIONARY_BYTES, None);
            Ok(Box::new(reader.map_err(damaged_by)?))
        }
        LzmaFilter::Lzma2 => Ok(Box::new(Lzma2Reader::new(input, DICTIONARY_BYTES, None))),
        LzmaFilter::Delta(distance @ 1..=256) => Ok(Box::new(DeltaReader::new(input, distance))),
        LzmaFilter::Delta(distance) => {
            Err(Error::corrupt(format!("the distance {distance} isn't from 1 to 256")))
        }
        LzmaFilter::Branches { id, start } => {
            let new_reader = match id {
                4 => BcjReader::new_x86,
                5 => BcjReader::new_ppc,
                6 => BcjReader::new_ia64,
                7 => BcjReader::new_arm,
                8 => BcjReader::new_arm_thumb,
                9 => BcjReader::new_sparc,
                10 => BcjReader::new_arm64,
                11 => BcjReader::new_riscv,
                _ => return Err(Error::unsupported(format!("its filter {id} isn't known"))),
            };
            Ok(Box::new(new_reader(input, start as usize)))
        }
    }
}
