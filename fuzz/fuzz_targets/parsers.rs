//! Fuzzes the parser that the variable `PARSER` names.

#![no_main]

use std::sync::LazyLock;

static CHECK: LazyLock<hdmf_fuzz::Check> = LazyLock::new(|| {
    let name = std::env::var("PARSER").unwrap_or_default();
    hdmf_fuzz::PARSERS
        .into_iter()
        .find(|(known, _)| *known == name)
        .expect("PARSER names no parser")
        .1
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| drop(CHECK(input)));
