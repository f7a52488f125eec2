//! Edits in place: what is committed, what is undone, and what others see meanwhile.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

use std::fs;
use std::path::PathBuf;

use hdmf_build::{Appender, ErrorKind, File, Link, Mode, Reference, Result, Storage};
use hdmf_io_hdf5::{Options, Reader, open, recover};

/// More than waits in memory, so that overwriting it reaches the disk before the commit.
const LARGE: usize = 40 << 20;

struct Sample {
    folder: tempfile::TempDir,
    path: PathBuf,
}

impl Sample {
    fn new(length: usize) -> Self {
        Self::with(&Options::default(), length)
    }

    fn with(options: &Options, length: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sample.h5");
        let file = options.open(&path, Mode::Create).unwrap();
        file.root().put("x", vec![1_u8; length]).unwrap();
        let growing = Storage::default().chunks([4]).max_shape([None]);
        file.root().put_with("rows", vec![0_i32], growing).unwrap();
        file.close().unwrap();
        Self { folder, path }
    }

    fn edit(&self) -> File {
        open(&self.path, Mode::Edit).unwrap()
    }

    fn names(&self) -> Vec<String> {
        names(&open(&self.path, Mode::Read).unwrap())
    }

    /// What a kill at this moment would leave.
    fn snapshot(&self) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for entry in fs::read_dir(self.folder.path()).unwrap() {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        Self { path: folder.path().join("sample.h5"), folder }
    }

    fn is_alone(&self) -> bool {
        fs::read_dir(self.folder.path()).unwrap().count() == 1
    }
}

fn names(file: &File) -> Vec<String> {
    file.root().children().unwrap().into_iter().map(|(name, _)| name).collect()
}

fn for_recording() -> Options {
    let mut options = Options::default();
    options.for_recording = true;
    options
}

#[test]
fn flushing_closing_and_dropping_commit() -> Result<()> {
    // The newer layout marks a file that is open, which a commit must not keep.
    let sample = Sample::with(&for_recording(), 4);
    let file = sample.edit();
    file.root().put("a", 1)?;
    assert_eq!(sample.snapshot().names(), ["rows", "x"]);
    file.flush()?;
    assert!(sample.is_alone());
    assert_eq!(sample.snapshot().names(), ["a", "rows", "x"]);
    file.root().put("b", 1)?;
    file.close()?;
    sample.edit().root().put("c", 1)?;
    assert_eq!(sample.names(), ["a", "b", "c", "rows", "x"]);
    assert!(sample.is_alone());
    Ok(())
}

