//! The ranks of an MPI job as a team that writes one file.

use std::time::Duration;

use hdmf_build::{Error, Result};
use hdmf_convert::Team;
use mpi::environment::Universe;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

/// MPI's own waiting spins, and would take a core from the work.
const POLL: Duration = Duration::from_micros(200);

/// All ranks of the job that this process is part of. Use it from the thread that made it.
pub struct Mpi {
    /// A communicator of our own, so that our messages never meet the program's.
    ranks: SimpleCommunicator,
    /// It ends MPI when dropped, if we started it.
    _universe: Option<Universe>,
}

impl Mpi {
    /// Joins the job, starting MPI unless the program already has. Every rank must call it.
    pub fn world() -> Self {
        let universe =
            mpi::initialize_with_threading(mpi::Threading::Funneled).map(|(universe, _)| universe);
        Self { ranks: SimpleCommunicator::world().duplicate(), _universe: universe }
    }
}

impl Team for Mpi {
    fn rank(&self) -> usize {
        self.ranks.rank() as usize
    }

    fn size(&self) -> usize {
        self.ranks.size() as usize
    }

    fn send(&self, rank: usize, message: &[u8]) -> Result<()> {
        if message.len() > i32::MAX as usize {
            return Err(Error::limit("the size of a chunk that is sent between ranks", "2 GiB"));
        }
        self.ranks.process_at_rank(rank as i32).send(message);
        Ok(())
    }

    fn receive(&self) -> Result<Vec<u8>> {
        loop {
            if let Some(found) = self.ranks.any_process().immediate_matched_probe() {
                let (message, _status) = found.matched_receive_vec();
                return Ok(message);
            }
            std::thread::sleep(POLL);
        }
    }
}

impl std::fmt::Debug for Mpi {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Mpi(rank {} of {})", self.rank(), self.size())
    }
}
