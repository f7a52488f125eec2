//! Writing one file with a team, whose ranks are threads here.

use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};

use hdmf::{Block, DataType, DatasetInfo, Error, File, Format, ObjectPath, Result, Storage, Team};
use hdmf_tests::{FORMATS, assert_refused};

const RANKS: usize = 3;
const LENGTH: u64 = 20_000_000;
/// The length of what no two ranks may share, which is a shard in Zarr v3 and otherwise a chunk.
const UNIT: u64 = 900_000;

struct ThreadRank {
    rank: usize,
    peers: Vec<Sender<Vec<u8>>>,
    inbox: Receiver<Vec<u8>>,
}

impl Team for ThreadRank {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.peers.len()
    }

    fn send(&self, rank: usize, message: &[u8]) -> Result<()> {
        self.peers[rank].send(message.to_vec()).map_err(Error::caller)
    }

    fn receive(&self) -> Result<Vec<u8>> {
        self.inbox.recv().map_err(Error::caller)
    }
}

/// A block, and the rank that filled it.
struct FilledBlock {
    rank: usize,
    block: Block,
}

/// What came of writing one file with a team.
struct TeamRun {
    /// The outcome of each rank.
    outcomes: Vec<Result<()>>,
    filled: Vec<FilledBlock>,
}

fn lay_out(file: &File, format: Format) -> Result<Vec<ObjectPath>> {
    let storage = if format == Format::Zarr3 {
        Storage::default().chunks([UNIT / 3]).shards([UNIT])
    } else {
        Storage::default().chunks([UNIT])
    };
    let info = DatasetInfo::new(DataType::UInt8, [LENGTH]).with_storage(storage);
    let dataset = file.root().create_dataset("x", &info)?;
    Ok(vec![dataset.path().clone()])
}

/// The values tell which rank wrote them, and none is the fill value.
fn values_of(rank: usize, block: &Block) -> Result<Vec<u8>> {
    Ok(vec![rank as u8 + 1; block.count()?])
}

fn create(path: &Path, format: Format, failing_rank: Option<usize>) -> TeamRun {
    let (peers, inboxes): (Vec<_>, Vec<_>) = (0..RANKS).map(|_| channel()).unzip();
    let (log, filled) = channel();
    let outcomes = std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for (rank, inbox) in inboxes.into_iter().enumerate() {
            let team = ThreadRank { rank, peers: peers.clone(), inbox };
            let log = log.clone();
            let fill = move |_: &ObjectPath, block: &Block| {
                log.send(FilledBlock { rank, block: block.clone() }).map_err(Error::caller)?;
                if failing_rank == Some(rank) {
                    return Err(Error::invalid("out of luck"));
                }
                values_of(rank, block)
            };
            threads.push(scope.spawn(move || {
                hdmf::create_together(&team, path, format, |file| lay_out(file, format), fill)
            }));
        }
        threads.into_iter().map(|thread| thread.join().expect("no rank panics")).collect()
    });
    TeamRun { outcomes, filled: filled.try_iter().collect() }
}

#[test]
fn every_rank_fills_whole_chunks_and_shards_of_its_own() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for format in FORMATS {
        let path = folder.path().join(format.to_string());
        let TeamRun { outcomes, mut filled } = create(&path, format, None);
        assert_eq!(outcomes.into_iter().collect::<Result<Vec<_>>>()?.len(), RANKS);
        for rank in 0..RANKS {
            assert!(filled.iter().any(|part| part.rank == rank));
        }

        filled.sort_by_key(|part| part.block.start()[0]);
        let dataset = hdmf::open(&path)?.dataset("x")?;
        let mut end = 0;
        for FilledBlock { rank, block } in filled {
            assert_eq!(block.start()[0], end);
            assert_eq!(end % UNIT, 0);
            assert!(dataset.read_block(&block)?.is_identical(&values_of(rank, &block)?.into()));
            end += block.shape()[0];
        }
        assert_eq!(end, LENGTH);
    }
    Ok(())
}

#[test]
fn one_failure_is_every_ranks_and_leaves_nothing() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for (format, failing) in [(Format::Hdf5, 0), (Format::Hdf5, 2), (Format::Zarr3, 1)] {
        let run = create(&folder.path().join("out"), format, Some(failing));
        assert_eq!(run.outcomes.len(), RANKS);
        for outcome in run.outcomes {
            assert_refused(outcome, "out of luck");
        }
        assert_eq!(std::fs::read_dir(folder.path())?.count(), 0);
    }
    Ok(())
}
