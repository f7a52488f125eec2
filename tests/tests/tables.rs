//! Tables on every backend: what is read, what is refused, and what it costs.

use std::sync::Arc;

use hdmf::common::{AlignedDynamicTable, Cell, CsrMatrix, DynamicTable, NewColumn, row};
use hdmf::container::{Container, Data, TypedFile, ValueCheck};
use hdmf::ndarray::array;

use hdmf::{DataType, Error, File, Index, Result, Storage, Stream, Values};
use hdmf_build::testing::Counter;
use hdmf_tests::{FORMATS, assert_no_findings, assert_refused, holder, session};

/// Writes on each backend, then validates and reads the closed file.
fn on_every_backend(
    write: impl Fn(&File) -> Result<()>,
    read: impl Fn(&File) -> Result<()>,
) -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join(format.to_string());
        hdmf::create(&path, format, &write)?;
        let file = hdmf::open(&path)?;
        assert_no_findings(&file)?;
        read(&file)?;
    }
    Ok(())
}

fn table(file: &File, path: &str) -> Result<DynamicTable> {
    TypedFile::new(file).get(path)
}

/// Writes a table `events` with a column of every kind, and the table `places` that it points at.
fn write_events(file: &File) -> Result<()> {
    let all = holder(file)?.containers();
    let names = NewColumn::new("name", "", vec!["a", "b"]);
    let places = all.add(DynamicTable::builder("places", "").column(names))?;
    let bursts = NewColumn::new("bursts", "", vec![1, 2, 3]).indexed(vec![2, 3]).indexed(vec![2]);
    let events = DynamicTable::builder("events", "")
        .ids(vec![10])
        .column(NewColumn::new("xy", "", array![[1.0, 2.0]]))
        .column(NewColumn::new("kind", "", vec!["go"]).enumerated())
        .column(bursts)
        .column(NewColumn::region("at", "", &places, vec![1, 0]).indexed(vec![2]));
    let events = all.add(events)?;

    let nothing = Vec::<i32>::new;
    let bursts = Cell::lists([vec![4], vec![], vec![5, 6]]);
    events.add_rows([
        row! { id: 20, xy: vec![3, 4], kind: "stop", bursts: nothing(), at: nothing() },
        row! { id: 30, xy: vec![5, 6], kind: "go", bursts: bursts, at: 1 },
    ])?;
    events.add_meanings("kind", vec!["go", "stop"], vec!["Run.", "Wait."])?;
    Ok(())
}

#[test]
fn every_kind_of_column_takes_rows_and_gives_them_back() -> Result<()> {
    on_every_backend(write_events, |file| {
        let events = table(file, "events")?;
        assert_eq!(events.column_names()?, ["xy", "kind", "bursts", "at"]);
        assert_eq!(events.column("kind")?.to_vec::<String>()?, ["go", "stop", "go"]);
        assert_eq!(events.column("kind")?.read_codes(..)?.into_vec::<u8>()?, [0, 1, 0]);
        assert_eq!(events.column("xy")?.list::<f64>(1)?, [3.0, 4.0]);
        let bursts = events.column("bursts")?;
        assert_eq!(bursts.read(2)?.row(0)?.into_lists::<i32>()?, [vec![4], vec![], vec![5, 6]]);
        assert_eq!(bursts.to_lists::<i32>()?, [vec![1, 2, 3], vec![], vec![4, 5, 6]]);

        for rows in ["::-2".parse()?, Index::List(vec![2, 0])] {
            assert_eq!(events.select(rows)?, events.select_ids(&[30, 10])?);
        }
        let masked = events.select(Index::Mask(vec![false, true, true]))?;
        assert_eq!(masked, events.select(..)?.take(&[1, 2])?);
        assert_eq!(masked.ids(), [20, 30]);
        assert_eq!(masked, events.select("-2:".parse::<Index>()?)?);

        let (positions, joined) = events.column("at")?.read_joined(..)?;
        assert_eq!(positions.ends(), [[2, 2, 3]]);
        assert_eq!(joined.column("name")?.clone().into_vec::<String>()?, ["b", "a", "b"]);
        let flat = events.hierarchy()?;
        assert_eq!(flat.ids(), [10, 10, 30]);
        assert_eq!(flat.column("places/id")?.clone().into_vec::<i64>()?, [1, 0, 1]);
        assert_eq!(events.linked_tables()?, [table(file, "places")?]);
        assert_eq!(events.meanings("kind")?.unwrap().target()?.path().as_str(), "/events/kind");
        Ok(())
    })
}

fn only_go(values: &Values) -> Result<()> {
    match values.show(0) {
        Some(found) if found != "\"go\"" => Err(Error::invalid(format!("{found} is no term"))),
        _ => Ok(()),
    }
}

