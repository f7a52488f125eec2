//! Writing, editing, linking and exporting containers on every backend.

use std::path::Path;
use std::sync::Arc;

use hdmf::container::{Draft, Mapped, Mapper, TypeMap, TypedFile, overlay, shallow_copy};
use hdmf::nwb::prelude::*;
use hdmf::nwb::{
    Container, Data, Device, ElectricalSeries, ElectrodeGroup, GrayscaleImage, ImageReferences,
    Images, NewColumn, NwbFile, Position, Samples, SpatialSeries, Subject, TimeSeries,
};
use hdmf::{
    Codec, CompareOptions, ConvertOptions, DataType, Entry, Error, ErrorKind, File, Format, Link,
    Mode, OpenOptions, Reference, Result, Storage, Stream, Values, ndarray::array,
};
use hdmf_build::testing::Counter;
use hdmf_container::testing;
use hdmf_tests::{FORMATS, exact_differences};

fn session(file: &File) -> Result<NwbFile> {
    NwbFile::session("id", "A test.", "2024-01-02T03:04:05Z".parse()?).create(file)
}

/// A session with a recording, which an epoch and a second series point at.
fn recorded(file: &File) -> Result<NwbFile> {
    let nwb = session(file)?;
    nwb.set(
        "general/subject",
        Subject::builder().species("Mus musculus").age("P9D").age_reference("gestational"),
    )?;
    let rig = nwb.devices().add(Device::builder("rig"))?;
    let shank = nwb.electrode_groups().add(ElectrodeGroup::builder("shank", "", "CA1", &rig))?;
    nwb.electrodes_or_new()?.add_rows([shank.electrode("CA1"), shank.electrode("CA3")])?;
    let data = Data::from(array![[1_i16, 2], [3, 4]])
        .stored(Storage::default().chunks([1, 2]).codec(Codec::Gzip(4)));
    let raw = ElectricalSeries::builder("raw", data, nwb.electrode_region(.., "")?)
        .conversion(0.5)
        .offset(1.0);
    let raw = nwb
        .acquisition()
        .add(raw.channel_conversion(vec![1.0, 10.0]).timestamps(vec![0.0, 1.0]))?;
    nwb.analysis().add(TimeSeries::builder("twin", vec![5, 6], "m").timed_like(&raw))?;
    nwb.epochs_or_new()?
        .add_row(row! { start_time: 0.0, stop_time: 1.0, timeseries: Samples::all_of(&raw)? })?;
    nwb.units_writer()?.add_row(row! { spike_times: vec![0.5], electrodes: 1 })?;
    Ok(nwb)
}

fn with_recording(test: impl Fn(&Path, Format) -> Result<()>) -> Result<()> {
    FORMATS.into_iter().try_for_each(|format| {
        let folder = tempfile::tempdir()?;
        hdmf::create(folder.path().join("source"), format, |file| recorded(file).map(drop))?;
        test(&folder.path().join("source"), format)
    })
}

fn edit(path: &Path, change: impl FnOnce(&NwbFile) -> Result<()>) -> Result<NwbFile> {
    let file = OpenOptions::new(Mode::Edit).open(path)?;
    change(&NwbFile::view(&file)?)?;
    file.close()?;
    valid(path)
}

fn valid(path: &Path) -> Result<NwbFile> {
    let file = hdmf::open(path)?;
    assert_eq!(hdmf::validate(&file)?.findings, [], "{path:?}");
    NwbFile::view(&file)
}

#[track_caller]
fn refuses<T>(outcome: Result<T>, cause: &str) {
    let message = outcome.err().map_or("it was accepted".to_owned(), |error| error.to_string());
    assert!(message.contains(cause), "{message}");
}

