//! A call that returned `Ok` is stored, or a later call says that it isn't.

use std::path::Path;

use hdmf::common::{AlignedDynamicTable, DynamicTable, NewColumn};
use hdmf::container::overlay;
use hdmf::nwb::prelude::*;
use hdmf::nwb::{Data, Device, NwbFile, TimeSeries};
use hdmf::{
    Appender, Codec, ConvertOptions, DataType, Dataset, DatasetInfo, ErrorKind, File, Format, Mode,
    OpenOptions, Result, Storage, Stream,
};
use hdmf_tests::{FORMATS, assert_no_findings, session};
use rayon::prelude::*;

const THREADS: i64 = 4;
const ROWS_PER_THREAD: i64 = 40;

/// Runs `test` on a new file of each format, which it is to close.
fn with_new_files(test: impl Fn(File, &Path) -> Result<()>) -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("file");
        let mut options = OpenOptions::new(Mode::CreateNew);
        options.format = Some(format);
        test(options.open(&path)?, &path)?;
    }
    Ok(())
}

/// A table with a plain, a ragged and an enumerated column, which [`entry`] fills.
fn log(nwb: &NwbFile) -> Result<DynamicTable> {
    let table = DynamicTable::builder("log", "")
        .column(NewColumn::empty::<i64>("n", ""))
        .column(NewColumn::empty::<i64>("twice", "").ragged())
        .column(NewColumn::empty::<String>("word", "").enumerated());
    nwb.analysis().add(table)
}

fn entry(n: i64) -> hdmf::nwb::Row {
    row! { n: n, twice: vec![n, n], word: format!("w{}", n % 7) }
}

/// The entries of the closed file, each checked to have kept its cells together.
fn entries(path: &Path) -> Result<Vec<i64>> {
    let file = hdmf::open(path)?;
    assert_no_findings(&file)?;
    let table: DynamicTable = NwbFile::view(&file)?.analysis().get("log")?;
    let numbers = table.column("n")?.to_vec::<i64>()?;
    let lists: Vec<_> = numbers.iter().map(|&n| vec![n, n]).collect();
    let words: Vec<_> = numbers.iter().map(|n| format!("w{}", n % 7)).collect();
    assert_eq!(table.column("twice")?.to_lists::<i64>()?, lists);
    assert_eq!(table.column("word")?.to_vec::<String>()?, words);
    assert_eq!(table.ids()?, Vec::from_iter(0..numbers.len() as i64));
    Ok(numbers)
}

fn growing(file: &File, chunk: u64) -> Result<Dataset> {
    let storage = Storage::default().chunks([chunk]).max_shape([None]).codec(Codec::Gzip(1));
    file.root().create_dataset("x", &DatasetInfo::new(DataType::Int64, [0]).with_storage(storage))
}

fn numbers(file: &File) -> Result<Vec<i64>> {
    file.dataset("x")?.select(..)?.into_vec()
}

fn sorted(mut numbers: Vec<i64>) -> Vec<i64> {
    numbers.sort_unstable();
    numbers
}

fn on_threads(job: impl Fn(i64) -> Result<()> + Sync) -> Result<()> {
    std::thread::scope(|scope| {
        let job = &job;
        let threads: Vec<_> = (0..THREADS).map(|nth| scope.spawn(move || job(nth))).collect();
        for thread in threads {
            thread.join().expect("no thread panics")?;
        }
        Ok(())
    })
}

#[test]
fn closing_stores_the_rows_of_live_writers_and_refuses_more() -> Result<()> {
    with_new_files(|file, path| {
        let mut writer = log(&session(&file)?)?.writer()?;
        writer.add_row(entry(1))?;
        file.close()?;
        assert!(writer.add_row(entry(2)).unwrap_err().cause().contains("closed"));
        writer.finish()?;
        assert_eq!(entries(path)?, [1]);
        Ok(())
    })?;
    with_new_files(|file, path| {
        let mut appender = Appender::new(growing(&file, 100)?)?;
        appender.append(vec![1, 2])?;
        file.close()?;
        assert!(appender.append(vec![3]).is_err());
        drop(appender);
        assert_eq!(numbers(&hdmf::open(path)?)?, [1, 2]);
        Ok(())
    })
}