#[test]
fn a_refused_row_changes_nothing() -> Result<()> {
    let file = File::in_memory();
    let all = holder(&file)?.containers();
    let only_go: Arc<dyn ValueCheck> = Arc::new(only_go);
    let ten = all.add(DynamicTable::builder("ten", "").ids((0..10).collect::<Vec<_>>()))?;
    let new = DynamicTable::builder("t", "")
        .column(NewColumn::empty::<u8>("n", ""))
        .column(NewColumn::empty::<String>("kind", "").enumerated().checked(only_go))
        .column(NewColumn::region("at", "", &ten, Vec::new()));
    let new = all.add(new)?;
    let mut rows = new.writer()?.unique_ids()?;
    rows.add_row(row! { n: 1, kind: "go", at: 9 })?;
    for (row, cause) in [
        (row! { n: 2, kind: "go", at: 10 }, "/t/at: row 1: expected one of the 10 rows of /ten"),
        (row! { n: 2, kind: "go", at: -1 }, "found -1"),
        (row! { n: 256, kind: "go", at: 0 }, "uint8 can't hold the value 256"),
        (row! { n: 0.5, kind: "go", at: 0 }, "uint8 can't hold the value 0.5"),
        (row! { n: vec![1, 2], kind: "go", at: 0 }, "needs a ragged column"),
        (row! { n: 2, kind: "og", at: 0 }, "\"og\" is no term"),
        (row! { n: 2, kind: "go" }, "no cell for `at`"),
        (row! { n: 2, n: 3, kind: "go", at: 0 }, "two cells for `n`"),
        (row! { n: 2, kind: "go", at: 0, extra: 1 }, "no column `extra`"),
        (row! { id: 0, n: 2, kind: "go", at: 0 }, "the id 0 is taken"),
    ] {
        assert_refused(rows.add_row(row), cause);
    }
    rows.finish()?;
    assert_eq!(new.len()?, 1);
    assert_eq!(new.column("kind")?.elements().unwrap().shape(), [1]);

    assert_refused(new.add_column(NewColumn::new("long", "", vec![1, 2])), "expected 1 rows");
    assert_refused(new.add_column(NewColumn::new("n", "", vec![1])), "taken");
    assert_refused(new.add_column(NewColumn::region("far", "", &ten, vec![10])), "outside");

    let shared = all.add(new.share("shared")?)?;
    assert_eq!(shared.select(..)?, new.select(..)?);
    assert_refused(shared.writer(), "shared with another table");
    assert_refused(new.remove_column("n"), "/shared/n points at it");
    all.remove("shared")?;
    new.remove_column("kind")?;
    assert_eq!(new.column_names()?, ["n", "at"]);
    assert_no_findings(&file)
}

#[test]
fn indexes_and_codes_widen_as_rows_arrive() -> Result<()> {
    let write = |file: &File| {
        let nwb = session(file)?;
        let units = nwb.units_or_new()?;
        let mut widths = Vec::new();
        for count in [255, 1, 65_280, 65_536, 65_536] {
            units.add_row(row! { spike_times: vec![0.5; count] })?;
            widths.extend(file.dataset("units/spike_times_index")?.dtype().size());
        }
        assert_eq!(widths, [1, 2, 4, 4, 4]);
        let codes = DynamicTable::builder("codes", "")
            .column(NewColumn::empty::<i32>("n", "").enumerated());
        let codes = nwb.analysis().add(codes)?;
        codes.add_rows((0..256).map(|n| row! { n: -n }))?;
        assert_eq!(codes.column("n")?.dataset().dtype(), &DataType::UInt8);
        codes.add_row(row! { n: 1 })
    };
    on_every_backend(write, |file| {
        let ends = file.dataset("units/spike_times_index")?.select(..)?.into_vec::<u64>()?;
        assert_eq!(ends, [255, 256, 65_536, 131_072, 196_608]);
        let codes = table(file, "analysis/codes")?.column("n")?;
        assert_eq!(codes.dataset().dtype(), &DataType::UInt16);
        assert_eq!(codes.get::<i32>(255)?, -255);
        assert_eq!(codes.get::<i32>(256)?, 1);
        Ok(())
    })
}

#[test]
fn the_work_on_the_file_doesnt_grow_with_the_rows() -> Result<()> {
    let requests = |rows: i32| {
        let (file, counter) = Counter::watch(&File::in_memory());
        let nwb = session(&file)?;
        let mut trials = nwb.trials_writer()?.unique_ids()?;
        for n in 0..rows {
            trials.add_row(row! { start_time: n, stop_time: n, tags: vec!["a"] })?;
        }
        trials.finish()?;
        let counts = counter.take();
        assert_eq!(nwb.trials_or_new()?.len()?, rows as u64);
        Ok::<_, Error>((counts.lookups, counts.listed.len(), counts.blocks.len()))
    };
    assert_eq!(requests(21_330)?, requests(300)?);
    Ok(())
}

