//! Fuzzes the parser that the variable `PARSER` names.

#![no_main]

use std::sync::LazyLock;

use hdmf_fuzz::{Check, PARSERS};

static CHECK: LazyLock<Check> = LazyLock::new(|| {
    let name = std::env::var("PARSER").unwrap_or_default();
    let parser = PARSERS.into_iter().find(|(known, _)| *known == name);
    let (_, check) = parser.expect("PARSER names no parser");
    check
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // A parser may refuse its input, so only a panic counts.
    let _ = CHECK(input);
});
