//! One self-contained HTML page about an HDMF or NWB file.
//!
//! The page has a summary, plots, the first rows of tables, the whole tree, the findings of
//! validation and of the checks for best practice, and the sizes of datasets. This crate knows nothing of storage formats or of the
//! typed NWB API, and draws an object by what it holds. Its one function is [`to_html`].
//!
//! ```
//! let file = hdmf_build::File::in_memory();
//! let speed = file.root().create_group("speed")?;
//! speed.put("data", vec![0.0, 0.4, 0.5])?;
//! speed.put("timestamps", vec![0.0, 0.1, 0.3])?;
//!
//! let page = hdmf_report::to_html(&hdmf_container::TypedFile::new(&file).root());
//! assert!(page.contains("<svg"));
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod figure;
mod findings;
mod html;
mod image;
mod inventory;
mod item;
mod overview;
mod page;
mod plot;
mod practices;
mod raster;
mod sample;
mod series;
mod size;
mod span;
mod storage;
mod tables;
mod time_axis;
mod tree;

pub use page::to_html;
