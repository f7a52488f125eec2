//! Comparing all that the two readers of HDF5 say of a file.

use std::fmt::Debug;
use std::path::Path;

use hdmf::backend::{DatasetReader, Entry, Source};
use hdmf::{Block, ErrorKind, Hdf5Reader, ObjectPath, OpenOptions, Result, Values, limits};

const BLOCK_BYTES: u64 = 16 << 20;
/// Some test files declare datasets of terabytes, of which the start is enough.
const MOST_BLOCKS: usize = 32;
const MOST_CHUNKS: usize = 4096;

/// How far the reader in Rust, with no fallback, agrees with libhdf5.
#[derive(Debug, Default)]
pub struct Agreement {
    /// The groups and datasets that were compared.
    pub objects: usize,
    /// What only libhdf5 reads.
    pub fallbacks: Vec<String>,
    /// What only the reader in Rust reads.
    pub refused_by_libhdf5: Vec<String>,
    /// Where they give different answers, or where Rust calls damaged what libhdf5 reads.
    pub differences: Vec<String>,
}

/// Asks both readers every question about the HDF5 file at `path`.
pub fn compare_readers(path: &Path) -> Agreement {
    let open = |reader| {
        let mut options = OpenOptions::default();
        options.hdf5_reader = Some(reader);
        options.open(path)
    };
    let mut agreement = Agreement::default();
    let files = agreement.both("opening", open(Hdf5Reader::Rust), open(Hdf5Reader::Libhdf5));
    if let Some([rust, library]) = files {
        agreement.compare_group([&**rust.source(), &**library.source()], &ObjectPath::root());
    }
    agreement
}

fn are_identical([a, b]: [&Values; 2]) -> bool {
    a.is_identical(b)
}

/// A block that leaves out the first and the last position along each long axis.
fn inner_part(block: &Block) -> Block {
    Block::new(block.ranges().map(|range| match range.end - range.start {
        0..3 => range,
        _ => range.start + 1..range.end - 1,
    }))
}

impl Agreement {
    /// Both answers, if there are two.
    fn both<T>(&mut self, what: &str, rust: Result<T>, library: Result<T>) -> Option<[T; 2]> {
        match (rust, library) {
            (Ok(rust), Ok(library)) => return Some([rust, library]),
            (Err(_), Err(_)) => {}
            (Err(error), Ok(_)) if error.kind() == ErrorKind::Unsupported => {
                self.fallbacks.push(format!("{what}: {}", error.cause()));
            }
            (Err(error), Ok(_)) => self.differences.push(format!("{what}: Rust: {error}")),
            (Ok(_), Err(error)) => self.refused_by_libhdf5.push(format!("{what}: {error}")),
        }
        None
    }

    fn expect_equal<T: PartialEq + Debug>(&mut self, what: &str, [rust, library]: &[T; 2]) {
        if rust != library {
            self.differences.push(format!("{what}: {rust:?} in Rust, {library:?} in libhdf5"));
        }
    }

