//! The content of the files in `tests/released`. It may grow only behind a test of the release's version.

use hdmf::ndarray::Array2;
use hdmf::{Codec, DataType, DatasetInfo, File, Format, Group, Link, Result, Storage};

/// Fills a file with each kind of value, name, link and layout that a format stores in a way of its own.
pub fn fill_with_every_kind(file: &File, format: Format) -> Result<()> {
    let root = file.root();
    add_layouts(&root, format)?;
    add_values(&root)?;
    add_awkward_names(&root)?;
    add_links(&root)
}

fn add_layouts(root: &Group, format: Format) -> Result<()> {
    let ramp = Array2::from_shape_fn((10, 6), |(row, column)| (row * 6 + column) as i16);
    let mut packed = Storage::default()
        .chunks([4, 3])
        .max_shape([None, Some(6)])
        .codec(Codec::Shuffle)
        .codec(Codec::Gzip(1));
    if format == Format::Zarr3 {
        packed.shards = Some(vec![8, 6]);
    }
    root.put_with("target", ramp, packed)?;

    let storage = Storage::default().chunks([100]).fill(f32::NAN).codec(Codec::Zstd(1));
    let sparse = DatasetInfo::new(DataType::Float32, [900]).with_storage(storage);
    root.create_dataset("sparse", &sparse)?.write(&[450], vec![1.0])
}

fn add_values(root: &Group) -> Result<()> {
    // The other shapes are stored alike for every type, so a few types stand for all.
    let kinds_in_every_shape = ["int8", "references", "text compound"];
    for (name, array) in hdmf_build::testing::samples()? {
        let is_column = array.shape().axes() == [4];
        if is_column || kinds_in_every_shape.iter().any(|kind| name.starts_with(kind)) {
            root.put(&name, array.clone())?.set_attribute("same", array)?;
        }
    }
    Ok(())
}

/// Zarr can't store any of these names as it is.
fn add_awkward_names(root: &Group) -> Result<()> {
    root.create_group("zarr.json")?.put("a\\b", 1)?.set_attribute("_DTYPE", "ours")
}

fn add_links(root: &Group) -> Result<()> {
    let links = [
        Link::Soft("/target".into()),
        Link::Hard("/target".into()),
        Link::Soft("/gone".into()),
        Link::External { file: "absent.nwb".into(), path: "/raw".into() },
    ];
    for (nth, link) in links.into_iter().enumerate() {
        root.link(&format!("the link {nth}"), link)?;
    }
    Ok(())
}
