//! Edits that lie on top of a file that isn't touched.

mod changes;
mod patched;
mod spill;
mod tree;

use std::sync::Arc;

use hdmf_build::File;
use hdmf_build::support::as_layer_over;
use tree::Overlay;

/// A file that reads as `base` does and takes any change. `base` stays as it is.
///
/// The first 16 MiB of values that are written stay in memory. The rest go to an unnamed file in
/// the system's temporary folder, except for references and attributes.
///
/// Converting it exports the edited tree. Datasets that weren't written to pass through, so their
/// chunks still move undecoded.
///
/// ```
/// let base = hdmf_build::File::in_memory();
/// base.root().put("x", vec![1, 2, 3])?;
///
/// let edited = hdmf_container::overlay(&base);
/// edited.dataset("x")?.write(&[0], vec![7])?;
/// assert_eq!(edited.dataset("x")?.select(..)?.into_vec::<i32>()?, [7, 2, 3]);
/// assert_eq!(base.dataset("x")?.select(..)?.into_vec::<i32>()?, [1, 2, 3]);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub fn overlay(base: &File) -> File {
    let overlay = Arc::new(Overlay::new(base));
    let file = File::from_backend(overlay.clone()).with_opener(overlay);
    as_layer_over(&file, base)
}

#[test]
fn conforms() {
    let create = |_: &str| Ok(overlay(&File::in_memory()));
    hdmf_build::testing::conformance(&create, &|file| Ok(overlay(&file))).unwrap();
}