#[test]
fn a_writer_that_outlives_create_has_its_rows_published() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("file");
        let writer = hdmf::create(&path, format, |file| {
            let mut writer = log(&session(file)?)?.writer()?;
            writer.add_row(entry(5))?;
            Ok(writer)
        })?;
        drop(writer);
        assert_eq!(entries(&path)?, [5]);
    }
    Ok(())
}

#[test]
fn handles_that_outlive_create_take_no_writes() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("file");
        let (nwb, mut dataset) = hdmf::create(&path, format, |file| {
            let mut dataset = growing(file, 2)?;
            dataset.append(vec![1, 2])?;
            Ok((session(file)?, dataset))
        })?;
        let outcomes = [
            dataset.write(&[0], vec![8, 9]),
            dataset.write(&[0], vec![8]),
            dataset.append(vec![3]),
            dataset.set_attribute("late", 1),
            nwb.set("general/lab", "Late."),
            nwb.file().root().remove("x"),
        ];
        assert!(outcomes.iter().all(Result::is_err), "{format}: {outcomes:?}");
        drop(nwb);
        drop(dataset);
        assert_eq!(numbers(&hdmf::open(&path)?)?, [1, 2]);
    }
    Ok(())
}

#[test]
fn closing_in_the_middle_of_a_stream_is_an_error() -> Result<()> {
    with_new_files(|file, _| {
        let _pour = file.root().start_stream("x", Stream::stack(0, 0..9), Storage::default())?;
        assert_eq!(file.close().unwrap_err().object(), Some("/x"));
        Ok(())
    })
}

#[test]
fn flushing_the_file_stores_what_waits_but_one_appender_leaves_the_others_alone() -> Result<()> {
    let file = File::in_memory();
    let table = log(&session(&file)?)?;
    let mut writer = table.writer()?;
    let mut appender = Appender::new(growing(&file, 100)?)?;
    writer.add_row(entry(1))?;
    appender.append(vec![1])?;
    assert_eq!(appender.flush()?, 1);
    assert_eq!(table.len()?, 0);

    appender.append(vec![2])?;
    file.flush()?;
    assert_eq!(numbers(&file)?, [1, 2]);
    assert_eq!(table.len()?, 1);
    Ok(())
}

#[test]
fn an_export_has_the_rows_that_wait() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("export");
    let edited = overlay(session(&File::in_memory())?.file());
    let mut writer = log(&NwbFile::view(&edited)?)?.writer()?;
    writer.add_row(entry(1))?;
    hdmf::convert(&edited, &path, Format::Hdf5, &ConvertOptions::default())?;
    assert_eq!(entries(&path)?, [1]);
    Ok(())
}

#[test]
fn rows_land_in_the_order_of_their_calls_whoever_made_them() -> Result<()> {
    with_new_files(|file, path| {
        let table = log(&session(&file)?)?;
        let mut first = table.writer()?.unique_ids()?;
        let other_view: DynamicTable = NwbFile::view(&file)?.analysis().get("log")?;
        let mut second = other_view.writer()?;
        first.add_row(entry(1))?;
        second.add_row(entry(2))?;
        assert_eq!(first.rows(), 2);
        assert!(first.add_row(entry(9).with("id", 1)).unwrap_err().cause().contains("taken"));
        first.add_row(entry(3))?;
        table.add_row(entry(4))?;
        second.add_row(entry(5))?;
        table.add_column(NewColumn::new("late", "", vec![0; 5]))?;
        assert!(second.add_row(entry(6)).unwrap_err().cause().contains("no cell for `late`"));
        second.add_row(entry(6).with("late", 1))?;
        table.remove_column("late")?;
        drop(first);
        drop(second);
        file.close()?;
        assert_eq!(entries(path)?, [1, 2, 3, 4, 5, 6]);
        Ok(())
    })?;
    with_new_files(|file, path| {
        let mut dataset = growing(&file, 3)?;
        let mut first = Appender::new(dataset.clone())?;
        let mut second = Appender::new(dataset.clone())?;
        first.append(vec![1])?;
        second.append(vec![2, 3, 4])?;
        dataset.append(vec![5])?;
        first.append(vec![6])?;
        assert_eq!(first.rows(), 6);
        file.close()?;
        assert_eq!(numbers(&hdmf::open(path)?)?, [1, 2, 3, 4, 5, 6]);
        Ok(())
    })
}

