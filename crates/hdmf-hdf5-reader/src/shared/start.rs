//! What the start of an HDF5 file says of its last writer.

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, Result};

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
const VERSION_AT: usize = 8;
const ADDRESS_SIZE_AT: usize = 9;
const MARKS_AT: usize = 11;
const ADDRESSES_AT: usize = 12;
/// The bytes of a superblock of version 3 up to its stated end of file, with addresses of 8 bytes.
const NEEDED_BYTES: usize = 36;

const OPEN_FOR_WRITING: u8 = 0b001;
const OPEN_FOR_RECORDING: u8 = 0b100;

/// Why a file can't be opened at all.
#[derive(Debug, thiserror::Error)]
pub enum OpenFailure {
    #[error("another program has the file open and locked")]
    Locked,
    #[error("it is being recorded, or its writer was cut off; `hdmf recover` mends that")]
    LeftOpen,
    #[error("this is not an HDF5 file")]
    NoSignature,
}

impl From<OpenFailure> for Error {
    fn from(failure: OpenFailure) -> Self {
        let kind = match failure {
            OpenFailure::Locked | OpenFailure::LeftOpen => ErrorKind::Io,
            OpenFailure::NoSignature => ErrorKind::Corrupt,
        };
        Self::wrap(kind, failure)
    }
}

/// Only a superblock of version 3 has marks that count, so every other has none here.
#[derive(Default)]
pub struct FileStart {
    /// Where the superblock is; `None` if this is no HDF5 file.
    pub offset: Option<u64>,
    /// The writer leaves these until it closes the file.
    marks: u8,
    /// The length of the file when it was last flushed.
    pub stated_length: u64,
}

impl FileStart {
    pub fn read(file: &dyn ByteSource) -> Result<Self> {
        let size = file.size();
        // It comes first, or after a user block whose size is a power of two.
        let offsets = std::iter::once(0).chain((9..63).map(|power| 1_u64 << power));
        for offset in offsets.take_while(|offset| offset + NEEDED_BYTES as u64 <= size) {
            let mut bytes = [0; NEEDED_BYTES];
            file.read_at(offset, &mut bytes)?;
            if bytes.starts_with(SIGNATURE) {
                return Ok(Self { offset: Some(offset), ..Self::parse(&bytes) });
            }
        }
        Ok(Self::default())
    }

    fn parse(bytes: &[u8; NEEDED_BYTES]) -> Self {
        if bytes[VERSION_AT] < 3 {
            return Self::default();
        }
        // The stated end is the third address, after the base and the extension.
        let width = usize::from(bytes[ADDRESS_SIZE_AT]).min(size_of::<u64>());
        let mut end = [0; size_of::<u64>()];
        end[..width].copy_from_slice(&bytes[ADDRESSES_AT + 2 * width..][..width]);
        Self { offset: None, marks: bytes[MARKS_AT], stated_length: u64::from_le_bytes(end) }
    }

    pub fn is_marked_recording(&self) -> bool {
        self.marks & OPEN_FOR_RECORDING != 0
    }

    pub fn is_marked_open(&self) -> bool {
        self.marks & (OPEN_FOR_WRITING | OPEN_FOR_RECORDING) != 0
    }
}
