//! Edits of a local store, which are committed whole or undone.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use hdmf_build::{Codec, ErrorKind, File, Mode, Result, Storage};
use hdmf_io_zarr::{Options, Version, open, recover, version_of};
use tempfile::TempDir;

const VERSIONS: [Version; 2] = [Version::V2, Version::V3];
const HIDDEN: &str = "hdmf%edit";

fn growing() -> Storage {
    Storage::default().chunks([2]).max_shape([None])
}

fn store(version: Version) -> Result<TempDir> {
    let folder = tempfile::tempdir()?;
    let mut options = Options::default();
    options.version = version;
    let file = options.open(folder.path(), Mode::Create)?;
    file.root().create_group("probe")?.put_with("data", vec![1_i32, 2, 3, 4], growing())?;
    file.root().put("rate", 30_000.0)?;
    file.close()?;
    Ok(folder)
}

/// Every file with its content, and every folder.
fn listing(root: &Path) -> Result<BTreeMap<PathBuf, Option<Vec<u8>>>> {
    let mut found = BTreeMap::new();
    let mut pending = vec![root.to_owned()];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            for entry in fs::read_dir(&path)? {
                pending.push(entry?.path());
            }
        }
        found.insert(path.clone(), fs::read(path).ok());
    }
    Ok(found)
}

fn values(file: &File, path: &str) -> Result<Vec<i32>> {
    Ok(file.dataset(path)?.read::<i32, hdmf_build::ndarray::Ix1>(..)?.to_vec())
}

fn edit(file: &File) -> Result<()> {
    let mut data = file.dataset("probe/data")?;
    data.write(&[1], vec![20_i32])?;
    data.append(vec![5_i32])?;
    file.root().remove("rate")?;
    file.root().create_group("raw")?;
    file.rename("probe", "raw/probe")
}

fn is_edited(file: &File) -> Result<bool> {
    let is_edited = file.root().entry("rate")?.is_none();
    if is_edited {
        assert_eq!(values(file, "raw/probe/data")?, [1, 20, 3, 4, 5]);
        assert_eq!(file.root().children()?.len(), 1);
    } else {
        assert_eq!(values(file, "probe/data")?, [1, 2, 3, 4]);
        assert_eq!(file.root().children()?.len(), 2);
    }
    Ok(is_edited)
}

#[test]
fn others_see_an_edit_only_once_it_is_committed() -> Result<()> {
    for version in VERSIONS {
        let folder = store(version)?;
        let file = open(folder.path(), Mode::Edit)?;
        edit(&file)?;
        assert!(is_edited(&file)?);
        let reader = open(folder.path(), Mode::Read)?;
        assert!(!is_edited(&reader)?);
        assert_eq!(reader.source().remarks(), []);
        reader.source().confirm_unchanged()?;

        file.flush()?;
        assert!(reader.source().confirm_unchanged().is_err());
        assert!(is_edited(&file)? && is_edited(&open(folder.path(), Mode::Read)?)?);
        assert!(!folder.path().join(HIDDEN).exists());
    }
    Ok(())
}

#[test]
fn a_rollback_leaves_every_byte_and_the_file_open() -> Result<()> {
    for version in VERSIONS {
        let folder = store(version)?;
        let before = listing(folder.path())?;
        let file = open(folder.path(), Mode::Edit)?;
        let transaction = file.begin()?;
        edit(&file)?;
        file.flush()?;
        let undone = file.dataset("raw/probe/data")?;
        assert!(file.begin().is_err() && file.start_recording().is_err());
        transaction.roll_back()?;

        assert_eq!(listing(folder.path())?, before);
        assert!(!is_edited(&file)? && undone.select(..).is_err());
        file.transaction(edit)?;
        assert!(is_edited(&open(folder.path(), Mode::Read)?)?);
    }
    Ok(())
}

#[test]
fn a_drop_commits_unless_it_comes_from_a_panic_or_a_transaction_is_open() -> Result<()> {
    let folder = store(Version::V3)?;
    let before = listing(folder.path())?;
    let panicked = std::panic::catch_unwind(|| {
        let file = open(folder.path(), Mode::Edit).unwrap();
        edit(&file).unwrap();
        panic!("in mid-edit");
    });
    assert!(panicked.is_err());
    assert_eq!(listing(folder.path())?, before);

    let file = open(folder.path(), Mode::Edit)?;
    let transaction = file.begin()?;
    edit(&file)?;
    assert_eq!(file.close().unwrap_err().kind(), ErrorKind::Invalid);
    assert!(transaction.commit().is_err());
    assert_eq!(listing(folder.path())?, before);

    edit(&open(folder.path(), Mode::Edit)?)?;
    assert!(is_edited(&open(folder.path(), Mode::Read)?)?);
    Ok(())
}

