//! Lazy handles on a file and the objects in it.

mod claims;
mod dataset;
mod file;
mod group;
mod handles;
mod history;
mod lookup;
mod node;
mod origin;
mod pool;
mod region;
mod rename;
mod transaction;
mod turns;
mod walk;

pub(crate) use claims::UnfinishedStream;
pub use claims::{Claim, retire, store_waiting_rows};
pub use file::{as_layer_over, present_path};
pub use handles::{Dataset, File, Group, Node, Object, Opener};
pub use history::Event;
pub use origin::{reference_to, with_adopted_references};
pub use pool::on_chunks;
pub use transaction::Transaction;
pub use turns::Gatherer;
pub use walk::Walk;