#[test]
fn an_error_a_panic_and_a_drop_roll_back_to_the_byte() -> Result<()> {
    let sample = Sample::new(4);
    let before = fs::read(&sample.path)?;
    let change = |file: &File| {
        file.root().remove("x")?;
        file.root().put("large", vec![2_u8; 1 << 20])?;
        file.flush()
    };
    let file = sample.edit();
    let failing = |file: &File| {
        change(file)?;
        file.dataset("absent")
    };
    assert_eq!(file.transaction(failing).unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(names(&file), ["rows", "x"]);

    let transaction = file.begin()?;
    assert_eq!(file.begin().unwrap_err().kind(), ErrorKind::Invalid);
    change(&file)?;
    let mut rows = Appender::new(file.dataset("rows")?)?;
    rows.append(7)?;
    drop(transaction);
    drop(rows);
    assert_eq!(file.dataset("rows")?.shape(), [1]);

    let transaction = file.begin()?;
    change(&file)?;
    assert_eq!(file.close().unwrap_err().kind(), ErrorKind::Invalid);
    assert!(transaction.commit().is_err());

    let panicked = std::panic::catch_unwind(|| {
        let file = sample.edit();
        file.root().remove("x").unwrap();
        panic!("on purpose");
    });
    assert!(panicked.is_err());
    assert!(fs::read(&sample.path)? == before && sample.is_alone());
    Ok(())
}

#[test]
fn after_a_kill_both_readers_see_the_old_content_and_recovery_restores_it() -> Result<()> {
    let sample = Sample::new(LARGE);
    let before = fs::read(&sample.path)?;
    let file = sample.edit();
    file.dataset("x")?.write(&[0], vec![2_u8; LARGE])?;
    let killed = sample.snapshot();
    let left = fs::read(&killed.path)?;
    assert!(left != before && !killed.is_alone());

    for reader in [Reader::Rust, Reader::Libhdf5] {
        let mut options = Options::default();
        options.reader = Some(reader);
        let values = options.open(&killed.path, Mode::Read)?.dataset("x")?.select(..)?;
        assert!(values.into_vec::<u8>()? == vec![1; LARGE]);
    }
    assert!(fs::read(&killed.path)? == left);

    let reopened = killed.snapshot();
    reopened.edit().close()?;
    assert!(recover(&killed.path)?);
    for sample in [killed, reopened] {
        assert!(fs::read(&sample.path)? == before && sample.is_alone());
    }
    Ok(())
}

#[test]
fn a_new_file_is_rid_of_the_journal_of_the_old() -> Result<()> {
    let sample = Sample::new(4);
    let file = sample.edit();
    file.root().put("large", vec![2_u8; 1 << 20])?;
    let killed = sample.snapshot();
    assert!(!killed.is_alone());
    open(&killed.path, Mode::Create)?.close()?;
    assert!(killed.is_alone() && killed.names().is_empty());
    Ok(())
}

#[test]
fn the_editing_program_may_read_but_not_edit_twice() -> Result<()> {
    let sample = Sample::new(4);
    let file = sample.edit();
    file.root().put("a", 1)?;
    for mode in [Mode::Edit, Mode::Create] {
        assert_eq!(open(&sample.path, mode).unwrap_err().kind(), ErrorKind::Io);
    }
    let reader = open(&sample.path, Mode::Read)?;
    assert_eq!(names(&reader), ["a", "rows", "x"]);
    file.close()?;
    assert_eq!(reader.dataset("a")?.scalar::<i32>()?, 1);
    for mode in [Mode::Edit, Mode::Create] {
        assert_eq!(open(&sample.path, mode).unwrap_err().kind(), ErrorKind::Io);
    }
    Ok(())
}

#[test]
fn an_edit_can_turn_into_a_recording_with_live_readers() -> Result<()> {
    let sample = Sample::with(&for_recording(), 4);
    let file = for_recording().open(&sample.path, Mode::Edit)?;
    file.root().put("a", 1)?;
    file.start_recording()?;
    assert_eq!(file.begin().unwrap_err().kind(), ErrorKind::Unsupported);
    let mut seen = open(&sample.path, Mode::Read)?.dataset("rows")?;
    let mut rows = Appender::new(file.dataset("rows")?)?;
    for row in 1..30 {
        rows.append(row)?;
        rows.flush()?;
        seen.refresh()?;
        assert_eq!(seen.select(..)?.into_vec::<i32>()?, Vec::from_iter(0..=row));
        assert!(sample.is_alone());
    }
    drop(rows);
    file.close()?;
    assert!(!recover(&sample.path)?);
    Ok(())
}

#[test]
fn references_follow_what_is_renamed_and_stay_in_their_file() -> Result<()> {
    let sample = Sample::new(4);
    let other = Sample::new(4);
    let file = sample.edit();
    file.root().put("to", Reference::to("/x"))?;
    file.root().create_group("inner")?;
    file.rename("x", "inner/é")?;
    assert_eq!(file.dataset("to")?.scalar::<Reference>()?, Reference::to("/inner/é"));

    let outside = Link::External { file: other.path.display().to_string(), path: "/x".into() };
    file.root().link("outside", outside)?;
    let refusal = file.root().put("beyond", Reference::to("/outside")).unwrap_err();
    assert!(refusal.cause().contains("in another file"), "{refusal}");
    Ok(())
}

#[cfg(unix)]
#[test]
fn a_child_process_that_is_being_started_keeps_no_lock() -> Result<()> {
    let sample = Sample::new(4);
    let path = sample.path.with_extension("new");
    let is_done = std::sync::atomic::AtomicBool::new(false);
    let write_and_read = || {
        for _ in 0..200 {
            open(&path, Mode::CreateNew)?.close()?;
            open(&path, Mode::Read)?;
            open(&path, Mode::Edit)?.close()?;
            fs::remove_file(&path)?;
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(std::sync::atomic::Ordering::Relaxed) {
                std::process::Command::new("true").status().unwrap();
            }
        });
        let outcome = write_and_read();
        is_done.store(true, std::sync::atomic::Ordering::Relaxed);
        outcome
    })
}
