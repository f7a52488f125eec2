//! Writing through the schema: plan and check a whole change, and only then store it.
//!
//! [`create`], [`update`](mod@update) and [`rewrite`](mod@rewrite) are the ways in. A
//! [`Planner`](planner::Planner) turns drafts into [`Planned`](plan::Planned) objects, and a
//! [`Store`](store::Store) writes those.

mod attributes;
mod change;
mod copy;
mod create;
mod datasets;
mod dependents;
mod faults;
mod links;
mod members;
mod objects;
mod outline;
mod overwrite;
mod plan;
mod planner;
mod positions;
mod quantities;
mod refusal;
mod review;
mod rewrite;
mod staging;
mod store;
mod survey;
mod tables;
mod types;
mod update;

pub(crate) use change::Policy;
pub use dependents::is_within;
pub(crate) use overwrite::overwrite;
pub(crate) use positions::check_appended;
pub(crate) use rewrite::rewrite;
pub(crate) use types::name_of;
pub(crate) use update::update;
