//! The sample that PyNWB wrote, given one fault at a time. Every backend must give the same findings.

mod extensions;
mod objects;
mod support;
mod tables;
