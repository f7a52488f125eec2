//! What a dataset says of values that it doesn't hold itself: raw files, and virtual mappings.

use std::ffi::{c_char, c_uint};

use hdf5_sys::h5p::*;
use hdmf_build::{RegionSelection, Result};

use super::handle::Handle;
use super::library::{call, run};
use super::space::Space;
use super::text::text_at;

/// Longer than any path that a system opens.
const LONGEST_NAME: usize = 4096;

/// A stretch of a raw file. The dataset's bytes are its stretches, one after another.
#[derive(Debug, Clone)]
pub(crate) struct RawSegment {
    pub(crate) file: String,
    pub(crate) offset: u64,
    /// `u64::MAX` if it goes on as far as needed.
    pub(crate) length: u64,
}

/// Part of a virtual dataset, and the part of another dataset that it shows.
#[derive(Debug, Clone)]
pub(crate) struct StoredMapping {
    /// `.` for the file itself. In both names, `%b` stands for a number and `%%` for `%`.
    pub(crate) file: String,
    pub(crate) dataset: String,
    pub(crate) source: RegionSelection,
    pub(crate) target: RegionSelection,
}

/// Has `get` write a name of at most [`LONGEST_NAME`] bytes.
fn name_from<T: Copy + PartialOrd + Default>(get: impl FnOnce(*mut c_char) -> T) -> Result<String> {
    let mut name = [0 as c_char; LONGEST_NAME + 1];
    call(|| get(name.as_mut_ptr()))?;
    // SAFETY: the last byte stays zero.
    Ok(unsafe { text_at(name.as_ptr()) })
}

pub(super) fn raw_segments(creation: &Handle) -> Result<Vec<RawSegment>> {
    // SAFETY: no pointers.
    let count = call(|| unsafe { H5Pget_external_count(creation.id()) })?;
    (0..count as c_uint).map(|nth| raw_segment(creation, nth)).collect()
}

fn raw_segment(creation: &Handle, nth: c_uint) -> Result<RawSegment> {
    let mut offset = 0;
    let mut length = 0;
    // SAFETY: the name is passed with its length, and the numbers outlive the call.
    let file = name_from(|name| unsafe {
        H5Pget_external(creation.id(), nth, LONGEST_NAME, name, &raw mut offset, &raw mut length)
    })?;
    Ok(RawSegment { file, offset: offset as u64, length })
}

pub(super) fn mappings(creation: &Handle) -> Result<Vec<StoredMapping>> {
    let mut count = 0;
    // SAFETY: `count` outlives the call.
    run(|| unsafe { H5Pget_virtual_count(creation.id(), &raw mut count) })?;
    (0..count).map(|nth| mapping(creation, nth)).collect()
}

fn mapping(creation: &Handle, nth: usize) -> Result<StoredMapping> {
    let id = creation.id();
    // SAFETY: each name is passed with its length.
    unsafe {
        Ok(StoredMapping {
            file: name_from(|name| H5Pget_virtual_filename(id, nth, name, LONGEST_NAME))?,
            dataset: name_from(|name| H5Pget_virtual_dsetname(id, nth, name, LONGEST_NAME))?,
            source: Space::open(|| H5Pget_virtual_srcspace(id, nth))?.selection_as_stored()?,
            target: Space::open(|| H5Pget_virtual_vspace(id, nth))?.selection_as_stored()?,
        })
    }
}
