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
//! # Where to start
//!
//! - To read or change a file, start at [`File`], and go on to [`Group`] and [`Dataset`].
//! - To write more than fits in memory, use a [`Stream`]. To record, use an [`Appender`].
//! - To add a format, implement the traits in [`backend`]. To add a place for bytes, see [`store`].
//! - To find the spec of an object, see [`schema`].
//!
//! Every failure is an [`Error`], which names the file and the object. Decide by its [`ErrorKind`].
//! Beyond the errors that its documentation lists, a call that reaches the backend fails with
//! [`ErrorKind::Io`] if the disk or the network does, and with [`ErrorKind::Corrupt`] on damage.
//!
//! # What this crate must not know
//!
//! It knows no storage format, no implementation of a codec and no network. It is built in layers,
//! each of which uses only those before it: errors and paths; types, values and layouts; the
//! backend traits; the tree; and what works on the tree, such as streams, recording and schemas.

mod array;
mod attribute;
pub mod backend;
mod block;
mod codec;
mod dataset_info;
mod dtype;
mod encoding;
mod error;
mod escape;
mod file_id;
mod grid;
pub mod limits;
mod memory;
mod misuse;
mod mode;
mod note;
mod nwb_version;
mod path;
mod recording;
mod reference;
pub mod schema;
mod search;
mod selection;
mod shape;
mod side_by_side;
mod stamp;
mod storage;
pub mod store;
mod stream;
#[doc(hidden)]
pub mod support;
mod sync;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
mod threads;
mod tree;
mod values;

pub use array::Array;
pub use attribute::{Attribute, Attributes, TypeOrigin};
pub use block::Block;
pub use codec::{Blosc, BloscCompressor, BloscShuffle, Codec};
pub use dataset_info::DatasetInfo;
pub use dtype::{Charset, DataType, Field, Padding, TextType};
pub use error::{Error, ErrorKind, Result};
pub use escape::printable;
pub use grid::Grid;
pub use half::f16;
pub use memory::Memory;
pub use mode::Mode;
pub use ndarray;
pub use note::Note;
pub use path::ObjectPath;
pub use recording::Appender;
pub use reference::{Hyperslab, Link, Reference, Region, RegionSelection};
pub use search::EvenlySpaced;
pub use selection::{Index, Selection};
pub use shape::Shape;
pub use storage::{ByteOrder, Storage};
pub use stream::{Pour, Stream};
pub use tree::{Dataset, File, Group, Node, Object, Transaction, Walk};
pub use values::{Element, Number, Texts, Values};
