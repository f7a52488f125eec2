//! Edits through the typed API and in an overlay.

use std::sync::Arc;

use hdmf::container::{Draft, overlay};
use hdmf::nwb::NwbFile;
use hdmf::{DataType, DatasetInfo, Error, File, Result, Storage, Values};
use hdmf_tests::{FORMATS, assert_no_findings, assert_refused, session};

use crate::support::{edited_sample, mv, names, series, values};

#[test]
fn part_of_a_dataset_is_overwritten_through_its_type() -> Result<()> {
    let file = edited_sample()?;
    let nwb = NwbFile::view(&file)?;
    let data = nwb.field("acquisition/probe/data");
    data.overwrite(&[10, 1], hdmf::ndarray::array![[7, 8]])?;
    assert_eq!(
        data.dataset()?.read_block(&hdmf::Block::at(&[10, 1], &[1, 2]))?,
        vec![7_i16, 8].into()
    );
    assert_refused(data.overwrite(&[8000, 0], hdmf::ndarray::array![[1]]), "outside the shape");
    assert_refused(data.overwrite(&[0, 0], hdmf::ndarray::array![[0.5]]), "0.5");
    assert_refused(nwb.field("acquisition/probe/electrodes").overwrite(&[0], vec![4]), "found 4");
    assert_refused(
        nwb.field("units/spike_times_index").overwrite(&[1], vec![0]),
        "spike_times_index",
    );
    assert_refused(nwb.field("file_create_date").overwrite(&[0], vec!["today"]), "ISO 8601");
    assert_no_findings(&file)
}

#[test]
fn a_typed_file_follows_rollbacks_and_moves() -> Result<()> {
    let file = overlay(&File::in_memory());
    let nwb = session(&file)?;
    let refuse_seven = |values: &Values| {
        if *values == vec![7].into() { Err(Error::invalid("no sevens")) } else { Ok(()) }
    };
    let checked = || hdmf::container::Data::from(vec![1, 2, 3]).checked(Arc::new(refuse_seven));

    let transaction = file.begin()?;
    nwb.analysis().add(series("gone").set("data", checked()))?;
    transaction.roll_back()?;
    assert!(nwb.typed_file().checked_values().is_empty());
    // The path now has another type than the one that was written to it.
    file.group("analysis")?.create_group("gone")?;
    let links =
        Draft::new("core", "ElectrodeGroup").named("g").set("description", "").set("location", "");
    let links = links.set("device", hdmf::container::Data::link_to_path("/analysis/gone"));
    assert_refused(nwb.analysis().add(links), "no type");

    let id = nwb.analysis().add(series("a").set("data", checked()))?.object_id()?;
    mv(&file, "/analysis/a", "/analysis/b")?;
    assert_refused(nwb.field("analysis/b/data").overwrite(&[0], vec![7]), "no sevens");
    let found = nwb.typed_file().find_id(&id.unwrap_or_default())?;
    assert_eq!(found.as_ref().map(|found| found.name()), Some("b"));
    Ok(())
}

#[test]
fn an_overlay_spills_large_additions_and_keeps_unwritten_chunks_so() -> Result<()> {
    const CHUNK: u64 = 1 << 20;
    let base = File::in_memory();
    base.root().create_group("old")?.put("small", vec![1, 2, 3])?;
    let file = overlay(&base);
    let info = DatasetInfo::new(DataType::UInt64, [100 * CHUNK])
        .with_storage(Storage::default().chunks([CHUNK]));
    let large = file.group("old")?.create_dataset("large", &info)?;
    for cell in [0, 7, 50] {
        large.write(&[cell * CHUNK], Vec::from_iter(cell * CHUNK..(cell + 1) * CHUNK))?;
    }
    file.rename("old", "new")?;
    let transaction = file.begin()?;
    file.dataset("new/large")?.write(&[99 * CHUNK], vec![1_u64])?;
    file.rename("new/small", "small")?;
    drop(transaction);
    assert_eq!(names(&file, "/")?, ["new"]);

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("copy.zarr");
    hdmf::convert(&file, &path, FORMATS[2], &Default::default())?;
    let copy = hdmf::open(&path)?;
    assert_eq!(values(&copy, "new/small")?, vec![1, 2, 3].into());
    let large = copy.dataset("new/large")?;
    assert_eq!(large.reader().written_chunks()?.map(|cells| cells.len()), Some(3));
    let end = large.read_block(&hdmf::Block::at(&[51 * CHUNK - 1], &[2]))?;
    assert_eq!(end, vec![51 * CHUNK - 1, 0].into());
    Ok(())
}
