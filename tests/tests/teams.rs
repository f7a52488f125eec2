//! Writing one file with a team, whose ranks are threads here.

use std::sync::mpsc::{Receiver, Sender, channel};

use hdmf::{Block, DataType, DatasetInfo, Error, File, Format, ObjectPath, Result, Storage, Team};
use hdmf_tests::FORMATS;

const LENGTH: u64 = 20_000_000;
const UNIT: u64 = 900_000;

struct Thread {
    rank: usize,
    peers: Vec<Sender<Vec<u8>>>,
    inbox: Receiver<Vec<u8>>,
}

impl Team for Thread {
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

/// Each rank's outcome, and the blocks that each filled.
fn create(
    path: &std::path::Path,
    format: Format,
    failing: Option<usize>,
) -> (Vec<Result<()>>, Vec<(usize, Block)>) {
    let (peers, inboxes): (Vec<_>, Vec<_>) = (0..3).map(|_| channel()).unzip();
    let (log, filled) = channel();
    let lay_out = |file: &File| {
        let storage = if format == Format::Zarr3 {
            Storage::default().chunks([UNIT / 3]).shards([UNIT])
        } else {
            Storage::default().chunks([UNIT])
        };
        file.root()
            .create_dataset("x", &DatasetInfo::new(DataType::UInt8, [LENGTH]).with_storage(storage))
            .map(|x| vec![x.path().clone()])
    };
    let outcomes = std::thread::scope(|scope| {
        let start = |(rank, inbox)| {
            let (team, log) = (Thread { rank, peers: peers.clone(), inbox }, log.clone());
            let fill = move |_: &ObjectPath, block: &Block| {
                log.send((rank, block.clone())).map_err(Error::caller)?;
                if failing == Some(rank) {
                    Err(Error::invalid("out of luck"))
                } else {
                    Ok(vec![rank as u8 + 1; block.count()?])
                }
            };
            scope.spawn(move || hdmf::create_together(&team, path, format, lay_out, fill))
        };
        inboxes
            .into_iter()
            .enumerate()
            .map(start)
            .collect::<Vec<_>>()
            .into_iter()
            .filter_map(|rank| rank.join().ok())
            .collect()
    });
    (outcomes, filled.try_iter().collect())
}

#[test]
fn every_rank_fills_whole_chunks_and_shards_of_its_own() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for format in FORMATS {
        let path = folder.path().join(format.to_string());
        let (outcomes, mut blocks) = create(&path, format, None);
        assert_eq!(outcomes.into_iter().collect::<Result<Vec<_>>>()?.len(), 3);
        assert!((0..3).all(|rank| blocks.iter().any(|(filler, _)| *filler == rank)));
        blocks.sort_by_key(|(_, block)| block.start()[0]);
        let (x, mut end) = (hdmf::open(&path)?.dataset("x")?, 0);
        for (rank, block) in blocks {
            assert_eq!((block.start()[0], end % UNIT), (end, 0));
            assert!(
                x.read_block(&block)?.is_identical(&vec![rank as u8 + 1; block.count()?].into())
            );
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
        let (outcomes, _) = create(&folder.path().join("out"), format, Some(failing));
        let told = outcomes.iter().filter(|outcome| {
            outcome.as_ref().is_err_and(|error| error.to_string().contains("out of luck"))
        });
        assert_eq!((told.count(), std::fs::read_dir(folder.path())?.count()), (3, 0));
    }
    Ok(())
}
