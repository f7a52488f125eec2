//! Random trees through every pair of backends.

use std::collections::BTreeMap;
use std::path::Path;

use hdmf::{
    Array, BloscCompressor, BloscShuffle, ByteOrder, Codec, ConvertOptions, CopyOptions, DataType,
    File, Format, Group, Link, Result, Storage, Values,
};
use hdmf_build::testing::samples;
use hdmf_tests::{FORMATS, exact_differences};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

#[derive(Debug, Clone)]
enum Member {
    Group { members: BTreeMap<String, Member>, attributes: BTreeMap<String, Array> },
    Dataset { content: Box<Content>, attributes: BTreeMap<String, Array> },
    Link(Link),
}

/// The values of a dataset, and how they are stored.
#[derive(Debug, Clone)]
struct Content {
    array: Array,
    storage: Storage,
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

fn element_count(shape: &[u64]) -> usize {
    shape.iter().product::<u64>() as usize
}

/// Any bits at all, as numbers of any type.
fn numbers() -> impl Strategy<Value = Array> {
    let shapes = vec(0..7_u64, 0..4);
    (select(DataType::NUMBERS), shapes).prop_flat_map(|(dtype, shape)| {
        let size = element_count(&shape) * dtype.size().unwrap_or(1);
        vec(any::<u8>(), size).prop_filter_map("fits", move |bytes| {
            let values = Values::from_bytes(&dtype, &bytes, ByteOrder::Little).ok()?;
            Array::new(dtype.clone(), shape.clone(), values).ok()
        })
    })
}

/// A shuffle of the sample of any one type.
fn shuffled_sample() -> impl Strategy<Value = Array> {
    let samples = samples().into_iter().flatten().map(|(_, array)| array);
    let columns: Vec<_> = samples.filter(|array| array.shape().axes() == [4]).collect();
    let shapes = vec(0..4_u64, 0..3);
    (select(columns), shapes).prop_flat_map(|(column, shape)| {
        vec(0..4_usize, element_count(&shape)).prop_filter_map("fits", move |picks| {
            let values = column.values().gather(&picks).ok()?;
            Array::new(column.dtype().clone(), shape.clone(), values).ok()
        })
    })
}

fn array() -> impl Strategy<Value = Array> {
    prop_oneof![numbers(), shuffled_sample()]
}

fn codecs() -> impl Strategy<Value = Vec<Codec>> {
    let blosc = Codec::blosc(BloscCompressor::Zstd, 3, BloscShuffle::Bit);
    let all = vec![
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
    proptest::sample::subsequence(all, 0..3)
}

fn content() -> impl Strategy<Value = Content> {
    let choices = (array(), vec(1..5_u64, 3), codecs(), any::<[bool; 5]>());
    choices.prop_map(|(array, chunks, codecs, flags)| {
        let [is_chunked, is_sharded, can_grow, is_big_endian, has_fill] = flags;
        let rank = array.shape().axes().len();
        let mut storage = Storage::default();
        if is_chunked && rank > 0 {
            let chunks = &chunks[..rank];
            storage = storage.chunks(chunks);
            storage.shards = is_sharded.then(|| chunks.iter().map(|chunk| chunk * 2).collect());
            storage.max_shape = can_grow.then(|| vec![None; rank]);
            storage.codecs = codecs;
        }
        storage.byte_order = if is_big_endian { ByteOrder::Big } else { ByteOrder::Little };
        if has_fill {
            storage.fill = array.values().slice(0..1).ok();
        }
        Content { array, storage }
    })
}

fn tree() -> impl Strategy<Value = Member> {
    let attributes = || btree_map(name(), array(), 0..3);
    let link = prop_oneof![
        name().prop_map(|name| Link::Soft(name.into())),
        Just(Link::Soft("/target".into())),
        name().prop_map(|name| Link::External { file: "elsewhere.nwb".into(), path: name.into() }),
    ];
    let dataset = (content(), attributes()).prop_map(|(content, attributes)| Member::Dataset {
        content: Box::new(content),
        attributes,
    });
    let leaf = prop_oneof![4 => dataset, 1 => link.prop_map(Member::Link)];
    let group = move |member| {
        (btree_map(name(), member, 0..6), attributes())
            .prop_map(|(members, attributes)| Member::Group { members, attributes })
    };
    group(leaf.prop_recursive(2, 16, 4, group).boxed())
}

/// Writes the member into its parent. An empty name stands for the parent itself.
fn build(parent: &Group, name: &str, member: &Member) -> Result<()> {
    let attributes = match member {
        Member::Link(link) => return parent.link(name, link.clone()),
        Member::Dataset { content, attributes } => {
            parent.put_with(name, content.array.clone(), content.storage.clone())?;
            attributes
        }
        Member::Group { members, attributes } => {
            let group = if name.is_empty() { parent.clone() } else { parent.create_group(name)? };
            for (name, member) in members {
                build(&group, name, member)?;
            }
            attributes
        }
    };
    for (key, value) in attributes {
        parent.get(name)?.set_attribute(key, value.clone())?;
    }
    Ok(())
}

/// Copies a file to `path` in this format, or with no format into memory.
fn copy(source: &File, format: Option<Format>, path: &Path) -> Result<File> {
    let Some(format) = format else {
        let copy = File::in_memory();
        hdmf::copy(source, &copy, &CopyOptions::default())?;
        return Ok(copy);
    };
    let mut options = ConvertOptions::default();
    options.no_sync = true;
    hdmf::convert(source, path, format, &options)?;
    hdmf::open(path)
}

fn differences_through_every_pair(tree: &Member) -> Result<Vec<String>> {
    let original = File::in_memory();
    let zeros = Values::zeros(&DataType::UInt8, 10 * 6)?;
    original.root().put("target", Array::new(DataType::UInt8, [10, 6], zeros)?)?;
    build(&original.root(), "", tree)?;

    let folder = tempfile::tempdir()?;
    let backends = || FORMATS.map(Some).into_iter().chain([None]);
    let mut found = Vec::new();
    for first in backends() {
        let middle = copy(&original, first, &folder.path().join(format!("{first:?}")))?;
        for second in backends() {
            let name = format!("{first:?} to {second:?}");
            let last = copy(&middle, second, &folder.path().join(&name))?;
            for difference in exact_differences(&original, &last)? {
                found.push(format!("{name}: {difference}"));
            }
        }
    }
    Ok(found)
}

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_tree_survives_every_pair_of_backends(tree in tree()) {
        prop_assert_eq!(differences_through_every_pair(&tree)?, Vec::<String>::new());
    }
}
