//! The journal against a vector of bytes, and against files that it doesn't belong to.

use fastrand::Rng;

use super::*;
use crate::signature::{SIGNATURE, is_mark};

struct Sample {
    _folder: tempfile::TempDir,
    path: PathBuf,
    content: Vec<u8>,
}

impl Sample {
    fn new(random: &mut Rng, length: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sample.h5");
        let mut content = vec![0; length];
        random.fill(&mut content);
        content[..8].copy_from_slice(&SIGNATURE);
        fs::write(&path, &content).unwrap();
        Self { _folder: folder, path, content }
    }

    /// One whose edit was cut off after it had overwritten some pages.
    fn cut_off(seed: u64) -> Self {
        let sample = Self::new(&mut Rng::with_seed(seed), 400_000);
        EditedFile::open(&sample.path).unwrap().write_at(100_000, &[7; 200_000]).unwrap();
        assert!(is_mark(&fs::read(&sample.path).unwrap()));
        sample
    }

    fn journal(&self) -> PathBuf {
        journal_path(&self.path).unwrap()
    }

    fn assert_refused(&self, words: &str) {
        let before = (fs::read(&self.path).unwrap(), fs::read(self.journal()).ok());
        for error in [recover(&self.path).err(), EditedFile::open(&self.path).err()] {
            let cause = error.unwrap().to_string();
            assert!(cause.contains(words), "{cause}");
        }
        assert!(before == (fs::read(&self.path).unwrap(), fs::read(self.journal()).ok()));
    }
}

fn read_all(edited: &EditedFile) -> Vec<u8> {
    let mut bytes = vec![1; edited.length().unwrap() as usize];
    edited.read_at(0, &mut bytes).unwrap();
    bytes
}

fn write_at_random(edited: &EditedFile, model: &mut Vec<u8>, random: &mut Rng) {
    let longest = if random.bool() { 300 } else { 150_000 };
    let mut bytes = vec![0; random.usize(1..longest)];
    random.fill(&mut bytes);
    let offset = random.usize(8..model.len() + 5000);
    edited.write_at(offset as u64, &bytes).unwrap();
    model.resize(model.len().max(offset + bytes.len()), 0);
    model[offset..][..bytes.len()].copy_from_slice(&bytes);
}

fn old_content(sample: &Sample) -> Vec<u8> {
    let file = File::open(&sample.path).unwrap();
    let Some(old) = OldContent::find(&file, &sample.journal()).unwrap() else {
        return fs::read(&sample.path).unwrap();
    };
    let mut bytes = vec![0; old.length() as usize];
    old.read_at(&file, 0, &mut bytes).unwrap();
    bytes
}

#[test]
fn random_writes_commits_and_crashes_agree_with_a_vector() {
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let length = random.usize(100..300_000);
        let mut sample = Sample::new(&mut random, length);
        let mut model = sample.content.clone();
        let mut edited = EditedFile::open(&sample.path).unwrap();
        for _ in 0..30 {
            match random.u8(..12) {
                0 => {
                    model.resize(random.usize(100..model.len() + 9000), 0);
                    edited.set_length(model.len() as u64).unwrap();
                    edited.commit().unwrap();
                    sample.content.clone_from(&model);
                }
                1 => edited.roll_back().unwrap(),
                2 => {
                    drop(edited);
                    assert!(old_content(&sample) == sample.content, "seed {seed}");
                    edited = EditedFile::open(&sample.path).unwrap();
                }
                _ => {
                    write_at_random(&edited, &mut model, &mut random);
                    assert!(read_all(&edited) == model, "seed {seed}");
                    continue;
                }
            }
            model.clone_from(&sample.content);
            assert!(fs::read(&sample.path).unwrap() == model, "seed {seed}");
            assert!(!sample.journal().exists());
        }
    }
}

#[test]
fn appending_saves_nothing_and_leaves_the_file_readable() {
    let sample = Sample::new(&mut Rng::with_seed(1), 50_000);
    let edited = EditedFile::open(&sample.path).unwrap();
    for nth in 0..200 {
        edited.write_at(50_000 + nth * 10_000, &[7; 10_000]).unwrap();
    }
    assert!(sample.journal().metadata().unwrap().len() <= 1024);
    assert!(fs::read(&sample.path).unwrap().starts_with(&sample.content));
}

#[test]
fn a_commit_of_no_change_touches_nothing() {
    let sample = Sample::new(&mut Rng::with_seed(1), 50_000);
    let modified = || sample.path.metadata().unwrap().modified().unwrap();
    File::open(&sample.path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    let edited = EditedFile::open(&sample.path).unwrap();
    edited.write_at(100, &sample.content[100..9000]).unwrap();
    edited.commit().unwrap();
    assert_eq!(modified(), std::time::UNIX_EPOCH);
}

#[test]
fn a_second_editor_is_refused() {
    let sample = Sample::new(&mut Rng::with_seed(1), 1000);
    let first = EditedFile::open(&sample.path).unwrap();
    first.write_at(10_000, &[7; 100_000]).unwrap();
    sample.assert_refused("open and locked");
}

#[test]
fn a_copy_recovers_with_its_journal() {
    let sample = Sample::cut_off(1);
    let copy = Sample::new(&mut Rng::with_seed(2), 100);
    fs::copy(&sample.path, &copy.path).unwrap();
    copy.assert_refused("its journal is missing");
    fs::copy(sample.journal(), copy.journal()).unwrap();
    assert!(recover(&copy.path).unwrap());
    assert!(fs::read(&copy.path).unwrap() == sample.content);
    assert!(!recover(&copy.path).unwrap());
}

#[test]
fn a_journal_is_applied_to_no_other_file() {
    let sample = Sample::cut_off(1);
    let sound = Sample::new(&mut Rng::with_seed(2), 400_000);
    fs::copy(sample.journal(), sound.journal()).unwrap();
    sound.assert_refused("delete the journal");

    // This one had the same content, but another edit.
    let twin = Sample::cut_off(1);
    fs::copy(sample.journal(), twin.journal()).unwrap();
    twin.assert_refused("put its own journal there");

    let mut changed = fs::read(&sample.path).unwrap();
    changed[390_000] ^= 1;
    fs::write(&sample.path, changed).unwrap();
    sample.assert_refused("was changed since");
}

#[test]
fn a_damaged_or_newer_journal_is_not_applied() {
    let sample = Sample::cut_off(1);
    let journal = fs::read(sample.journal()).unwrap();
    let changed = |place: usize| {
        let mut bytes = journal.clone();
        bytes[place] += 1;
        bytes
    };
    let cases = [
        (journal[..journal.len() - 4109].to_vec(), "damaged or cut short"),
        (changed(1024), "damaged or cut short"),
        (changed(24), "missing or unfinished"),
        (changed(12), "version 2"),
    ];
    for (bytes, words) in cases {
        fs::write(sample.journal(), bytes).unwrap();
        sample.assert_refused(words);
    }
}
