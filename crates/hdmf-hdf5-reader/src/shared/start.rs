//! What the start of an HDF5 file says of its last writer.

use hdf5_reader::checksum::jenkins_lookup3;
use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, Result};
use hdmf_hdf5_journal::{Failure, SIGNATURE, is_mark, places_of_signature};

/// More than any version of the superblock takes.
pub const SUPERBLOCK_BYTES: usize = 128;

const OLD_MARKS_AT: usize = 20;
const VERSION_AT: usize = 8;
const ADDRESS_SIZE_AT: usize = 9;
const MARKS_AT: usize = 11;
const ADDRESSES_AT: usize = 12;
/// The bytes of a superblock of version 3 up to its stated end of file, with addresses of 8 bytes.
const NEEDED_BYTES: usize = 36;

const OPEN_FOR_WRITING: u8 = 0b001;
const OPEN_FOR_RECORDING: u8 = 0b100;

/// The error for a file whose superblock says that a writer has it open.
pub fn left_open() -> Error {
    let cause = "it is being recorded, or its writer was cut off; `hdmf recover` mends that";
    Error::new(ErrorKind::Io, cause)
}

/// Makes a superblock say that no writer has the file open, and gives the bytes that this concerns.
pub fn clear_writers_marks(superblock: &mut [u8; SUPERBLOCK_BYTES]) -> &[u8] {
    if superblock[VERSION_AT] < 2 {
        superblock[OLD_MARKS_AT] = 0;
        return &superblock[..=OLD_MARKS_AT];
    }
    superblock[MARKS_AT] = 0;
    // Four addresses come before the checksum.
    let end = ADDRESSES_AT + 4 * usize::from(superblock[ADDRESS_SIZE_AT]).min(size_of::<u128>());
    let checksum = jenkins_lookup3(&superblock[..end]).to_le_bytes();
    superblock[end..][..checksum.len()].copy_from_slice(&checksum);
    &superblock[..end + checksum.len()]
}

/// Only a superblock of version 3 has marks that count, so every other has none here.
#[derive(Default)]
pub struct FileStart {
    /// Where the superblock is; `None` if this is no HDF5 file.
    offset: Option<u64>,
    /// An edit has put its mark in place of the signature.
    is_half_edited: bool,
    /// The writer leaves these until it closes the file.
    marks: u8,
    /// The length of the file when it was last flushed.
    pub stated_length: u64,
}

impl FileStart {
    pub fn read(file: &dyn ByteSource) -> Result<Self> {
        let size = file.size();
        for offset in
            places_of_signature().take_while(|offset| offset + NEEDED_BYTES as u64 <= size)
        {
            let mut bytes = [0; NEEDED_BYTES];
            file.read_at(offset, &mut bytes)?;
            if bytes.starts_with(&SIGNATURE) {
                return Ok(Self { offset: Some(offset), ..Self::parse(&bytes) });
            }
            if is_mark(&bytes) {
                return Ok(Self { is_half_edited: true, ..Self::default() });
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
        Self { marks: bytes[MARKS_AT], stated_length: u64::from_le_bytes(end), ..Self::default() }
    }

    /// Where the superblock is; an error if the file has none that can be trusted.
    pub fn offset(&self) -> Result<u64> {
        let failure = if self.is_half_edited { Failure::NoJournal } else { Failure::NoSignature };
        Ok(self.offset.ok_or(failure)?)
    }

    pub fn is_marked_recording(&self) -> bool {
        self.marks & OPEN_FOR_RECORDING != 0
    }

    pub fn is_marked_open(&self) -> bool {
        self.marks & (OPEN_FOR_WRITING | OPEN_FOR_RECORDING) != 0
    }
}
