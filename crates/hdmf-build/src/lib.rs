//! The format-neutral tree of an HDMF file, and the traits that put a storage format under it.
//!
//! A [`File`] is a lazy tree of [`Group`]s and [`Dataset`]s with attributes, links and references.
//! Nothing is read until it is asked for. Values travel as typed buffers ([`Values`], [`Array`])
//! and come out as `ndarray` arrays.
//!
//! ```
//! use hdmf_build::File;
//! use hdmf_build::ndarray::{Array1, array, s};
//!
//! let file = File::in_memory();
//! let probe = file.root().create_group("probe")?;
//! probe.put("data", array![[1_i16, 2], [3, 4], [5, 6]])?.set_attribute("unit", "volts")?;
//!
//! let channel: Array1<i16> = file.dataset("/probe/data")?.read(s![1.., 0])?;
//! assert_eq!(channel, array![3, 5]);
//! # Ok::<(), hdmf_build::Error>(())
//! ```
//!
//! To add a format, implement the traits in [`backend`].

mod array;
pub mod backend;
mod block;
mod dtype;
mod encoding;
mod error;
mod escape;
pub mod limits;
mod memory;
mod mode;
mod nwb_version;
mod path;
mod recording;
mod reference;
pub mod schema;
mod search;
mod selection;
mod stamp;
mod storage;
pub mod store;
mod stream;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
mod tree;
mod values;

pub use array::{Array, Attribute, Attributes, Shape, TypeOrigin};
pub use block::{Block, Grid};
pub use dtype::{Charset, DataType, Field, Padding, TextType};
pub use error::{Error, ErrorKind, Note, Result};
pub use escape::printable;
pub use half::f16;
pub use memory::Memory;
pub use mode::Mode;
pub use ndarray;
pub use path::ObjectPath;
pub use recording::Appender;
pub use reference::{Hyperslab, Link, Reference, Region, RegionSelection};
pub use search::EvenlySpaced;
pub use selection::{Index, Selection};
pub use storage::{Blosc, BloscCompressor, BloscShuffle, ByteOrder, Codec, DatasetInfo, Storage};
pub use stream::{Pour, Stream};
#[doc(hidden)]
pub use tree::support;
pub use tree::{Dataset, File, Group, Node, Object, Walk};
pub use values::{Element, Number, Texts, Values};
