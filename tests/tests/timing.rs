//! Counting the samples of a series, and finding those of a window.

use hdmf::ndarray::Array3;
use hdmf::nwb::prelude::*;
use hdmf::nwb::{Data, ImageSeries, NwbFile, TimeSeries};
use hdmf::{ErrorKind, File, Result, Storage};
use hdmf_build::testing::Counter;
use hdmf_tests::session;
use proptest::prelude::*;

fn stamped(times: Vec<f64>, chunk: u64) -> Result<TimeSeries> {
    let data = vec![0_u8; times.len()];
    let times = Data::from(times).stored(Storage::default().chunks([chunk]));
    session(&File::in_memory())?
        .acquisition()
        .add(TimeSeries::builder("s", data, "m").timestamps(times))
}

/// Mostly ascending times, some of them NaN or far from their place.
fn unreliable_times() -> impl Strategy<Value = Vec<f64>> {
    let shift = prop_oneof![12 => Just(0.0), 3 => Just(f64::NAN), 1 => -20.0..20.0];
    let shifts = proptest::collection::vec(shift, 1..40);
    shifts.prop_map(|all| (0..).zip(all).map(|(nth, shift)| f64::from(nth) + shift).collect())
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(200))]

    #[test]
    fn a_window_has_all_its_samples_and_no_others_or_is_refused(
        times in unreliable_times(),
        chunk in 1..6_u64,
        start in -2.0..40.0,
        length in 0.0..20.0,
    ) {
        let window = start..start + length;
        let inside: Vec<_> = (0..times.len()).filter(|&at| window.contains(&times[at])).collect();
        let run = match (inside.first(), inside.last()) {
            (Some(&first), Some(&last)) => first..last + 1,
            _ => 0..0,
        };
        let is_one_run = times[run.clone()].iter().all(|time| time.is_nan() || window.contains(time));
        let series = stamped(times, chunk)?;
        // The second search relies on what the first has learnt.
        for _ in 0..2 {
            let found = series.samples_between(window.clone());
            let found = found.ok().map(|found| found.map(|at| at as usize).collect::<Vec<_>>());
            prop_assert_eq!(found, is_one_run.then(|| run.clone().collect()));
        }
    }
}

#[test]
fn the_order_is_checked_once_and_again_after_a_write() -> Result<()> {
    let stored = stamped((0..10_000).map(f64::from).collect(), 100)?;
    let (file, counter) = Counter::watch(stored.file());
    let series: TimeSeries = NwbFile::view(&file)?.acquisition().get("s")?;
    assert_eq!(series.samples_between(10.0..20.0)?, 10..20);
    counter.take();
    assert_eq!(series.samples_between(30.0..40.0)?, 30..40);
    let read: u64 = counter.take().blocks.iter().map(|(_, block)| block.bytes(1)).sum();
    assert!(read <= 1400, "{read}");

    file.dataset("acquisition/s/timestamps")?.write(&[7777], vec![35.0])?;
    assert!(series.samples_between(30.0..40.0).unwrap_err().cause().contains("element 7777"));
    assert!(series.samples_between(f64::NAN..1.0).is_err());
    Ok(())
}

#[test]
fn a_search_that_meets_a_gap_or_a_restarted_clock_is_not_misled() -> Result<()> {
    let put = |times: Vec<f64>| {
        File::in_memory().root().put_with("t", times, Storage::default().chunks([10]))
    };
    let with_gap = (0..1000).map(|n| if (400..600).contains(&n) { f64::NAN } else { n.into() });
    assert_eq!(put(with_gap.collect())?.search_sorted(700.0..710.0)?, 700..710);
    let restarted = (0..1_200_000).map(|n| f64::from(n % 600_000));
    assert!(stamped(restarted.collect(), 10_000)?.samples_between(100.0..110.0).is_err());
    Ok(())
}

#[test]
fn an_external_movie_is_never_counted_by_its_placeholder() -> Result<()> {
    let nwb = session(&File::in_memory())?;
    let movie = |name| {
        ImageSeries::builder(name, Array3::<u8>::ones((1, 1, 1)), "n.a.")
            .external_file(vec!["a.avi"], vec![0])
            .format("external")
    };
    let stamped = nwb.acquisition().add(movie("stamped").timestamps(vec![0.0, 0.5, 1.0]))?;
    assert_eq!(stamped.sample_count()?, 3);
    assert_eq!(stamped.data_in_units(..).unwrap_err().kind(), ErrorKind::Unsupported);

    let counted = nwb.acquisition().add(movie("counted").rate(2.0).set("num_samples", 4))?;
    assert_eq!(counted.times(..)?, [0.0, 0.5, 1.0, 1.5]);

    let uncounted = nwb.acquisition().add(movie("uncounted").rate(2.0))?;
    assert_eq!(uncounted.sample_count().unwrap_err().kind(), ErrorKind::NotFound);
    assert!(uncounted.samples_between(0.0..9.0).is_err());
    Ok(())
}