#[test]
fn a_commit_that_fails_is_undone_and_no_change_follows() -> Result<()> {
    for version in VERSIONS {
        let folder = store(version)?;
        let before = listing(folder.path())?;
        let file = open(folder.path(), Mode::Edit)?;
        edit(&file)?;
        // This is in the way of the journal.
        fs::create_dir(folder.path().join(HIDDEN).join("idle"))?;

        assert!(file.flush().unwrap_err().cause().contains("undone"));
        assert_eq!(listing(folder.path())?, before);
        assert!(!is_edited(&file)? && file.root().put("late", 1).is_err());
        assert!(file.close().is_err());
        open(folder.path(), Mode::Edit)?.close()?;
    }
    Ok(())
}

#[test]
fn a_damaged_or_lost_journal_is_an_error_but_the_store_can_be_replaced() -> Result<()> {
    for has_journal in [true, false] {
        let folder = store(Version::V3)?;
        let hidden = folder.path().join(HIDDEN);
        fs::create_dir(&hidden)?;
        fs::rename(folder.path().join("zarr.json"), hidden.join("old-zarr.json"))?;
        if has_journal {
            fs::write(hidden.join("journal"), "hdmf-zarr-journal 1\n")?;
        }
        let before = listing(folder.path())?;

        assert_eq!(version_of(folder.path()), Some(Version::V3));
        assert!(open(folder.path(), Mode::Read).is_err());
        assert_eq!(open(folder.path(), Mode::Edit).unwrap_err().kind(), ErrorKind::Corrupt);
        assert_eq!(recover(folder.path()).unwrap_err().kind(), ErrorKind::Corrupt);
        assert_eq!(listing(folder.path())?, before);

        open(folder.path(), Mode::Create)?.close()?;
        assert!(open(folder.path(), Mode::Read)?.root().is_empty()? && !hidden.exists());
    }
    Ok(())
}

#[test]
fn a_second_writer_is_refused() -> Result<()> {
    let folder = store(Version::V3)?;
    let first = open(folder.path(), Mode::Edit)?;
    edit(&first)?;
    for mode in [Mode::Edit, Mode::Append, Mode::Create] {
        assert_eq!(open(folder.path(), mode).unwrap_err().kind(), ErrorKind::Invalid);
    }
    assert!(recover(folder.path()).is_err());
    first.close()?;
    assert!(is_edited(&open(folder.path(), Mode::Edit)?)?);
    Ok(())
}

#[test]
fn an_object_may_have_the_name_of_the_hidden_folder() -> Result<()> {
    let folder = store(Version::V3)?;
    for round in 0..2 {
        let file = open(folder.path(), Mode::Edit)?;
        if round == 0 {
            file.root().put(HIDDEN, vec![7_i32])?;
        }
        file.root().set_attribute("round", round)?;
        file.close()?;
    }
    assert_eq!(values(&open(folder.path(), Mode::Read)?, HIDDEN)?, [7]);
    Ok(())
}

#[test]
fn a_recording_commits_and_then_writes_in_place() -> Result<()> {
    let folder = store(Version::V3)?;
    let file = open(folder.path(), Mode::Edit)?;
    edit(&file)?;
    file.start_recording()?;
    assert!(is_edited(&open(folder.path(), Mode::Read)?)?);
    let reader = open(folder.path(), Mode::Read)?;
    file.dataset("raw/probe/data")?.append(vec![6_i32, 7])?;
    assert!(folder.path().join("raw/probe/data/c/3").exists());
    assert!(!folder.path().join(HIDDEN).exists());
    file.flush()?;
    reader.source().confirm_unchanged()?;
    assert_eq!(values(&reader, "raw/probe/data")?, [1, 20, 3, 4, 5, 6, 7]);
    assert_eq!(file.begin().unwrap_err().kind(), ErrorKind::Unsupported);
    Ok(())
}

#[cfg(unix)]
#[test]
fn a_move_and_an_append_copy_no_chunk() -> Result<()> {
    use std::os::unix::fs::MetadataExt;
    let folder = store(Version::V3)?;
    let old = folder.path().join("probe/data/c/1").metadata()?;
    let file = open(folder.path(), Mode::Edit)?;
    edit(&file)?;
    file.close()?;
    assert_eq!(folder.path().join("raw/probe/data/c/1").metadata()?.ino(), old.ino());
    Ok(())
}

#[test]
fn an_open_array_that_another_writer_cuts_moves_or_replaces_gives_an_error() -> Result<()> {
    let changes: [fn(&File) -> Result<()>; 3] = [
        |file| file.dataset("probe/data")?.resize(&[1]),
        |file| file.rename("probe", "shank"),
        |file| {
            file.group("probe")?.remove("data")?;
            file.group("probe")?.put_with("data", vec![0.5_f32; 4], growing())?;
            Ok(())
        },
    ];
    for version in VERSIONS {
        for change in changes {
            let folder = store(version)?;
            let data = open(folder.path(), Mode::Read)?.dataset("probe/data")?;
            open(folder.path(), Mode::Edit)?.transaction(change)?;
            assert!(data.select(..).is_err() && data.reader().written_chunks().is_err());
        }
    }
    Ok(())
}

