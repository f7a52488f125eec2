//! Parquet files.
//!
//! The cells go straight to the column writers of the crate `parquet`. Its writer of record batches
//! would do the same, but brings in most of Arrow and takes several times as long to build.

mod arrow_schema;
mod columns;
mod error;
mod export;
mod leaf;
mod levels;
mod pages;
mod row_group;
mod schema;
