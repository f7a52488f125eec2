//! Tables to and from other tools, and what exports and reports read.

use std::sync::Arc;

use hdmf::common::{AlignedDynamicTable, DynamicTable, NewColumn, SimpleMultiContainer};
use hdmf::container::TypedFile;
use hdmf::frame::arrow_array::{ArrayRef, Float64Array, Int32Array, RecordBatch};
use hdmf::frame::{Export, Formulas, Import, frame_to_arrow};
use hdmf::ndarray::{Array2, array};
use hdmf::{Array, DataType, DatasetInfo, File, Index, Result, Storage};
use hdmf_build::testing::{Counter, Counts};
use hdmf_tests::holder;

/// Sites, and cells with a column of every kind.
fn tables(root: &SimpleMultiContainer) -> Result<(DynamicTable, DynamicTable)> {
    let sites = DynamicTable::builder("sites", "Sites.").ids(vec![10, 20]).column(NewColumn::new(
        "area",
        "Area.",
        vec!["CA1", "V1"],
    ));
    let sites = root.members().add(sites)?;
    let pairs =
        Array::compound([("n", vec![1_u8, 2, 3].into()), ("tag", vec!["a", "b\"", ""].into())])?;
    let nested = NewColumn::new("nested", "Twice.", vec![1_i16, 2, 3]).indexed(vec![2, 3]);
    let cells = DynamicTable::builder("cells", "Cells.")
        .column(NewColumn::new("size", "Size.", vec![0.1_f32, f32::NAN, -2.0]))
        .column(NewColumn::new("xy", "Place.", array![[1, 2], [3, 4], [5, 6]]))
        .column(nested.indexed(vec![0, 2, 2]))
        .column(NewColumn::new("pair", "Pairs.", pairs))
        .column(NewColumn::new("kind", "Kind.", vec!["=1+1", "-3", "=1+1"]).enumerated())
        .column(NewColumn::region("sites", "Where.", &sites, vec![1, 0, 1]).indexed(vec![1, 1, 3]));
    Ok((sites, root.members().add(cells)?))
}

fn csv(export: &Export, formulas: Formulas) -> Result<String> {
    let mut out = Vec::new();
    export.write_csv(&mut out, formulas)?;
    Ok(String::from_utf8_lossy(&out).into_owned())
}

