//! Random trees through every pair of backends.

use std::collections::BTreeMap;

use hdmf::{
    Array, Block, BloscCompressor, BloscShuffle, ByteOrder, Codec, ConvertOptions, CopyOptions,
    DataType, File, Format, Group, Link, Result, Storage, Values,
};
use hdmf_build::testing::samples;
use hdmf_tests::{FORMATS, exact_differences};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

#[derive(Debug, Clone)]
enum Member {
    Group(BTreeMap<String, Member>, BTreeMap<String, Array>),
    Dataset(Box<(Array, Storage)>, BTreeMap<String, Array>),
    Link(Link),
}

fn name() -> impl Strategy<Value = String> {
    let pieces = vec![
        "a",
        "B",
        "c",
        "0",
        " ",
        ":",
        "%",
        "µ",
        "\\",
        "..",
        "zarr.json",
        ".zattrs",
        "_DTYPE",
        "hdmf%",
    ];
    vec(select(pieces), 1..3).prop_map(|pieces| pieces.concat())
}

/// Any bits at all as numbers, or a shuffle of one of the samples of every other type.
fn array() -> impl Strategy<Value = Array> {
    let count = |shape: &[u64]| shape.iter().product::<u64>() as usize;
    let numbers =
        (select(DataType::NUMBERS), vec(0..7_u64, 0..4)).prop_flat_map(move |(dtype, shape)| {
            vec(any::<u8>(), count(&shape) * dtype.size().unwrap_or(1)).prop_filter_map(
                "fits",
                move |bytes| {
                    Array::new(
                        dtype.clone(),
                        shape.clone(),
                        Values::from_bytes(&dtype, &bytes, ByteOrder::Little).ok()?,
                    )
                    .ok()
                },
            )
        });
    let columns: Vec<_> = samples()
        .into_iter()
        .flatten()
        .map(|(_, array)| array)
        .filter(|array| array.shape().axes() == [4])
        .collect();
    let others = (select(columns), vec(0..4_u64, 0..3)).prop_flat_map(move |(column, shape)| {
        vec(0..4_usize, count(&shape)).prop_filter_map("fits", move |picks| {
            Array::new(column.dtype().clone(), shape.clone(), column.values().gather(&picks).ok()?)
                .ok()
        })
    });
    prop_oneof![numbers, others]
}

fn dataset() -> impl Strategy<Value = (Array, Storage)> {
    let blosc = Codec::blosc(BloscCompressor::Zstd, 3, BloscShuffle::Bit);
    let codecs = [
        Codec::Delta,
        Codec::Shuffle,
        Codec::Gzip(1),
        Codec::Lzf,
        Codec::Lz4,
        Codec::Zstd(1),
        blosc,
        Codec::Fletcher32,
        Codec::Crc32c,
    ];
    (
        array(),
        vec(1..5_u64, 3),
        proptest::sample::subsequence(codecs.to_vec(), 0..3),
        any::<[bool; 5]>(),
    )
        .prop_map(
            |(
                array,
                chunks,
                codecs,
                [is_chunked, is_sharded, can_grow, is_big_endian, has_fill],
            )| {
                let (mut storage, rank) = (Storage::default(), array.shape().axes().len());
                if is_chunked && rank > 0 {
                    storage = storage.chunks(&chunks[..rank]);
                    storage.shards =
                        is_sharded.then(|| chunks[..rank].iter().map(|chunk| chunk * 2).collect());
                    storage.max_shape = can_grow.then(|| vec![None; rank]);
                    storage.codecs = codecs;
                }
                storage.byte_order = if is_big_endian { ByteOrder::Big } else { ByteOrder::Little };
                storage.fill = array.values().slice(0..1).ok().filter(|_| has_fill);
                (array, storage)
            },
        )
}

fn tree() -> impl Strategy<Value = Member> {
    let attributes = || btree_map(name(), array(), 0..3);
    let link = prop_oneof![
        name().prop_map(|name| Link::Soft(name.into())),
        Just(Link::Soft("/target".into())),
        name().prop_map(|name| Link::External { file: "elsewhere.nwb".into(), path: name.into() }),
    ];
    let leaf = prop_oneof![
        4 => (dataset(), attributes()).prop_map(|(dataset, attributes)| Member::Dataset(Box::new(dataset), attributes)),
        1 => link.prop_map(Member::Link),
    ];
    let group = move |member| {
        (btree_map(name(), member, 0..6), attributes())
            .prop_map(|(members, attributes)| Member::Group(members, attributes))
    };
    group(leaf.prop_recursive(2, 16, 4, group).boxed())
}

fn build(parent: &Group, name: &str, member: &Member) -> Result<()> {
    let attributes = match member {
        Member::Link(link) => return parent.link(name, link.clone()),
        Member::Dataset(dataset, attributes) => {
            parent.put_with(name, dataset.0.clone(), dataset.1.clone()).map(|_| attributes)?
        }
        Member::Group(members, attributes) => {
            let group = if name.is_empty() { parent.clone() } else { parent.create_group(name)? };
            members
                .iter()
                .try_for_each(|(name, member)| build(&group, name, member))
                .map(|()| attributes)?
        }
    };
    attributes
        .iter()
        .try_for_each(|(key, value)| parent.get(name)?.set_attribute(key, value.clone()))
}

fn differences_through_every_pair(tree: &Member) -> Result<Vec<String>> {
    let (original, folder) = (File::in_memory(), tempfile::tempdir()?);
    original.root().put(
        "target",
        Array::new(
            DataType::UInt8,
            [10, 6],
            Values::zeros(&DataType::UInt8, Block::whole(&[10, 6]).count()?)?,
        )?,
    )?;
    build(&original.root(), "", tree)?;
    let mut options = ConvertOptions::default();
    options.no_sync = true;
    let copy = |source: &File, format: Option<Format>, name: &str| match format {
        Some(format) => hdmf::convert(source, folder.path().join(name), format, &options)
            .and_then(|_| hdmf::open(folder.path().join(name))),
        None => Ok(File::in_memory())
            .and_then(|copy| hdmf::copy(source, &copy, &CopyOptions::default()).map(|_| copy)),
    };
    let backends = || FORMATS.map(Some).into_iter().chain([None]);
    let mut found = Vec::new();
    for first in backends() {
        let middle = copy(&original, first, &format!("{first:?}"))?;
        for second in backends() {
            let name = format!("{first:?} to {second:?}");
            found.extend(
                exact_differences(&original, &copy(&middle, second, &name)?)?
                    .into_iter()
                    .map(|text| format!("{name}: {text}")),
            );
        }
    }
    Ok(found)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(2), failure_persistence: None, max_shrink_iters: 200, ..ProptestConfig::default() })]

    #[test]
    fn a_tree_survives_every_pair_of_backends(tree in tree()) {
        prop_assert_eq!(differences_through_every_pair(&tree)?, Vec::<String>::new());
    }
}