#[test]
fn rows_that_a_dropped_writer_could_not_store_fail_the_whole_file() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("file");
        let outcome = hdmf::create(&path, format, |file| {
            let table = log(&session(file)?)?;
            let mut writer = table.writer()?;
            writer.add_row(entry(1))?;
            // An edit beneath the containers leaves the row with no place to go.
            table.set_attribute("colnames", vec!["n"])
        });
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains("/analysis/log: a writer was dropped"), "{message}");
        assert!(!path.exists());
    }
    Ok(())
}

#[test]
fn a_loss_is_told_to_the_writer_too_when_another_call_met_it() -> Result<()> {
    let file = File::in_memory();
    let table = log(&session(&file)?)?;
    let mut writer = table.writer()?;
    writer.add_row(entry(1))?;
    table.set_attribute("colnames", vec!["n"])?;
    assert!(file.flush().unwrap_err().cause().contains("the rows 0..1 aren't stored"));
    assert!(writer.finish().unwrap_err().cause().contains("the rows 0..1 aren't stored"));
    file.close()
}

#[test]
fn waiting_rows_never_reach_a_later_table_of_the_same_name() -> Result<()> {
    with_new_files(|file, path| {
        let nwb = session(&file)?;
        let mut writer = log(&nwb)?.writer()?;
        writer.add_row(entry(1))?;
        nwb.analysis().remove("log")?;
        assert_eq!(writer.add_row(entry(2)).unwrap_err().kind(), ErrorKind::NotFound);
        log(&nwb)?.add_row(entry(3))?;
        writer.finish()?;
        file.close()?;
        assert_eq!(entries(path)?, [3]);
        Ok(())
    })
}

#[test]
fn a_handle_on_a_replaced_dataset_takes_no_writes_until_it_is_refreshed() -> Result<()> {
    with_new_files(|file, path| {
        let mut old = file.root().put("x", vec![1_i64, 2])?;
        file.root().remove("x")?;
        growing(&file, 2)?.append(vec![3, 4])?;
        assert_eq!(old.write(&[0], vec![9]).unwrap_err().kind(), ErrorKind::NotFound);
        old.append(vec![5])?;
        file.close()?;
        assert_eq!(numbers(&hdmf::open(path)?)?, [3, 4, 5]);
        Ok(())
    })
}

#[test]
fn a_region_of_all_rows_includes_those_that_wait() -> Result<()> {
    let nwb = session(&File::in_memory())?;
    let table = log(&nwb)?;
    let mut writer = table.writer()?;
    writer.add_row(entry(1))?;
    writer.add_row(entry(2))?;
    let all = NewColumn::typed("all", table.region(.., ""));
    let pointing = nwb.analysis().add(DynamicTable::builder("pointing", "").column(all))?;
    assert_eq!(pointing.column("all")?.to_vec::<u64>()?, [0, 1]);
    Ok(())
}

#[test]
fn threads_append_to_one_dataset() -> Result<()> {
    with_new_files(|file, path| {
        let dataset = growing(&file, 16)?;
        on_threads(|thread| {
            let mut own = dataset.clone();
            let mut appender = Appender::new(dataset.clone())?;
            for n in thread * ROWS_PER_THREAD..(thread + 1) * ROWS_PER_THREAD {
                if n % 3 == 0 {
                    own.append(vec![n])?;
                } else {
                    appender.append(vec![n])?;
                }
            }
            Ok(())
        })?;
        file.close()?;
        assert_eq!(
            sorted(numbers(&hdmf::open(path)?)?),
            Vec::from_iter(0..THREADS * ROWS_PER_THREAD)
        );
        Ok(())
    })
}