#[test]
fn reads_touch_only_the_chunks_of_their_cells() -> Result<()> {
    let write = |file: &File| {
        let all = holder(file)?.containers();
        let positions = NewColumn::new("x", "", (0..96).collect::<Vec<_>>());
        let sites = all.add(DynamicTable::builder("sites", "").column(positions))?;
        let spikes = NewColumn::from_lists("spikes", "", (0..758).map(|unit| vec![unit; 10]));
        let site_of_each_unit = (0..758).map(|unit| unit * 7 % 96).collect();
        let units = DynamicTable::builder("units", "")
            .column(spikes.stored(Storage::default().chunks([100])))
            .column(NewColumn::region("site", "", &sites, site_of_each_unit));
        all.add(units)?;
        Ok(())
    };
    on_every_backend(write, |file| {
        let (file, counter) = Counter::watch(file);
        let units = table(&file, "units")?;
        assert_eq!(units.column("spikes")?.list::<i32>(500)?, [500; 10]);
        let read = counter.take().blocks;
        let read: Vec<_> = read
            .iter()
            .map(|(path, block)| (path.name(), block.start()[0], block.shape()[0]))
            .collect();
        assert_eq!(read, [("spikes_index", 499, 2), ("spikes", 5000, 10)]);

        let (_, sites) = units.column("site")?.read_joined(..)?;
        assert_eq!(sites.column("x")?.clone().into_vec::<i32>()?[757], 757 * 7 % 96);
        assert_eq!(counter.take().blocks.iter().filter(|(path, _)| path.name() == "x").count(), 1);
        Ok(())
    })
}

#[test]
fn a_damaged_column_is_an_error_and_the_rest_is_read() -> Result<()> {
    let file = File::in_memory();
    let all = holder(&file)?.containers();
    let three = all.add(DynamicTable::builder("three", "").ids(vec![0, 1, 2]))?;
    let new = DynamicTable::builder("t", "")
        .column(NewColumn::from_lists("list", "", [vec![1], vec![2]]))
        .column(NewColumn::region("at", "", &three, vec![0, 2]));
    let new = all.add(new)?;
    assert_refused(new.set("at", vec![0, 5]), "expected one of the 3 rows");
    file.dataset("t/at")?.write(&[1], vec![5])?;
    file.dataset("t/list_index")?.write(&[1], vec![200])?;
    assert_eq!(new.column("at")?.to_vec::<u64>()?, [0, 5]);
    assert_refused(new.column("at")?.read_joined(..), "following /t/at");
    assert_refused(new.column("list")?.read(1), "/t/list_index: row 1 runs from 1 to 200");
    assert_eq!(new.column("list")?.list::<i32>(0)?, [1]);
    Ok(())
}

#[test]
fn categories_grow_with_their_table() -> Result<()> {
    let write = |file: &File| {
        let category =
            |name, values| DynamicTable::builder(name, "").column(NewColumn::new("v", "", values));
        let aligned =
            AlignedDynamicTable::builder("aligned", "").category(category("left", vec![1]));
        let aligned = holder(file)?.containers().add(aligned)?;
        assert_refused(
            aligned.add_category("right", category("right", vec![2, 3])),
            "expected 1 rows",
        );
        aligned.add_category("right", category("right", vec![2]))?;
        aligned.add_row(row! { "left/v": 3, "right/v": 4 })
    };
    on_every_backend(write, |file| {
        let aligned: AlignedDynamicTable = table(file, "aligned")?.cast()?;
        assert_eq!(aligned.select(..)?.names(), ["left/v", "right/v"]);
        assert_eq!(aligned.column("right/v")?.get::<i32>(1)?, 4);
        assert_eq!(aligned.category("left")?.ids()?, [0, 1]);
        Ok(())
    })
}

#[test]
fn streamed_columns_need_ids_and_must_match_them() -> Result<()> {
    let write = |file: &File| {
        let all = holder(file)?.containers();
        let streamed = || {
            let numbers = Data::stream(Stream::stack(0, 0..3));
            DynamicTable::builder("t", "").column(NewColumn::new("n", "", numbers))
        };
        assert_refused(all.add(streamed()), "needs ids");
        assert_refused(all.add(streamed().ids(vec![1, 2])), "expected 2 rows");
        assert!(all.is_empty()?);
        all.add(streamed().ids(Data::stream(Stream::stack(0, 5..8))))?.add_row(row! { n: 3 })
    };
    on_every_backend(write, |file| {
        assert_eq!(table(file, "t")?.column("n")?.to_vec::<i32>()?, [0, 1, 2, 3]);
        Ok(())
    })
}

#[test]
fn a_sparse_matrix_returns_as_it_was() -> Result<()> {
    let dense = array![[0.0, 1.5, 0.0], [0.0, 0.0, 0.0], [2.0, 0.0, 3.0]];
    let write = |file: &File| {
        let all = holder(file)?.containers();
        let too_wide = CsrMatrix::from_parts(vec![1], vec![3], vec![0, 1], [1, 3]);
        assert_refused(all.add(too_wide), "below 3");
        all.add(CsrMatrix::from_dense(&dense))?;
        Ok(())
    };
    on_every_backend(write, |file| {
        let matrix: CsrMatrix = TypedFile::new(file).get::<Container>("csr_matrix")?.cast()?;
        assert_eq!(matrix.to_dense::<f64>()?, dense);
        assert_eq!(matrix.row::<f64>(1)?, (vec![], vec![]));
        Ok(())
    })
}
