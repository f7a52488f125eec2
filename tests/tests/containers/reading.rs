//! What a view gives, and what reading it costs.

use hdmf::container::TypedFile;
use hdmf::ndarray::array;
use hdmf::nwb::prelude::*;
use hdmf::nwb::{Container, ElectricalSeries, GrayscaleImage, Images, NwbFile, TimeSeries};
use hdmf::{Error, ErrorKind, File, Reference, Result};
use hdmf_build::testing::Counter;
use hdmf_tests::{assert_refused, session};

use crate::support::{open_valid, recorded, with_recording};

#[test]
fn containers_know_their_place() -> Result<()> {
    with_recording(|path, _| {
        let nwb = open_valid(path)?;
        let raw: ElectricalSeries = nwb.acquisition().only()?;
        assert_eq!(raw.data_in_units(..)?, array![[1.5, 11.0], [2.5, 21.0]].into_dyn());
        assert_eq!(raw.data_in_units(1)?, array![2.5, 21.0].into_dyn());
        let linked: Container = nwb.get("analysis/twin/timestamps")?;
        assert_eq!(linked.parent()?.as_ref(), Some(raw.as_container()));
        assert_eq!(raw.ancestor::<NwbFile>()?.as_ref(), Some(&nwb));
        let id = raw.object_id()?.unwrap();
        assert_eq!(nwb.typed_file().find_id(&id)?.as_ref(), Some(raw.as_container()));
        assert_eq!(nwb.descendants::<TimeSeries>().count(), 2);
        assert_eq!(nwb.electrode_groups().matching("location", &"CA1".to_owned())?.len(), 1);
        assert_eq!(nwb.electrode_groups().names()?, ["shank"]);
        assert_refused(
            nwb.analysis().get::<ElectricalSeries>("twin"),
            "expected ElectricalSeries, found TimeSeries",
        );
        assert_refused(nwb.acquisition().get::<Container>("rwa"), "there are [\"raw\"]");
        assert_eq!(nwb.set("general/lab", "x").unwrap_err().kind(), ErrorKind::ReadOnly);
        Ok(())
    })
}

#[test]
fn reading_a_field_costs_the_same_in_a_large_file() -> Result<()> {
    let cost = |count: u32| {
        let file = File::in_memory();
        let nwb = session(&file)?;
        for n in 0..count {
            nwb.acquisition().add(TimeSeries::builder(&format!("s{n}"), vec![n], "m").rate(1.0))?;
        }
        let (file, counter) = Counter::watch(&file);
        let nwb = NwbFile::view(&file)?;
        assert_eq!(nwb.identifier()?, "id");
        assert_eq!(nwb.acquisition().get::<TimeSeries>("s1")?.unit()?, "m");
        Ok::<_, Error>(counter.take())
    };
    let large = cost(2000)?;
    assert_eq!(large, cost(2)?);
    assert_eq!(large.listed.len(), 0);
    assert_eq!(large.blocks.len(), 1);
    Ok(())
}

#[test]
fn one_of_many_references_resolves_by_lookup_and_listing_types_reads_no_values() -> Result<()> {
    let cost = |count: u32| {
        let image = |n| GrayscaleImage::builder(&format!("i{n}"), array![[n]]);
        let mut images = Images::builder("", image(0));
        for n in 1..count {
            images = images.with_base_images(image(n));
        }
        let order: Vec<_> = (0..count).map(|n| Reference::to(format!("/i{n}"))).collect();
        let file = File::in_memory();
        TypedFile::new(&file).create(images.order_of_images(order))?;

        let (file, counter) = Counter::watch(&file);
        let images: Images = TypedFile::new(&file).root().cast()?;
        let second = images.field("order_of_images").dataset()?.select(1..2)?.scalar()?;
        assert_eq!(images.dereference::<GrayscaleImage>(&second)?.name(), "i1");
        let cost = counter.take();
        assert_eq!(images.descendants::<Container>().flatten().count(), count as usize + 1);
        assert_eq!(counter.take().blocks, []);
        Ok::<_, Error>(cost)
    };
    assert_eq!(cost(5300)?, cost(2)?);
    Ok(())
}

#[test]
fn a_stored_value_outranks_a_fixed_one() -> Result<()> {
    let file = File::in_memory();
    let raw: ElectricalSeries = recorded(&file)?.acquisition().only()?;
    assert_eq!(raw.diagnostics()?, []);
    raw.data().dataset()?.set_attribute("unit", "mV")?;
    assert_eq!(raw.unit()?, "mV");
    assert_eq!(
        raw.diagnostics()?[0].to_string(),
        "/acquisition/raw/data: `unit` is \"mV\", where the schema fixes it as \"volts\""
    );
    Ok(())
}
