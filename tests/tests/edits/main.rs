//! Setting, removing and moving in place, in memory and in every format.

mod columns;
mod guards;
mod herd;
mod pointers;
mod setting;
mod support;
mod typed;
