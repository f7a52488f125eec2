//! Where the values that are written to an overlay are kept: in memory, and then in a temporary file.

use std::fs;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use hdmf_build::support::lock;
use hdmf_build::{ByteOrder, DataType, Error, Result, Values};

const MEMORY_BYTES: u64 = 16 << 20;

#[derive(Default)]
pub(super) struct Spill {
    /// The bytes of all values that were ever kept.
    kept_bytes: AtomicU64,
    /// It has no name, so it vanishes with the process.
    file: Mutex<Option<fs::File>>,
}

pub(super) enum Kept {
    InMemory(Values),
    InFile { offset: u64, bytes: usize, count: usize },
}

impl Spill {
    pub(super) fn keep(&self, values: Values, dtype: &DataType) -> Result<Kept> {
        // References share the text of their paths, and are few.
        if dtype.has_references() {
            return Ok(Kept::InMemory(values));
        }
        let mut packed = Vec::new();
        pack(&values, &mut packed)?;
        let size = packed.len() as u64;
        if self.kept_bytes.fetch_add(size, Ordering::Relaxed) + size <= MEMORY_BYTES {
            return Ok(Kept::InMemory(values));
        }
        let offset = self.with_file(|file| {
            let offset = file.seek(SeekFrom::End(0))?;
            file.write_all(&packed)?;
            Ok(offset)
        })?;
        Ok(Kept::InFile { offset, bytes: packed.len(), count: values.len() })
    }

    /// Calls `look` with the values.
    pub(super) fn visit(
        &self,
        kept: &Kept,
        dtype: &DataType,
        look: impl FnOnce(&Values) -> Result<()>,
    ) -> Result<()> {
        match *kept {
            Kept::InMemory(ref values) => look(values),
            Kept::InFile { offset, bytes, count } => {
                let mut packed = vec![0; bytes];
                self.with_file(|file| {
                    file.seek(SeekFrom::Start(offset))?;
                    file.read_exact(&mut packed)
                })?;
                look(&unpack(dtype, count, &mut packed.as_slice())?)
            }
        }
    }

    fn with_file<T>(&self, work: impl FnOnce(&mut fs::File) -> std::io::Result<T>) -> Result<T> {
        let explain = |error| {
            let folder = std::env::temp_dir();
            Error::from(error)
                .context(format!("the overlay's temporary file in {}", folder.display()))
        };
        let mut slot = lock(&self.file);
        let file = match &mut *slot {
            Some(file) => file,
            None => slot.insert(tempfile::tempfile().map_err(explain)?),
        };
        work(file).map_err(explain)
    }
}

fn pack(values: &Values, packed: &mut Vec<u8>) -> Result<()> {
    match values {
        Values::Text(texts) => {
            for text in texts.iter() {
                packed.extend(text.len().to_ne_bytes());
                packed.extend_from_slice(text);
            }
        }
        Values::Compound(columns) => {
            for column in columns {
                pack(column, packed)?;
            }
        }
        Values::Array { items, .. } => pack(items, packed)?,
        Values::Sequence(lists) => {
            for list in lists {
                packed.extend(list.len().to_ne_bytes());
                pack(list, packed)?;
            }
        }
        plain => {
            let unknown = || Error::unsupported("an overlay can't keep values of this type");
            packed.extend_from_slice(plain.as_bytes().ok_or_else(unknown)?);
        }
    }
    Ok(())
}

fn unpack(dtype: &DataType, count: usize, packed: &mut &[u8]) -> Result<Values> {
    let mut values = Values::zeros(dtype, 0)?;
    match (&mut values, dtype) {
        (Values::Text(texts), _) => {
            for _ in 0..count {
                let length = take_length(packed)?;
                texts.push(take(packed, length)?);
            }
        }
        (Values::Compound(columns), DataType::Compound(fields)) => {
            for (column, field) in columns.iter_mut().zip(fields) {
                *column = unpack(&field.dtype, count, packed)?;
            }
        }
        (Values::Array { width, items }, DataType::Array { element, .. }) => {
            **items = unpack(element, count * *width, packed)?;
        }
        (Values::Sequence(lists), DataType::Sequence(element)) => {
            for _ in 0..count {
                let length = take_length(packed)?;
                lists.push(unpack(element, length, packed)?);
            }
        }
        _ => {
            let size = dtype.size().ok_or_else(damaged)?;
            let bytes = take(packed, size.saturating_mul(count))?;
            return Values::from_bytes(dtype, bytes, ByteOrder::NATIVE);
        }
    }
    Ok(values)
}

fn take<'a>(packed: &mut &'a [u8], bytes: usize) -> Result<&'a [u8]> {
    packed.split_off(..bytes).ok_or_else(damaged)
}

fn take_length(packed: &mut &[u8]) -> Result<usize> {
    let (length, rest) = packed.split_first_chunk().ok_or_else(damaged)?;
    *packed = rest;
    Ok(usize::from_ne_bytes(*length))
}

fn damaged() -> Error {
    Error::corrupt("the overlay's temporary file is damaged")
}

#[test]
fn values_of_every_layout_come_back_from_the_file() -> Result<()> {
    use hdmf_build::Field;

    let pair = DataType::Array { element: Box::new(DataType::Bool), shape: vec![2] };
    let dtype = DataType::Compound(vec![
        Field::new("text", DataType::UTF8),
        Field::new("pair", pair),
        Field::new("list", DataType::Sequence(Box::new(DataType::Int16))),
    ]);
    let values = Values::Compound(vec![
        Values::Text(["", "é"].into_iter().collect()),
        Values::Array { width: 2, items: Box::new(vec![true, false, false, true].into()) },
        Values::Sequence(vec![vec![1_i16, -2].into(), Values::Int16(Vec::new())]),
    ]);
    let spill = Spill { kept_bytes: MEMORY_BYTES.into(), file: Mutex::default() };
    let kept = spill.keep(values.clone(), &dtype)?;
    assert!(matches!(kept, Kept::InFile { .. }));
    spill.visit(&kept, &dtype, |found| {
        assert_eq!(*found, values);
        Ok(())
    })
}