/// Each append spans chunks, so it has parallel work of its own.
#[test]
fn the_workers_of_a_rayon_pool_append_to_one_series() -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().expect("threads start");
    with_new_files(|file, path| {
        let storage = Storage::default().chunks([4]).max_shape([None]).codec(Codec::Gzip(1));
        let data = Data::declared(DataType::Int64, [0]).stored(storage);
        let series =
            session(&file)?.acquisition().add(TimeSeries::builder("s", data, "m").rate(1.0))?;
        let append = |n: i64| series.data().append(vec![n; 10]);
        pool.install(|| (0..60).into_par_iter().try_for_each(append))?;
        file.close()?;
        let stored =
            hdmf::open(path)?.dataset("acquisition/s/data")?.select(..)?.into_vec::<i64>()?;
        assert!(stored.chunks(10).all(|part| part == [part[0]; 10]), "{stored:?}");
        assert_eq!(sorted(stored.into_iter().step_by(10).collect()), Vec::from_iter(0..60));
        Ok(())
    })
}

#[test]
fn threads_add_rows_to_one_table() -> Result<()> {
    with_new_files(|file, path| {
        let table = log(&session(&file)?)?;
        on_threads(|thread| {
            let mut writer = table.writer()?;
            // There are enough for the index to widen on the way.
            for n in thread * ROWS_PER_THREAD..(thread + 1) * ROWS_PER_THREAD {
                if n % 8 == 0 {
                    table.add_row(entry(n))?;
                } else {
                    writer.add_row(entry(n))?;
                }
            }
            Ok(())
        })?;
        file.close()?;
        assert_eq!(sorted(entries(path)?), Vec::from_iter(0..THREADS * ROWS_PER_THREAD));
        Ok(())
    })
}

#[test]
fn threads_that_need_the_same_new_group_or_table_share_it() -> Result<()> {
    with_new_files(|file, path| {
        let nwb = session(&file)?;
        on_threads(|thread| {
            nwb.devices().add(Device::builder(&format!("rig {thread}")))?;
            nwb.trials_or_new()?.add_row(row! { start_time: thread, stop_time: 9, tags: "a" })?;
            nwb.epochs_writer()?.add_row(row! { start_time: thread, stop_time: 9 })?;
            let series = TimeSeries::builder(&format!("s{thread}"), vec![1], "m").rate(1.0);
            nwb.module_or_new("behavior", "")?.members().add(series)?;
            Ok(())
        })?;
        file.close()?;
        let file = hdmf::open(path)?;
        assert_no_findings(&file)?;
        let nwb = NwbFile::view(&file)?;
        assert_eq!(nwb.devices().len()?, 4);
        assert_eq!(nwb.module_or_new("behavior", "")?.members().len()?, 4);
        for table in [nwb.trials_or_new()?, nwb.epochs_or_new()?] {
            assert_eq!(sorted(table.column("start_time")?.to_vec()?), [0, 1, 2, 3]);
        }
        Ok(())
    })
}

#[test]
fn a_category_changes_its_length_only_with_its_table() -> Result<()> {
    let file = File::in_memory();
    let left = DynamicTable::builder("left", "").column(NewColumn::new("v", "", vec![1]));
    let aligned = AlignedDynamicTable::builder("t", "").category(left);
    let aligned = session(&file)?.analysis().add(aligned)?;
    let left = aligned.category("left")?;
    assert!(left.writer().unwrap_err().cause().contains("add rows to /analysis/t"));
    let longer = [("id", vec![0, 1].into()), ("v", vec![1, 2].into())];
    assert!(left.set_all(longer).unwrap_err().cause().contains("expected 1 rows"));

    let mut writer = aligned.writer()?;
    writer.add_row(row! { "left/v": 2 })?;
    left.add_column(NewColumn::new("w", "", vec![10, 20]))?;
    writer.add_row(row! { "left/v": 3, "left/w": 30 })?;
    writer.finish()?;
    assert_eq!(aligned.column("left/w")?.to_vec::<i32>()?, [10, 20, 30]);
    assert_no_findings(&file)
}
