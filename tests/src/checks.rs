//! The assertions that many tests make.

use hdmf::{CompareOptions, File, Result};

/// How two files differ, down to the widths of their attributes.
pub fn exact_differences(a: &File, b: &File) -> Result<Vec<String>> {
    let mut options = CompareOptions::default();
    options.exact_types = true;
    Ok(hdmf::compare(a, b, &options)?.iter().map(ToString::to_string).collect())
}

/// Asserts that two files have no [`exact_differences`].
#[track_caller]
pub fn assert_identical(a: &File, b: &File) -> Result<()> {
    assert_eq!(exact_differences(a, b)?, [""; 0], "{a:?} against {b:?}");
    Ok(())
}

/// Asserts that validation finds neither an error nor a warning.
#[track_caller]
pub fn assert_no_findings(file: &File) -> Result<()> {
    assert_eq!(hdmf::validate(file)?.findings, [], "{file:?}");
    Ok(())
}

/// Asserts that the outcome is an error whose message contains `cause`.
#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, cause: &str) {
    let Err(error) = outcome else {
        panic!("it was accepted, where {cause:?} was expected");
    };
    let message = error.to_string();
    assert!(message.contains(cause), "{message:?} doesn't say {cause:?}");
}
