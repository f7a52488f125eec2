//! The content of the files in `tests/released`. It may grow only behind a test of the release's version.

use hdmf::ndarray::Array2;
use hdmf::{Codec, DataType, DatasetInfo, File, Format, Link, Result, Storage};

/// Fills a file with each kind of value, name, link and layout that a format stores in a way of its own.
pub fn fill_with_every_kind(file: &File, format: Format) -> Result<()> {
    let (root, ramp) =
        (file.root(), Array2::from_shape_fn((10, 6), |(row, column)| (row * 6 + column) as i16));
    let mut packed = Storage::default()
        .chunks([4, 3])
        .max_shape([None, Some(6)])
        .codec(Codec::Shuffle)
        .codec(Codec::Gzip(1));
    packed.shards = (format == Format::Zarr3).then(|| vec![8, 6]);
    root.put_with("target", ramp, packed)?;
    let sparse = DatasetInfo::new(DataType::Float32, [900])
        .with_storage(Storage::default().chunks([100]).fill(f32::NAN).codec(Codec::Zstd(1)));
    root.create_dataset("sparse", &sparse)?.write(&[450], vec![1.0])?;
    for (name, array) in hdmf_build::testing::samples()? {
        // The other shapes are stored alike for every type.
        if array.shape().axes() == [4]
            || ["int8", "references", "text compound"].iter().any(|kind| name.starts_with(kind))
        {
            root.put(&name, array.clone())?.set_attribute("same", array)?;
        }
    }
    root.create_group("zarr.json")?.put("a\\b", 1)?.set_attribute("_DTYPE", "ours")?;
    let outside = Link::External { file: "absent.nwb".into(), path: "/raw".into() };
    let links = [
        Link::Soft("/target".into()),
        Link::Hard("/target".into()),
        Link::Soft("/gone".into()),
        outside,
    ];
    links
        .into_iter()
        .enumerate()
        .try_for_each(|(nth, link)| root.link(&format!("the link {nth}"), link))
}
