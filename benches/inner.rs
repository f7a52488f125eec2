//! The inner parts, with criterion: `cargo bench -p hdmf-benches`.

#![allow(
    missing_docs,
    clippy::unwrap_used,
    reason = "criterion's macros, and a benchmark that fails should stop"
)]

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hdmf::ndarray::{Array2, s};
use hdmf::{Array, BloscCompressor, BloscShuffle, Codec, ConvertOptions, File, Format, Storage};
use hdmf_codec::Pipeline;
use nwb::NwbFile;
use nwb::prelude::*;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../samples/session.nwb");

/// Samples that are six bits of noise.
fn recording() -> Array2<i16> {
    Array2::from_shape_fn((16_384, 64), |(row, channel)| {
        let hash = (row * 64 + channel).pow(2).wrapping_mul(2_654_435_761);
        ((hash >> 27) & 63) as i16
    })
}

fn codecs(criterion: &mut Criterion) {
    let chunk = Array::from(recording());
    let bytes = chunk.values().as_bytes().unwrap();
    let mut group = criterion.benchmark_group("codec");
    group.throughput(Throughput::Bytes(bytes.len() as u64));
    for codec in [
        Codec::Shuffle,
        Codec::Gzip(4),
        Codec::Zstd(3),
        Codec::blosc(BloscCompressor::Lz4, 5, BloscShuffle::Byte),
        Codec::Fletcher32,
    ] {
        let pipeline = Pipeline::new(std::slice::from_ref(&codec), 2);
        let stored = pipeline.encode(bytes).unwrap();
        group.bench_function(format!("encode {codec}"), |bench| {
            bench.iter(|| pipeline.encode(black_box(bytes)).unwrap())
        });
        group.bench_function(format!("decode {codec}"), |bench| {
            bench.iter(|| pipeline.decode(stored.clone(), Some(bytes.len())).unwrap())
        });
    }
}

fn backends(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    for format in [Format::Hdf5, Format::Zarr3] {
        let session = folder.path().join(format!("session.{format}"));
        let sample = hdmf::open(SAMPLE).unwrap();
        hdmf::convert(&sample, &session, format, &ConvertOptions::default()).unwrap();
        let open = || hdmf::open(&session).unwrap();

        let path = folder.path().join(format!("data.{format}"));
        let storage = Storage::default().chunks([2048, 16]).codec(Codec::Zstd(1));
        hdmf::create(&path, format, |file| file.root().put_with("x", recording(), storage))
            .unwrap();
        let data = hdmf::open(path).unwrap().dataset("x").unwrap();

        let mut group = criterion.benchmark_group(format.to_string());
        group.bench_function("open and walk", |bench| bench.iter(|| open().root().walk().count()));
        group.bench_function("validate", |bench| bench.iter(|| hdmf::validate(&open())));
        group.bench_function("read all", |bench| bench.iter(|| data.select(..).unwrap()));
        group.bench_function("read strided", |bench| {
            bench.iter(|| data.select(s![..;7, 3]).unwrap())
        });
    }
}

fn tables(criterion: &mut Criterion) {
    let session = NwbFile::session("bench", "rows", "2024-01-02T00:00:00Z".parse().unwrap());
    let mut trials = session.create(&File::in_memory()).unwrap().trials_writer().unwrap();
    criterion.bench_function("add a row", |bench| {
        bench.iter(|| trials.add_row(row! { start_time: 0.0, stop_time: 1.0 }).unwrap())
    });
}

criterion_group!(benches, codecs, backends, tables);
criterion_main!(benches);
