//! Files whose writer never closed them.

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use hdmf_build::{Error, Result};

use crate::{Options, sys};

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
const OPEN_FOR_WRITING: u8 = 0b001;
const OPEN_FOR_RECORDING: u8 = 0b100;

/// The marks that a writer leaves in the superblock until it closes the file. Only version 3 has any that count.
fn marks(mut file: &fs::File) -> Result<u8> {
    let size = file.metadata()?.len();
    // The superblock comes first, or after a user block whose size is a power of two.
    for offset in std::iter::once(0)
        .chain((9..63).map(|power| 1_u64 << power))
        .take_while(|offset| offset + 12 <= size)
    {
        let mut start = [0; 12];
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(&mut start)?;
        if start.starts_with(SIGNATURE) {
            return Ok(if start[8] >= 3 { start[11] } else { 0 });
        }
    }
    Ok(0)
}

pub(crate) fn is_marked_recording(path: &Path) -> Result<bool> {
    Ok(marks(&fs::File::open(path)?)? & OPEN_FOR_RECORDING != 0)
}

/// Mends an HDF5 file whose writer was killed, and tells whether there was anything to mend.
///
/// It clears the writer's marks and makes the file's stated end cover all that was written. A
/// recording of ours that is still running is refused; one by another program can't be told from a dead one.
pub fn recover(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    let mend = || {
        let file = fs::File::open(path)?;
        if sys::disk::is_marked(&file) {
            return Err(Error::invalid("it is still being written"));
        }
        if marks(&file)? & (OPEN_FOR_WRITING | OPEN_FOR_RECORDING) == 0 {
            return sys::File::open(path, sys::Access::Read, &Options::default()).map(|_| false);
        }
        let handle = sys::File::open(path, sys::Access::Repair, &Options::default())?;
        handle.cover_all()?;
        handle.close()?;
        file.sync_all()?;
        Ok(true)
    };
    mend().map_err(|error| error.in_file(path.display()))
}
