//! The nodes of a store: loaded on demand, changed in memory, and written out together.

mod consolidated;
mod currency;
mod edit;
mod flush;
mod links;
mod load;
mod node;
mod node_files;
mod node_text;
mod nodes;
mod remarks;
mod rename;
mod state;
mod transactions;

pub(crate) use currency::Opened;
pub(crate) use node::Node;
pub(crate) use state::Tree;