#[test]
fn what_would_not_validate_is_refused_before_anything_is_written() -> Result<()> {
    let (file, before) = (File::in_memory(), File::in_memory());
    let nwb = recorded(&file)?;
    hdmf::copy(&file, &before, &Default::default())?;
    let (data, series) = (nwb.acquisition(), |name| TimeSeries::builder(name, vec![1, 2], "m"));
    let electrical =
        || Draft::new("core", "ElectricalSeries").named("e").set("data", vec![1]).rate(1.0);
    let whole =
        || nwb.electrode_region(.., "").map(|region| electrical().set("electrodes", region));
    refuses(data.add(series("Name: name").rate(1.0)), "/acquisition/Name: name: a name can't hold");
    refuses(data.add(series("a/b").rate(1.0)), "is not a name");
    refuses(data.add(series("raw").rate(1.0)), "/acquisition/raw: the name is taken");
    refuses(data.add(series("s")), "found neither");
    refuses(data.add(series("s").rate(1.0).timestamps(vec![0.0, 1.0])), "found both");
    refuses(
        data.add(series("s").timestamps(vec![0.0])),
        "/acquisition/s/timestamps: expected 2 rows",
    );
    refuses(data.add(series("s").rate(1.0).control(vec![0.5, 1.0])), "can't hold the value 0.5");
    refuses(
        data.add(series("s").rate(1.0).set("colour", 1)),
        "/acquisition/s/colour: the schema has no such field",
    );
    refuses(
        data.add(electrical()),
        "/acquisition/e/electrodes: a required DynamicTableRegion is missing",
    );
    refuses(
        data.add(whole()?.set("data/unit", "mV")),
        "/acquisition/e/data@unit: the schema fixes it",
    );
    refuses(data.add(whole()?.set("data", vec!["text"])), "expected numeric");
    refuses(
        data.add(SpatialSeries::builder("p", array![[1, 2, 3, 4]]).rate(1.0)),
        "/acquisition/p/data: expected the shape",
    );
    refuses(data.add(Device::builder("d")), "no place here for Device");
    refuses(data.add(Draft::new("core", "Position")), "expected at least 1 SpatialSeries");
    refuses(
        nwb.set("general/extracellular_ephys/shank/device", &nwb.get::<Container>("units")?),
        "expected Device, found Units",
    );
    refuses(nwb.set("session_start_time", "2024-01-02T03:04:05"), "needs a time and a time zone");
    refuses(nwb.remove("identifier"), "the schema requires it");
    refuses(nwb.set("acquisition/raw/data", array![[1, 2]]), "expected 1 rows");
    let gray = Images::builder("", GrayscaleImage::builder("g", array![[1]]));
    let order = ImageReferences::builder("order", vec![Reference::to("/units")]);
    refuses(
        data.add(gray.order_of_images(order)),
        "it must point at BaseImage, but /units is Units",
    );
    assert_eq!(exact_differences(&file, &before)?, [""; 0]);
    Ok(())
}

