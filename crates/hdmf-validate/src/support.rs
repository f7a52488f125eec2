//! What the crate that edits files calls. It is no part of the API.

use hdmf_build::File;
use hdmf_build::schema::{FileSchema, cache_path};

use crate::Finding;
use crate::age::Age;
pub use crate::focus::Focus;
use crate::run::Run;

/// The findings within `focus`, or else in all of the file, by a schema that is loaded already.
pub fn findings(file: &File, schema: &FileSchema, focus: Option<&Focus>) -> Vec<Finding> {
    let mut run = Run::new(file, schema.catalog(), None, cache_path(file).ok().flatten());
    run.focus = focus;
    if !schema.is_cached() {
        run.age = Age::of(file);
    }
    let Ok(findings) = run.walk::<std::convert::Infallible>(&mut |_| Ok(()));
    findings
}
