//! The version of NWB that a file says it has.

use hdmf_spec::Version;

use crate::backend::Entry;
use crate::{File, Result};

/// NWB 2 has an attribute. NWB 1 has a dataset, which at first was called `neurodata_version`.
fn stated_version(file: &File) -> Result<Option<String>> {
    let root = file.root();
    for name in ["nwb_version", "neurodata_version"] {
        if let Some(attribute) = root.attribute(name)? {
            return Ok(attribute.as_text().map(String::from));
        }
        if root.entry(name)? == Some(Entry::Dataset) {
            let dataset = root.dataset(name)?;
            if dataset.shape().iter().all(|&length| length == 1) {
                return Ok(dataset.select(..)?.as_text().map(String::from));
            }
        }
    }
    Ok(None)
}

/// The version without the `NWB-` that some writers put before it; `None` if the file states none.
///
/// # Errors
///
/// Any error in reading the root's attribute or dataset that holds the version.
pub fn nwb_version(file: &File) -> Result<Option<Version>> {
    let Some(stated) = stated_version(file)? else { return Ok(None) };
    let number = stated.trim().trim_start_matches("NWB").trim_start_matches(['-', ' ']);
    Ok(Some(number.to_owned().into()))
}

/// What to tell the user if the file is of NWB 1.
///
/// It explains a failure that has already happened, so a version that can't be read gives `None`.
pub fn nwb_1_cause(file: &File) -> Option<String> {
    let version = nwb_version(file).ok()??;
    if !version.as_str().starts_with("1.") {
        return None;
    }
    Some(format!(
        "this is a file of NWB 1 (version {version}), which has neither the types nor the \
         tables of NWB 2; it can still be listed, read by path and converted"
    ))
}
