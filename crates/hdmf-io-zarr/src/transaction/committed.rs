//! A local store for reading, which shows what was last committed and writes nothing.
//!
//! A commit takes files away for a moment, so a file counts as absent only if no commit has run
//! meanwhile. Every commit moves the root's metadata first and last, which is how that shows.

use std::sync::{Arc, Mutex};

use hdmf_build::Result;
use hdmf_build::store::{Part, Store};
use hdmf_build::support::lock;

use super::disk::Turn;
use super::error::TransactionError;
use super::hidden::{JOURNAL, OUTERMOST};
use super::mark::Mark;
use super::recovery::{has_journal, old_view, read_journal};
use super::view::View;
use crate::names::{self, EDIT_FOLDER};
use crate::store::{self, Folder};

/// How often something is tried, while each attempt meets another commit.
const ATTEMPTS: usize = 100;

pub(crate) struct Committed {
    folder: Folder,
    first: Arc<Snapshot>,
    latest: Mutex<Arc<Snapshot>>,
}

/// A view of the committed content, which is true for as long as its marks hold.
struct Snapshot {
    view: View,
    marks: Vec<Mark>,
    /// How many snapshots came before this one.
    generation: u64,
}

impl Snapshot {
    fn take(folder: &Folder, generation: u64) -> Result<Self> {
        for _ in 0..ATTEMPTS {
            let marks = root_marks(folder)?;
            if !has_journal(folder)? {
                return Ok(Self { view: View::default(), marks, generation });
            }
            // A journal that is still there after this wait has lost its writer.
            let _turn = Turn::to_look(folder);
            let marks = vec![Mark::of(folder, JOURNAL)?, Mark::of(folder, EDIT_FOLDER)?];
            let view = read_journal(folder)
                .and_then(|journal| journal.map(|journal| old_view(folder, &journal)).transpose());
            if all_hold(&marks, folder)?
                && let Some(view) = view?
            {
                return Ok(Self { view, marks, generation });
            }
        }
        Err(TransactionError::Restless.into())
    }
}

/// The mark of the file that a commit moves first. Without any, it is that there is still no root and no commit.
fn root_marks(folder: &Folder) -> Result<Vec<Mark>> {
    let mut absences = Vec::new();
    for name in OUTERMOST {
        let mark = Mark::of(folder, name)?;
        if mark.is_present() {
            return Ok(vec![mark]);
        }
        absences.push(mark);
    }
    absences.insert(0, Mark::of(folder, JOURNAL)?);
    Ok(absences)
}

fn all_hold(marks: &[Mark], folder: &Folder) -> Result<bool> {
    for mark in marks {
        if !mark.still_holds(folder)? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Committed {
    pub(crate) fn open(folder: Folder) -> Result<Self> {
        let first = Arc::new(Snapshot::take(&folder, 0)?);
        Ok(Self { folder, latest: Mutex::new(first.clone()), first })
    }

    /// A number that starts at 0, and grows whenever the store is found to have changed.
    pub(crate) fn generation(&self) -> Result<u64> {
        let snapshot = self.snapshot();
        if all_hold(&snapshot.marks, &self.folder)? {
            return Ok(snapshot.generation);
        }
        self.replace(&snapshot)?;
        Ok(self.snapshot().generation)
    }

    fn snapshot(&self) -> Arc<Snapshot> {
        lock(&self.latest).clone()
    }

    fn replace(&self, outdated: &Snapshot) -> Result<()> {
        let mut latest = lock(&self.latest);
        if latest.generation == outdated.generation {
            *latest = Arc::new(Snapshot::take(&self.folder, outdated.generation + 1)?);
        }
        Ok(())
    }

    /// Reads until no commit has come between, or the answer is one that `needs_no_proof`.
    fn read<T>(
        &self,
        read: impl Fn(&View) -> Result<T>,
        needs_no_proof: impl Fn(&T) -> bool,
    ) -> Result<T> {
        for _ in 0..ATTEMPTS {
            let snapshot = self.snapshot();
            let outcome = read(&snapshot.view);
            let is_sure = snapshot.view.is_plain() && outcome.as_ref().is_ok_and(&needs_no_proof);
            if is_sure || all_hold(&snapshot.marks, &self.folder)? {
                return outcome;
            }
            self.replace(&snapshot)?;
        }
        Err(TransactionError::Restless.into())
    }

    /// A listing never shows by itself that nothing is missing from it.
    fn list<T>(&self, list: impl Fn(&View) -> Result<T>) -> Result<T> {
        self.read(list, |_| false)
    }
}

/// A chunk that is there is whole, and its array is checked once all of a block has been read.
fn is_found_chunk(key: &str, answer: &Option<Vec<u8>>) -> bool {
    answer.is_some() && !names::is_reserved(store::name_in(key))
}

#[deny(clippy::missing_trait_methods)]
impl Store for Committed {
    fn location(&self) -> &str {
        self.folder.location()
    }

    fn is_remote(&self) -> bool {
        self.folder.is_remote()
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        let read = |view: &View| view.get_part(&self.folder, key, part.clone());
        self.read(read, |answer| is_found_chunk(key, answer))
    }

    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.get_part(key, Part::All)
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        let are_found = |answers: &Vec<_>| {
            parts.iter().zip(answers).all(|((key, _), answer)| is_found_chunk(key, answer))
        };
        self.read(|view| view.get_many(&self.folder, parts), are_found)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        self.list(|view| view.folders(&self.folder, folder))
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        self.list(|view| view.files(&self.folder, folder)).map(Some)
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        self.list(|view| view.count_files(&self.folder, folder))
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.folder.stamp()
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.folder.confirm_unchanged()?;
        for mark in &self.first.marks {
            if !mark.is_unmodified(&self.folder)? {
                return Err(TransactionError::Edited.into());
            }
        }
        Ok(())
    }
}