    /// Asks both, and gives the answer of Rust if there are two.
    fn compare<'a, S: ?Sized, T: PartialEq + Debug>(
        &mut self,
        what: &str,
        [rust, library]: [&'a S; 2],
        question: impl Fn(&'a S) -> Result<T>,
    ) -> Option<T> {
        let answers = self.both(what, question(rust), question(library))?;
        self.expect_equal(what, &answers);
        let [answer, _] = answers;
        Some(answer)
    }

    fn compare_group(&mut self, sources: [&dyn Source; 2], group: &ObjectPath) {
        self.compare_attributes(sources, group);
        let absent = group.join("no such name");
        self.compare(absent.as_str(), sources, |source| source.entry(&absent));
        // The words for what is damaged may differ.
        let listing = |source: &dyn Source| {
            let readable =
                |entry| Some(entry).filter(|entry| !matches!(entry, Entry::Unreadable(_)));
            let children = source.children(group)?.into_iter();
            Ok(children.map(|(name, entry)| (name, readable(entry))).collect::<Vec<_>>())
        };
        for (name, entry) in self.compare(group.as_str(), sources, listing).unwrap_or_default() {
            let path = group.join(&name);
            match entry {
                Some(Entry::Group) if path.segments().count() < limits::GROUP_DEPTH => {
                    self.compare_group(sources, &path);
                }
                Some(Entry::Dataset) => self.compare_dataset(sources, &path),
                _ => {}
            }
        }
    }

    fn compare_attributes(&mut self, sources: [&dyn Source; 2], path: &ObjectPath) {
        self.objects += 1;
        let names = self.compare(path.as_str(), sources, |source| source.attribute_names(path));
        for name in names.unwrap_or_default() {
            let what = format!("{path}@{name}");
            let [rust, library] = sources.map(|source| source.attribute(path, &name));
            match self.both(&what, rust, library) {
                Some([Some(rust), Some(library)]) => {
                    self.expect_equal(&what, &[rust.dtype(), library.dtype()]);
                    self.expect_equal(&what, &[rust.shape(), library.shape()]);
                    self.compare_values(&what, [rust.values(), library.values()]);
                }
                Some(_) => self.differences.push(format!("{what}: it is listed, but not found")),
                None => {}
            }
        }
    }

    fn compare_values(&mut self, what: &str, values: [&Values; 2]) {
        if !are_identical(values) {
            let at = values[0].first_difference(values[1], 0.0).unwrap_or(0);
            let [rust, library] = values.map(|values| values.slice(at..at + 1).ok());
            self.differences.push(format!("{what}: {rust:?} in Rust, {library:?} in libhdf5"));
        }
    }

    fn compare_dataset(&mut self, sources: [&dyn Source; 2], path: &ObjectPath) {
        self.compare_attributes(sources, path);
        let what = path.as_str();
        let [rust, library] = sources.map(|source| source.reader(path));
        let Some([rust, library]) = self.both(what, rust, library) else { return };
        let readers = [rust.as_ref(), library.as_ref()];
        // As text, a fill value that is NaN equals itself.
        self.compare(what, readers, |reader| Ok(format!("{:?}", reader.info())));
        self.compare(what, readers, |reader| reader.stored_bytes());
        self.compare(what, readers, |reader| reader.count_written_chunks());
        self.compare(what, readers, |reader| Ok(reader.encoded().is_some()));
        self.compare(what, readers, |reader| Ok(reader.verbatim().map(|(how, _)| how.clone())));
        if rust.info().shape != library.info().shape || rust.info().is_named_type {
            return;
        }
        self.compare_chunks(what, readers);

        let Ok(grid) = rust.info().blocks(BLOCK_BYTES) else { return };
        for block in grid.blocks().take(MOST_BLOCKS).flat_map(|block| [inner_part(&block), block]) {
            let Some([rust, library]) = self.both(what, rust.read(&block), library.read(&block))
            else {
                return;
            };
            self.compare_values(what, [&rust, &library]);
        }
    }

    fn compare_chunks(&mut self, what: &str, readers: [&dyn DatasetReader; 2]) {
        let written = self.compare(what, readers, |reader| {
            let mut cells = reader.written_chunks()?;
            if let Some(cells) = &mut cells {
                cells.sort();
            }
            Ok(cells)
        });
        let Ok(grid) = readers[0].info().grid() else { return };
        let mut cells: Vec<_> = grid.cells().coordinates().take(MOST_CHUNKS).collect();
        cells.extend(written.flatten().unwrap_or_default().into_iter().rev().take(MOST_CHUNKS));
        self.compare(what, readers, |reader| reader.probe_chunks(&cells));
        let last = &cells[cells.len().saturating_sub(2)..];
        self.compare(what, readers, |reader| {
            reader.encoded().map(|chunks| chunks.read_chunks(last)).transpose()
        });
        self.compare(what, readers, |reader| {
            reader.verbatim().map(|(_, chunks)| chunks.read_verbatim(last)).transpose()
        });
    }
}