#[test]
fn containers_know_their_place() -> Result<()> {
    with_recording(|path, _| {
        let nwb = valid(path)?;
        let raw: ElectricalSeries = nwb.acquisition().only()?;
        assert_eq!(raw.data_in_units(..)?, array![[1.5, 11.0], [2.5, 21.0]].into_dyn());
        assert_eq!(raw.data_in_units(1)?, array![2.5, 21.0].into_dyn());
        let linked: Container = nwb.get("analysis/twin/timestamps")?;
        assert_eq!(linked.parent()?.as_ref(), Some(raw.as_container()));
        assert_eq!(raw.ancestor::<NwbFile>()?.as_ref(), Some(&nwb));
        assert_eq!(
            nwb.typed_file().find_id(&raw.object_id()?.unwrap())?.as_ref(),
            Some(raw.as_container())
        );
        assert_eq!(nwb.descendants::<TimeSeries>().count(), 2);
        assert_eq!(nwb.electrode_groups().matching("location", &"CA1".to_owned())?.len(), 1);
        assert_eq!(nwb.electrode_groups().names()?, ["shank"]);
        refuses(
            nwb.analysis().get::<ElectricalSeries>("twin"),
            "expected ElectricalSeries, found TimeSeries",
        );
        refuses(nwb.acquisition().get::<Container>("rwa"), "there are [\"raw\"]");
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
        assert_eq!(
            (nwb.identifier()?, nwb.acquisition().get::<TimeSeries>("s1")?.unit()?),
            ("id".into(), "m".into())
        );
        Ok::<_, Error>(counter.take())
    };
    let large = cost(2000)?;
    assert_eq!((&large, large.listed.len(), large.blocks.len()), (&cost(2)?, 0, 1));
    Ok(())
}

#[test]
fn one_of_many_references_resolves_by_lookup_and_listing_types_reads_no_values() -> Result<()> {
    let cost = |count: u32| {
        let (file, image) =
            (File::in_memory(), |n| GrayscaleImage::builder(&format!("i{n}"), array![[n]]));
        let order: Vec<_> = (0..count).map(|n| Reference::to(format!("/i{n}"))).collect();
        let images = (1..count)
            .map(image)
            .fold(Images::builder("", image(0)), |all, next| all.with_base_images(next));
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
fn one_field_is_edited_and_no_bulk_data_is_touched() -> Result<()> {
    with_recording(|path, _| {
        let nwb = edit(path, |nwb| {
            let (file, counter) = Counter::watch(nwb.file());
            let nwb = NwbFile::view(&file)?;
            refuses(nwb.set("general/subject/age", 10), "expected text");
            nwb.set("general/subject/age", "P10D")?;
            let modified = ["", "general/subject", "acquisition/raw"]
                .map(|path| nwb.get::<Container>(path).unwrap().is_modified());
            assert_eq!(modified, [true, true, false]);
            assert!(
                counter
                    .take()
                    .blocks
                    .iter()
                    .all(|(read, _)| read.starts_with(&"specifications".into()))
            );
            Ok(())
        })?;
        let subject = nwb.subject()?.unwrap();
        assert_eq!(
            (subject.age()?, subject.age_reference()?),
            (Some("P10D".into()), Some("gestational".into()))
        );
        Ok(())
    })
}

#[test]
fn a_replacement_takes_over_the_references_or_is_refused() -> Result<()> {
    with_recording(|path, _| {
        let nwb = edit(path, |nwb| {
            let data = nwb.acquisition();
            refuses(data.remove("raw"), "points at it, and would be left dangling");
            refuses(nwb.devices().remove("rig"), "shank/device points at it");
            refuses(
                data.replace(
                    TimeSeries::builder("raw", vec![0, 0], "m").timestamps(vec![0.0, 1.0]),
                ),
                "in place of ElectricalSeries",
            );
            let old = data.get::<TimeSeries>("raw")?.data().dataset()?;
            let new = |data| {
                nwb.electrode_region(.., "").map(|all| ElectricalSeries::builder("raw", data, all))
            };
            refuses(
                data.replace(new(Data::copy(&old))?.rate(1.0)),
                "/analysis/twin/timestamps points at it",
            );
            let broken =
                Stream::try_stack(0, [Ok(Some(vec![1, 2])), Err(Error::invalid("unplugged"))]);
            refuses(
                data.replace(new(Data::stream(broken))?.timestamps(vec![2.0, 3.0])),
                "unplugged",
            );
            data.replace(new(Data::copy(&old))?.timestamps(vec![2.0, 3.0])).map(drop)
        })?;
        let samples = nwb.epochs()?.unwrap().column("timeseries")?.get::<Samples>(0)?;
        let raw: ElectricalSeries = nwb.dereference(&samples.timeseries)?;
        assert_eq!((raw.data().to_vec::<i16>()?, raw.conversion()?), (vec![1, 2, 3, 4], 0.5));
        assert_eq!(nwb.analysis().get::<TimeSeries>("twin")?.times(..)?, [2.0, 3.0]);
        Ok(())
    })
}

#[test]
fn a_failed_append_leaves_the_file_as_it_was() -> Result<()> {
    with_recording(|path, format| {
        let before = path.with_file_name("before");
        hdmf::convert(&hdmf::open(path)?, &before, format, &ConvertOptions::default())?;
        let nwb = edit(path, |nwb| {
            let parts =
                (0..9).map(|n| if n < 8 { Ok(vec![0_i16; 200_000]) } else { Err(std::fmt::Error) });
            let series =
                SpatialSeries::builder("cut", Data::stream(Stream::try_concatenate(0, parts)))
                    .rate(1.0);
            let error = nwb.scratch().add(Position::builder(series)).unwrap_err();
            assert!(error.downcast_ref::<std::fmt::Error>().is_some(), "{error}");
            Ok(())
        })?;
        assert_eq!(exact_differences(nwb.file(), &hdmf::open(&before)?)?, [""; 0]);
        Ok(())
    })
}

#[test]
fn a_declared_dataset_is_filled_later() -> Result<()> {
    with_recording(|path, _| {
        let nwb = edit(path, |nwb| {
            let data =
                Data::declared(DataType::Int16, [2]).stored(Storage::default().max_shape([None]));
            let series =
                nwb.acquisition().add(TimeSeries::builder("later", data, "m").rate(1.0))?;
            series.data().dataset()?.write(&[0], vec![7, 8])?;
            series.data().append(vec![9])
        })?;
        assert_eq!(
            nwb.acquisition().get::<TimeSeries>("later")?.data().to_vec::<i16>()?,
            [7, 8, 9]
        );
        Ok(())
    })
}

#[test]
fn an_edited_tree_is_exported_and_its_source_is_untouched() -> Result<()> {
    with_recording(|path, format| {
        let source = valid(path)?;
        for (to, renews) in [(format, false), (Format::Hdf5, true)] {
            let edited = NwbFile::view(&overlay(source.file()))?;
            edited.units_or_new()?.add_column(NewColumn::new("quality", "", vec!["good"]))?;
            edited
                .units_writer()?
                .add_row(row! { spike_times: vec![0.7; 300], electrodes: 0, quality: "poor" })?;
            edited.analysis().remove("twin")?;
            if renews {
                edited.renew_ids()?;
            }
            let copy = path.with_file_name(format!("export-{renews}"));
            let report = hdmf::convert(edited.file(), &copy, to, &ConvertOptions::default())?;
            assert!(report.chunks_as_stored >= 2);
            let copy = valid(&copy)?;
            assert_eq!(
                copy.units_or_new()?.column("quality")?.to_vec::<String>()?,
                ["good", "poor"]
            );
            assert_eq!(
                (copy.units_or_new()?.spike_times_of(0)?, copy.analysis().len()?),
                (vec![0.5], 0)
            );
            let [old, new] =
                [&source, &copy].map(|nwb| nwb.get::<Container>("acquisition/raw").unwrap());
            let mut options = CompareOptions::default();
            assert_eq!(
                testing::differences(&old, &new, &options)?.len(),
                if renews { 2 } else { 0 }
            );
            options.ignore_ids = true;
            assert_eq!(testing::differences(&old, &new, &options)?, []);
        }
        assert_eq!((valid(path)?.units_or_new()?.len()?, source.analysis().len()?), (1, 1));
        Ok(())
    })
}

#[test]
fn linked_files_move_together_and_can_be_made_to_stand_alone() -> Result<()> {
    with_recording(|path, format| {
        let (folder, elsewhere) = (path.parent().unwrap(), tempfile::tempdir()?);
        std::fs::create_dir(folder.join("derived"))?;
        hdmf::create(folder.join("derived/linking"), format, |file| {
            let (nwb, raw) = (session(file)?, valid(path)?.acquisition().get::<TimeSeries>("raw")?);
            let (data, series) = (raw.data().dataset()?, |name, data, unit| {
                TimeSeries::builder(name, data, unit).timed_like(&raw)
            });
            refuses(
                nwb.acquisition().add(series("wrong", Data::link(&data), "m")),
                "its `@unit` isn't the one given",
            );
            nwb.acquisition().add(series("linked", Data::link(&data), "volts"))?;
            nwb.acquisition().add(series("copied", Data::copy(&data), "volts")).map(drop)
        })?;
        hdmf::create(folder.join("derived/shallow"), format, |file| {
            let nwb: NwbFile = shallow_copy(&hdmf::open(path)?, file)?.cast()?;
            nwb.acquisition().add(TimeSeries::builder("more", vec![1], "m").rate(1.0)).map(drop)
        })?;
        let moved = elsewhere.path().join("moved");
        std::fs::rename(folder, &moved)?;

        let shallow = valid(&moved.join("derived/shallow"))?;
        assert_eq!(shallow.acquisition().names()?, ["more", "raw"]);
        assert_eq!(
            shallow.acquisition().get::<ElectricalSeries>("raw")?.electrodes()?.rows()?.len(),
            2
        );
        let linking = valid(&moved.join("derived/linking"))?;
        let entry = |series| linking.file().group(format!("acquisition/{series}"))?.entry("data");
        let link =
            Link::External { file: "../source".into(), path: "/acquisition/raw/data".into() };
        assert_eq!(
            (entry("linked")?, entry("copied")?),
            (Some(Entry::Link(link)), Some(Entry::Dataset))
        );

        let (mut options, id) = (
            ConvertOptions::default(),
            linking.get::<Container>("acquisition/linked")?.object_id()?,
        );
        options.copy.copy_external = true;
        hdmf::convert(linking.file(), elsewhere.path().join("alone"), format, &options)?;
        std::fs::remove_dir_all(&moved)?;
        let series: TimeSeries =
            valid(&elsewhere.path().join("alone"))?.acquisition().get("linked")?;
        assert_eq!((series.data().to_vec::<i16>()?, series.object_id()?), (vec![1, 2, 3, 4], id));
        Ok(())
    })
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

#[test]
fn a_check_on_a_type_holds_for_creation_edits_and_rows() -> Result<()> {
    let file = TypedFile::new(&File::in_memory());
    let not_blank = |values: &Values| {
        if values.show(0).as_deref() == Some("\"\"") {
            Err(Error::invalid("blank"))
        } else {
            Ok(())
        }
    };
    for (type_name, field) in
        [("Subject", "species"), ("TimeSeries", "data/unit"), ("TimeIntervals", "tags")]
    {
        file.add_check("core", type_name, field, Arc::new(not_blank));
    }
    let start = || "2024-01-02T03:04:05Z".parse().map(|start| NwbFile::session("id", "", start));
    refuses(
        file.create(start()?.subject(Subject::builder().species(""))),
        "/general/subject/species: blank",
    );
    let nwb = file.create(start()?.subject(Subject::builder().species("Mus musculus")))?;
    refuses(nwb.set("general/subject/species", ""), "blank");
    refuses(
        nwb.acquisition().add(SpatialSeries::builder("s", vec![1]).unit("").rate(1.0)),
        "/acquisition/s/data@unit: blank",
    );
    refuses(nwb.trials_or_new()?.add_row(row! { start_time: 0, stop_time: 1, tags: "" }), "blank");
    assert_eq!(nwb.trials_or_new()?.column_names()?, ["start_time", "stop_time"]);
    assert_eq!(file.checked_values()[0].0.as_str(), "/general/subject/species");
    Ok(())
}

struct Unit(String);

impl Mapped for Unit {
    const NAMESPACE: &str = "core";
    const TYPE_NAME: &str = "TimeSeries";

    fn to_draft(&self, draft: Draft, _: &mut Mapper) -> Result<Draft> {
        Ok(draft.named("mapped").set("data", vec![0]).set("data/unit", &*self.0).rate(1.0))
    }

    fn from_container(stored: &Container, _: &mut Mapper) -> Result<Self> {
        stored.value("data/unit").map(Self)
    }
}

#[test]
fn a_type_map_reads_a_subtype_as_its_nearest_known_ancestor() -> Result<()> {
    let (nwb, mut mapper) = (recorded(&File::in_memory())?, Mapper::new());
    let mut types = TypeMap::new();
    types.merge(&TypeMap::new().register(|unit: Arc<Unit>| unit.0.clone()));
    assert_eq!(types.read(&nwb.acquisition().only()?, &mut mapper)?, "volts");
    refuses(types.read(&nwb.devices().only()?, &mut mapper), "no struct is registered");
    let unit = Arc::new(Unit("m".to_owned()));
    refuses(mapper.link(&unit), "must be added before");
    let stored = mapper.add(&nwb.analysis(), &unit)?;
    nwb.set("acquisition/again", mapper.member(&unit)?)?;
    assert_eq!(nwb.acquisition().get::<Container>("again")?, stored);
    Ok(())
}

#[test]
fn the_round_trip_helper_passes_sound_files_only() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let open = |label: &str, mode| {
            let mut options = OpenOptions::new(mode);
            options.format = Some(format);
            options.open(folder.path().join(label))
        };
        assert_eq!(testing::round_trip(&open, |file| recorded(file.file()))?.identifier()?, "id");
        let broken = |file: &TypedFile| {
            recorded(file.file())
                .and_then(|nwb| file.file().root().remove("identifier").map(|()| nwb))
        };
        refuses(testing::round_trip(&open, broken), "/identifier: a required dataset is missing");
    }
    Ok(())
}