#[test]
fn a_reader_never_gets_fill_values_while_commits_run() -> Result<()> {
    let plain = Storage::default().chunks([2]);
    for storage in [plain.clone(), plain.shards([8]).codec(Codec::Zstd(1))] {
        let folder = tempfile::tempdir()?;
        let file = open(folder.path(), Mode::Create)?;
        file.root().put_with("data", vec![1_i32; 16], storage)?;
        file.close()?;
        let reader = open(folder.path(), Mode::Read)?;
        let editor = open(folder.path(), Mode::Edit)?;
        let is_done = AtomicBool::new(false);
        let commit_often = || -> Result<()> {
            for round in 2..20 {
                editor.dataset("data")?.write(&[0], vec![round; 16])?;
                editor.flush()?;
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| {
                let outcome = commit_often();
                is_done.store(true, Ordering::SeqCst);
                outcome
            });
            while !is_done.load(Ordering::SeqCst) {
                for file in [&reader, &open(folder.path(), Mode::Read)?] {
                    assert!(values(file, "data")?.iter().all(|value| (1..20).contains(value)));
                    let written = file.dataset("data")?.reader().written_chunks()?;
                    assert_eq!(written.map(|chunks| chunks.len()), Some(8));
                }
            }
            writer.join().unwrap()
        })?;
    }
    Ok(())
}

/// The values of each array, or `None` for a group, by path.
type Model = BTreeMap<String, Option<Vec<i32>>>;

/// A seeded generator of numbers below a bound.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    /// One of few paths, so that names are often used again.
    fn path(&mut self) -> String {
        (0..=self.below(3)).map(|_| ["/a", "/b"][self.below(2)]).collect()
    }
}

fn change_at_random(file: &File, model: &mut Model, dice: &mut Dice) -> Result<()> {
    let path = dice.path();
    let target = dice.path();
    let is_vacant = |path: &str| {
        let parent = &path[..path.len() - 2];
        !model.contains_key(path) && (parent.is_empty() || model.get(parent) == Some(&None))
    };
    let (parent, name) = (&path[..path.len() - 1], &path[path.len() - 1..]);
    let value = dice.below(1000) as i32 + 1;
    let choice = dice.below(8);
    if is_vacant(&path) {
        let content = (choice < 3).then(|| vec![value; 3]);
        match &content {
            Some(content) => {
                drop(file.group(parent)?.put_with(name, content.clone(), growing())?)
            }
            None => drop(file.group(parent)?.create_group(name)?),
        }
        model.insert(path, content);
    } else if model.contains_key(&path) && is_vacant(&target) && !target.starts_with(&path) {
        file.rename(path.as_str(), target.as_str())?;
        let moved: Vec<_> = model.extract_if(.., |kept, _| kept.starts_with(&path)).collect();
        for (old, content) in moved {
            model.insert(old.replacen(&path, &target, 1), content);
        }
    } else if model.contains_key(&path) && choice < 2 {
        file.group(parent)?.remove(name)?;
        model.retain(|kept, _| !kept.starts_with(&path));
    } else if let Some(Some(content)) = model.get_mut(&path) {
        let mut data = file.dataset(path.as_str())?;
        content.truncate(choice - 2);
        data.resize(&[content.len() as u64])?;
        content.extend([value; 3]);
        data.append(vec![value; 3])?;
    }
    Ok(())
}

fn model_of(file: &File) -> Result<Model> {
    let mut model = Model::new();
    let mut pending = vec![String::new()];
    while let Some(group) = pending.pop() {
        for (name, entry) in file.group(format!("{group}/"))?.children()? {
            let path = format!("{group}/{name}");
            if entry == hdmf_build::backend::Entry::Group {
                model.insert(path.clone(), None);
                pending.push(path);
                continue;
            }
            let content = values(file, &path)?;
            let written = file.dataset(path.as_str())?.reader().written_chunks()?;
            assert_eq!(written.map(|chunks| chunks.len()), Some(content.len().div_ceil(2)));
            model.insert(path, Some(content));
        }
    }
    Ok(model)
}

#[test]
fn random_edits_commits_and_rollbacks_agree_with_a_model() -> Result<()> {
    for (seed, version) in VERSIONS.into_iter().enumerate() {
        let folder = tempfile::tempdir()?;
        let mut options = Options::default();
        options.version = version;
        options.open(folder.path(), Mode::Create)?.close()?;
        let file = open(folder.path(), Mode::Edit)?;
        let mut dice = Dice(seed as u64);
        let mut committed = Model::new();
        for _ in 0..40 {
            let transaction = file.begin()?;
            let mut model = committed.clone();
            for _ in 0..dice.below(40) {
                change_at_random(&file, &mut model, &mut dice)?;
            }
            assert_eq!(model_of(&file)?, model);
            if dice.below(4) == 0 {
                transaction.roll_back()?;
            } else {
                transaction.commit()?;
                committed = model;
            }
            assert_eq!(model_of(&file)?, committed);
            let reader = open(folder.path(), Mode::Read)?;
            assert_eq!(model_of(&reader)?, committed);
            assert_eq!(reader.source().remarks(), []);
        }
    }
    Ok(())
}
