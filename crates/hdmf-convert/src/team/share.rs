//! Filling a rank's share of the large datasets.

use std::path::Path;
use std::sync::{Arc, mpsc};

use hdmf_build::backend::DatasetWriter;
use hdmf_build::{DatasetInfo, File, Mode, ObjectPath, Result};

use super::messages::{agree, gather};
use super::plan::{Layouts, layout_of};
use super::relay::{Inbox, Relay, can_be_relayed};
use crate::copy::{Copier, Destination};
use crate::{Target, Team};

/// How many encoded chunks may wait to be sent.
const OUTBOX_MESSAGES: usize = 2;

pub(super) fn fill(
    team: &dyn Team,
    target: &dyn Target,
    path: &Path,
    copier: &Copier<'_>,
    source: &File,
    layouts: &Layouts,
) -> Result<()> {
    let location = path.display().to_string();
    let has_many_writers = target.has_many_writers();
    let file = if team.rank() == 0 || has_many_writers {
        target.open(path, Mode::Edit).map(Some).map_err(|error| error.in_file(&location))
    } else {
        Ok(None)
    };
    let file = agree(team, file)?;
    let (sender, outbox) = mpsc::sync_channel(OUTBOX_MESSAGES);
    let share = Share {
        rank: team.rank() as u64,
        ranks: team.size() as u64,
        has_many_writers,
        layouts,
        file: file.as_ref(),
        location: &location,
        sender,
    };
    let mut inbox = Inbox::new(file.as_ref(), &location, layouts, team.size());
    std::thread::scope(|scope| {
        // The work runs beside this thread, which is the only one that may talk.
        let work = scope.spawn(move || share.copy(copier, source));
        let finish = || {
            let sent = send_all(team, outbox);
            let copied = work.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            sent.and(copied)
        };
        gather(team, finish, |message| inbox.store(message), &[])
    })?;
    drop(inbox);
    file.map_or(Ok(()), File::close)
}

/// It drops the outbox even if it fails, so that the work doesn't wait for room in it.
fn send_all(team: &dyn Team, outbox: mpsc::Receiver<Vec<u8>>) -> Result<()> {
    for message in outbox {
        team.send(0, &message)?;
    }
    Ok(())
}

/// The parts that one rank copies, and where it puts them.
struct Share<'a> {
    rank: u64,
    ranks: u64,
    has_many_writers: bool,
    layouts: &'a Layouts,
    /// The destination, if this rank may write it.
    file: Option<&'a File>,
    location: &'a str,
    sender: mpsc::SyncSender<Vec<u8>>,
}

impl Share<'_> {
    /// It takes `self`, as dropping the sender is what ends the outbox.
    fn copy(self, copier: &Copier<'_>, source: &File) -> Result<()> {
        let destination = Destination {
            location: self.location,
            open: &|path| self.open(path),
            is_mine: &|path, nth| self.is_mine(path, nth),
            journal: None,
        };
        copier.copy_share(source, &destination)
    }

    /// The first rank keeps what the others could neither write nor send to it.
    fn is_mine(&self, path: &ObjectPath, nth: u64) -> bool {
        let is_shared = self.has_many_writers || self.layouts.get(path).is_some_and(can_be_relayed);
        if is_shared { nth % self.ranks == self.rank } else { self.rank == 0 }
    }

    fn open(&self, path: &ObjectPath) -> Result<(DatasetInfo, Arc<dyn DatasetWriter>)> {
        let info = layout_of(self.layouts, path)?.clone();
        let writer = match self.file {
            Some(file) => file.sink()?.writer(path)?,
            None => Arc::new(Relay::new(path.clone(), info.clone(), self.sender.clone())),
        };
        Ok((info, writer))
    }
}
