//! Random sequences of edits, flushes, commits and rollbacks agree with a model in memory.

use hdmf_tests::{EditCode, FORMATS, run_edits};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 4,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        max_shrink_iters: 60,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn every_format_agrees_with_the_model(codes in prop::collection::vec(any::<EditCode>(), 20..50)) {
        for format in FORMATS {
            let folder = tempfile::tempdir()?;
            run_edits(&folder.path().join("session"), format, &codes)?;
        }
    }
}