#[test]
fn csv_holds_every_kind_of_column() -> Result<()> {
    let (_, cells) = tables(&holder(&File::in_memory())?)?;
    let export = Export::new(&cells);
    let expected = r#"id,size,xy,nested,pair,kind,sites
0,0.1,"[1, 2]",[],"{""n"": 1, ""tag"": ""a""}",'=1+1,[1]
1,,"[3, 4]","[[1, 2], [3]]","{""n"": 2, ""tag"": ""b\""""}",-3,[]
2,-2.0,"[5, 6]",[],"{""n"": 3, ""tag"": """"}",'=1+1,"[0, 1]"
"#;
    assert_eq!(csv(&export, Formulas::Defused)?, expected);
    let some = export.columns(["sites", "kind"]).without(["id"]).rows(0).joined();
    let expected = "sites,kind\n\"[{\"\"id\"\": 20, \"\"area\"\": \"\"V1\"\"}]\",=1+1\n";
    assert_eq!(csv(&some, Formulas::Raw)?, expected);
    Ok(())
}

#[test]
fn rows_are_sliced_as_selections_are() -> Result<()> {
    let (_, cells) = tables(&holder(&File::in_memory())?)?;
    let export = Export::new(&cells).columns(["id"]);
    for text in ["1:", "::-1", "-2:", "-9:2", "9::-2", "2:1", "5:", "-9::-1", "-1", "::2"] {
        let rows: Index = text.parse()?;
        let ids: String = rows.positions(3)?.iter().map(|row| format!("{row}\n")).collect();
        assert_eq!(csv(&export.clone().rows(rows), Formulas::Raw)?, format!("id\n{ids}"), "{text}");
    }
    Ok(())
}

#[test]
fn record_batches_make_the_same_table() -> Result<()> {
    let root = holder(&File::in_memory())?;
    let (sites, cells) = tables(&root)?;
    let whole = Export::new(&cells).to_arrow()?;
    let types: Vec<_> =
        whole.columns().iter().map(|column| column.data_type().to_string()).collect();
    let starts = ["Int", "Float32", "FixedSizeList", "List(List", "Struct", "Dictionary", "List"];
    assert!(types.iter().zip(starts).all(|(found, start)| found.starts_with(start)), "{types:?}");
    for (name, rows) in [("all", 0..3), ("some", 1..3), ("none", 1..1)] {
        let batch = whole.slice(rows.start as usize, rows.clone().count());
        let copy = Import::new(&batch).region("sites", &sites).table(name, "Cells.")?;
        let copy = root.members().add(copy)?;
        let original = csv(&Export::new(&cells).rows(rows).joined(), Formulas::Raw)?;
        assert_eq!(csv(&Export::new(&copy).joined(), Formulas::Raw)?, original);
        assert_eq!(copy.column("xy")?.description()?, "Place.");
        assert!(copy.column("kind")?.elements().is_some());
    }
    let joined = frame_to_arrow(&cells.hierarchy()?)?;
    assert_eq!(joined.num_rows(), 3);
    assert!(joined.column_by_name("sites/area").is_some());
    Ok(())
}

#[test]
fn only_floats_may_be_missing() -> Result<()> {
    let floats: ArrayRef = Arc::new(Float64Array::from(vec![Some(1.0), None]));
    let counts: ArrayRef = Arc::new(Int32Array::from(vec![Some(1), None]));
    let import = Import::new(&RecordBatch::try_from_iter([("x", floats), ("n", counts)]).unwrap());
    let error = import.table("t", "A table.").unwrap_err().to_string();
    assert!(error.contains("`n`") && error.contains("value 1 is missing"), "{error}");
    let table =
        holder(&File::in_memory())?.members().add(import.without(["n"]).table("t", "A table.")?)?;
    assert!(table.column("x")?.get::<f64>(1)?.is_nan());
    Ok(())
}

#[test]
fn aligned_tables_keep_their_categories() -> Result<()> {
    let root = holder(&File::in_memory())?;
    let column = |name| NewColumn::new(name, "Values.", vec![1, 2]);
    let stimulus =
        DynamicTable::builder("stimulus", "Stimuli.").ids(vec![7, 8]).column(column("a"));
    let table = AlignedDynamicTable::builder("sweeps", "Sweeps.").column(column("own"));
    let table = root.members().add(table.category(stimulus.column(column("b"))))?;
    let category = Export::new(&table).columns(["stimulus"]);
    assert_eq!(csv(&category, Formulas::Raw)?, "id,stimulus/a,stimulus/b\n0,1,1\n1,2,2\n");
    let batch = Export::new(&table).with_category_ids().to_arrow()?;
    let copy = root.members().add(Import::new(&batch).aligned_table("copy", "Sweeps.")?)?;
    assert_eq!(copy.category("stimulus")?.ids()?, [7, 8]);
    assert_eq!(copy.select(..)?, table.select(..)?);
    Ok(())
}

/// How many elements were read from the datasets whose name is picked.
fn elements_read(counts: &Counts, is_picked: impl Fn(&str) -> bool) -> u64 {
    let blocks = counts.blocks.iter().filter(|(path, _)| is_picked(path.name()));
    blocks.map(|(_, block)| block.shape().iter().product::<u64>()).sum()
}

/// A series, a movie and three units, which all grow with `length`.
fn recording(length: u64) -> Result<File> {
    let root = holder(&File::in_memory())?;
    let chunked = |chunks: &[u64]| Storage::default().chunks(chunks);
    let times: Vec<_> = (0..3 * length).map(|at| (at % length) as f64).collect();
    let times = NewColumn::new("spike_times", "Spikes.", times).stored(chunked(&[1000]));
    let units = DynamicTable::builder("units", "Units.")
        .column(times.indexed(vec![length, 2 * length, 3 * length]))
        .column(NewColumn::new("mean", "Waveform.", Array2::<f32>::zeros((3, 100))));
    root.members().add(units)?;
    for (name, data_type, shape) in
        [("probe", "TimeSeries", vec![length, 16]), ("movie", "ImageSeries", vec![length, 8, 8])]
    {
        let group = root.file().root().create_group(name)?;
        group.set_attribute("neurodata_type", data_type)?;
        group.set_attribute("namespace", "core")?;
        let chunks = [&[1000], &shape[1..]].concat();
        let data = DatasetInfo::new(DataType::Int16, shape).with_storage(chunked(&chunks));
        group.create_dataset("data", &data)?;
        let timestamps: Vec<_> = (0..length).map(|at| at as f64).collect();
        group.put_with("timestamps", timestamps, chunked(&[1000]))?;
    }
    Ok(root.file().clone())
}

#[test]
fn an_export_reads_only_what_was_asked_for() -> Result<()> {
    let (file, counter) = Counter::watch(&recording(20_000)?);
    let export = Export::new(&TypedFile::new(&file).get("units")?);
    csv(&export.clone().columns(["spike_times"]).rows(1), Formulas::Raw)?;
    let counts = counter.take();
    assert_eq!(elements_read(&counts, |name| name == "spike_times"), 20_000);
    assert_eq!(elements_read(&counts, |name| name == "mean"), 0);

    let preview = export.preview(2)?;
    assert_eq!(preview.rows[1], ["1", "[0.0, 1.0, 2.0, … 20000 in all]", "[100 values]"]);
    assert!(elements_read(&counter.take(), |name| name == "spike_times") <= 2000);
    Ok(())
}

#[test]
fn a_report_reads_no_more_of_a_longer_recording() -> Result<()> {
    let read = |length| -> Result<u64> {
        let (file, counter) = Counter::watch(&recording(length)?);
        let page = hdmf::report::to_html(&TypedFile::new(&file).root());
        assert_eq!((page.matches("<svg").count(), page.matches("<img").count()), (2, 1));
        Ok(elements_read(&counter.take(), |_| true))
    };
    assert_eq!(read(140_000)?, read(560_000)?);
    Ok(())
}
