//! Reading all of an HDF5 file that is held in memory.

use std::ops::Range;
use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, Entry, Source};
use hdmf_build::store::ByteSource;
use hdmf_build::{Block, Error, ObjectPath, Result, limits};

/// A damaged shape or type may declare a dataset of any size, and asking for all of it is the
/// caller's own choice.
const MOST_BYTES_READ: u64 = 1 << 16;
const LONGEST_AXIS_READ: u64 = 64;

struct Bytes(Vec<u8>);

impl Bytes {
    fn get(&self, range: &Range<u64>) -> Result<&[u8]> {
        let part = self.0.get(range.start as usize..range.end as usize);
        part.ok_or_else(|| Error::corrupt("the range is past the end"))
    }
}

impl ByteSource for Bytes {
    fn location(&self) -> &str {
        "input"
    }

    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        buffer.copy_from_slice(self.get(&(offset..offset + buffer.len() as u64))?);
        Ok(())
    }

    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        ranges.iter().map(|range| Ok(self.get(range)?.to_vec())).collect()
    }
}

/// Goes on past damaged objects, as a user would, and gives the first error.
pub(crate) fn read_everything(input: &[u8]) -> Result<()> {
    let file = hdmf_hdf5_reader::open_bytes(Arc::new(Bytes(input.to_vec())))?;
    read_group(file.source().as_ref(), &ObjectPath::root())
}

fn read_group(source: &dyn Source, group: &ObjectPath) -> Result<()> {
    let mut outcome = read_attributes(source, group);
    outcome = outcome.and(source.entry(&group.join("member 3")).map(drop));
    for (name, entry) in source.children(group)? {
        let path = group.join(&name);
        outcome = outcome.and(match entry {
            Entry::Group if path.segments().count() < limits::GROUP_DEPTH => {
                read_group(source, &path)
            }
            Entry::Dataset => {
                let values = source.reader(&path).and_then(|reader| read_dataset(reader.as_ref()));
                read_attributes(source, &path).and(values)
            }
            Entry::Unreadable(cause) => Err(Error::corrupt(cause)),
            _ => Ok(()),
        });
    }
    outcome
}

fn read_attributes(source: &dyn Source, path: &ObjectPath) -> Result<()> {
    let mut outcome = Ok(());
    for name in source.attribute_names(path)? {
        outcome = outcome.and(source.attribute(path, &name).map(drop));
    }
    outcome
}

fn read_dataset(reader: &dyn DatasetReader) -> Result<()> {
    let info = reader.info();
    let listing = reader.written_chunks().and(reader.stored_bytes());
    let axes = info.shape.axes().iter();
    let first = Block::new(axes.clone().map(|length| 0..LONGEST_AXIS_READ.min(*length)));
    let last = Block::new(axes.map(|length| length.saturating_sub(2)..*length));
    for block in [first, last] {
        if block.is_empty() || block.bytes(info.dtype.typical_size()) > MOST_BYTES_READ {
            continue;
        }
        let values = reader.read(&block)?;
        assert!(values.check(&info.dtype, block.count()?).is_ok(), "{info:?}");
        if let Some(encoded) = reader.encoded() {
            encoded.read_chunks(&[info.grid()?.cells_touching(&block).start().to_vec()])?;
        }
    }
    listing.map(drop)
}
