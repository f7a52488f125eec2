//! What the tests across crates share.

mod checks;
mod edit_sequences;
mod every_kind;
mod fixtures;
mod readers;

pub use checks::{assert_identical, assert_no_findings, assert_refused, exact_differences};
pub use edit_sequences::{EditCode, EditModel, SeriesModel, run_edits};
pub use every_kind::fill_with_every_kind;
pub use fixtures::{FORMATS, holder, sample, session};
pub use readers::{Agreement, compare_readers};

/// The code in the manual is compiled and run as doc tests.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal,)*) => {$(
            #[doc = include_str!(concat!("../../", $path))]
            mod $name {}
        )*};
    }
    pages!(
        readme: "README.md",
        annotations: "docs/annotations.md",
        backends: "docs/backends.md",
        editing: "docs/editing.md",
        inspecting: "docs/inspecting.md",
        large_data: "docs/large-data.md",
        library: "docs/library.md",
        many_files: "docs/many-files.md",
        schemas: "docs/schemas.md",
        tables: "docs/tables-and-reports.md",
        tutorial: "docs/tutorial.md",
    );
}
