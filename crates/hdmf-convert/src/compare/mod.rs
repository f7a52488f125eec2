//! Comparing the content of two files, whatever their formats and layouts.

mod stored;
mod values;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use hdmf_build::backend::Entry;
use hdmf_build::{
    Array, Attribute, DataType, Dataset, Error, File, Link, Note, ObjectPath, Reference, Result,
    TypeOrigin, limits,
};

use crate::CompareOptions;
use crate::destination::is_same_file;
use crate::lookup::target_of;
use crate::work::Workers;

/// One way in which two files differ.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The object.
    pub path: ObjectPath,
    /// The attribute of it, if the difference is in one.
    pub attribute: Option<String>,
    /// What differs.
    pub kind: DifferenceKind,
    /// What each file has, the first file first.
    pub message: String,
}

/// What a [`Difference`] is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DifferenceKind {
    /// Only the first file has it.
    OnlyInFirst,
    /// Only the second file has it.
    OnlyInSecond,
    /// It is a group, a dataset or a link in one file and not in the other.
    Kind,
    /// The links lead to different places.
    Link,
    /// The data types.
    Type,
    /// The shapes.
    Shape,
    /// The values.
    Value,
}

impl DifferenceKind {
    /// The name that `hdmf diff --json` gives it.
    pub fn name(self) -> &'static str {
        ["only-in-first", "only-in-second", "kind", "link", "type", "shape", "value"][self as usize]
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path)?;
        self.attribute.iter().try_for_each(|name| write!(f, "@{name}"))?;
        write!(f, ": {}", self.message)
    }
}

/// The kind and the message of a difference.
type Finding = (DifferenceKind, String);

/// Every difference between two files, in the order of their paths; for each dataset, the first.
///
/// Compared: the tree, link targets, attributes, and each dataset's shape, type and values.
/// Chunks and codecs are not content. It is an error if part of either file can't be read.
pub fn compare(first: &File, second: &File, options: &CompareOptions) -> Result<Vec<Difference>> {
    let (differences, _) = compare_with_notes(first, second, options)?;
    Ok(differences)
}

/// As [`compare`], with a note on each dataset that was compared by its stored bytes. That is done
/// where a codec isn't built in, and both files have the same codecs and chunks.
///
/// ```
/// use hdmf_build::File;
/// use hdmf_convert::{CompareOptions, compare_with_notes};
///
/// let first = File::in_memory();
/// let second = File::in_memory();
/// let (differences, notes) = compare_with_notes(&first, &second, &CompareOptions::default())?;
/// assert!(differences.is_empty() && notes.is_empty());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// If part of either file can't be read, or a dataset can be compared by neither values nor bytes.
pub fn compare_with_notes(
    first: &File,
    second: &File,
    options: &CompareOptions,
) -> Result<(Vec<Difference>, Vec<Note>)> {
    for file in [first, second] {
        file.root().locate(file.source().prepare_to_read_all())?;
    }
    let workers = Workers::new(&options.resources)?;
    let mut comparison = Comparison {
        files: [first, second],
        options,
        workers: &workers,
        differences: Vec::new(),
        notes: Vec::new(),
        datasets: Vec::new(),
    };
    let mut pending = vec![(ObjectPath::root(), [Some(Entry::Group), Some(Entry::Group)])];
    while let Some((path, entries)) = pending.pop() {
        workers.check_cancelled()?;
        if !comparison.ignores(&path, None) && comparison.object(&path, entries)? {
            pending.extend(
                comparison
                    .members(&path)?
                    .into_iter()
                    .rev()
                    .map(|(name, entries)| (path.join(&name), entries)),
            );
        }
    }
    let mut differences = values::compare_all(&comparison, &workers)?;
    for file in [first, second] {
        file.source().confirm_unchanged().map_err(|error| error.in_file(file.location()))?;
    }
    differences.append(&mut comparison.differences);
    differences.sort_by(|a, b| {
        a.path.segments().cmp(b.path.segments()).then(a.attribute.cmp(&b.attribute))
    });
    Ok((differences, comparison.notes))
}

struct Comparison<'a> {
    files: [&'a File; 2],
    options: &'a CompareOptions,
    workers: &'a Workers,
    differences: Vec<Difference>,
    notes: Vec<Note>,
    /// Datasets whose values are yet to be compared, with their sizes.
    datasets: Vec<(ObjectPath, u64)>,
}

fn paired<T>(
    sides: [impl IntoIterator<Item = (String, T)>; 2],
) -> BTreeMap<String, [Option<T>; 2]> {
    let mut pairs = BTreeMap::<_, [_; 2]>::new();
    for (side, members) in sides.into_iter().enumerate() {
        members
            .into_iter()
            .for_each(|(name, member)| pairs.entry(name).or_default()[side] = Some(member));
    }
    pairs
}

fn one_sided(is_in_first: bool) -> Finding {
    if is_in_first {
        (DifferenceKind::OnlyInFirst, "only in the first".into())
    } else {
        (DifferenceKind::OnlyInSecond, "only in the second".into())
    }
}

fn unequal<T: PartialEq + fmt::Display>(
    kind: DifferenceKind,
    what: &str,
    a: T,
    b: T,
) -> Option<Finding> {
    (a != b).then(|| (kind, format!("{what} {a} against {b}")))
}

/// The type without what not every format can say: charsets, text lengths, names of integers.
fn loosened(dtype: &DataType) -> DataType {
    dtype.map_leaves(&|leaf| match leaf {
        DataType::Text(_) | DataType::Json => DataType::UTF8,
        DataType::Enum { base, .. } => (**base).clone(),
        other => other.clone(),
    })
}

/// The real path of the other file that a link leads to, if it leaves its own, and the object's path.
///
/// `None` if the other file is missing or not local.
fn link_target(file: &File, link: &Link) -> Result<Option<(Option<PathBuf>, ObjectPath)>> {
    if let Link::External { file: other, path } = link {
        let own = Path::new(file.location());
        let Ok(other) = own.with_file_name("").join(other).canonicalize() else { return Ok(None) };
        if !is_same_file(&other, own) {
            return Ok(Some((Some(other), path.clone())));
        }
    }
    let target = target_of(file, link.path())?;
    Ok(Some((None, target.map_or_else(|| link.path().clone(), |target| target.path().clone()))))
}

impl Comparison<'_> {
    fn both<T>(&self, path: &ObjectPath, ask: impl Fn(&File) -> Result<T>) -> Result<[T; 2]> {
        let [a, b] = self
            .files
            .map(|file| ask(file).map_err(|error| error.at(path).in_file(file.location())));
        Ok([a?, b?])
    }

    fn ignores(&self, path: &ObjectPath, attribute: Option<&str>) -> bool {
        let matches = |rule: &String| match attribute {
            Some(name) => rule
                .strip_suffix(name)
                .and_then(|rest| rest.strip_suffix('@'))
                .is_some_and(|at| at.is_empty() || ObjectPath::from(at) == *path),
            None => ObjectPath::from(rule.as_str()) == *path,
        };
        (self.options.ignore_ids && attribute == Some("object_id"))
            || self.options.ignore.iter().any(matches)
    }

    fn add(&mut self, path: &ObjectPath, attribute: Option<String>, finding: Option<Finding>) {
        self.differences.extend(finding.map(|(kind, message)| Difference {
            path: path.clone(),
            attribute,
            kind,
            message,
        }));
    }

    fn members(&self, group: &ObjectPath) -> Result<BTreeMap<String, [Option<Entry>; 2]>> {
        if group.segments().count() >= limits::GROUP_DEPTH {
            return Err(Error::limit("the depth of groups", limits::GROUP_DEPTH)
                .at(group)
                .in_file(self.files[0].location()));
        }
        self.both(group, |file| file.source().children(group)).map(paired)
    }

    /// Compares one object, and tells whether it is a group on both sides.
    fn object(&mut self, path: &ObjectPath, entries: [Option<Entry>; 2]) -> Result<bool> {
        for (entry, file) in entries.iter().zip(self.files) {
            if let Some(Entry::Unreadable(cause)) = entry {
                return Err(Error::corrupt(cause).at(path).in_file(file.location()));
            }
        }
        let name = |entry: &Entry| match entry {
            Entry::Link(link) => format!("a link to {link}"),
            _ => if *entry == Entry::Group { "a group" } else { "a dataset" }.to_owned(),
        };
        let finding = match &entries {
            [Some(Entry::Group), Some(Entry::Group)] => {
                return self.attributes(path).map(|()| true);
            }
            [Some(Entry::Dataset), Some(Entry::Dataset)] => {
                self.attributes(path).and_then(|()| self.dataset(path))?
            }
            [Some(Entry::Link(a)), Some(Entry::Link(b))] => (!self.lead_alike(a, b)?)
                .then(|| (DifferenceKind::Link, format!("a link to {a} against {b}"))),
            [Some(a), Some(b)] => {
                Some((DifferenceKind::Kind, format!("{} against {}", name(a), name(b))))
            }
            [a, _] => Some(one_sided(a.is_some())),
        };
        self.add(path, None, finding);
        Ok(false)
    }

    fn lead_alike(&self, a: &Link, b: &Link) -> Result<bool> {
        if a == b {
            return Ok(true);
        }
        let first = link_target(self.files[0], a)?;
        Ok(first.is_some() && first == link_target(self.files[1], b)?)
    }

    fn types(&self, a: (&DataType, TypeOrigin), b: (&DataType, TypeOrigin)) -> Option<Finding> {
        // A recorded length gives way to longer text, and HDF5 holds JSON as text.
        let is_excused = !self.options.exact_types
            || *a.0 == DataType::Json
            || (a.1 != TypeOrigin::Stored && a.0.with_variable_text() == *b.0);
        unequal(DifferenceKind::Type, "type", a.0, b.0)
            .filter(|_| !is_excused || loosened(a.0) != loosened(b.0))
    }

    fn attributes(&mut self, path: &ObjectPath) -> Result<()> {
        for (name, pair) in paired(self.both(path, |file| file.source().attributes(path))?) {
            let finding = match pair {
                _ if self.ignores(path, Some(&name)) => None,
                [Some(a), Some(b)] => self.attribute(&name, a, b)?,
                // Python names the axes of arrays in Zarr only.
                [Some(only), None] | [None, Some(only)]
                    if name == "DIMENSION_LABELS"
                        && only.origin == TypeOrigin::Inferred
                        && !self.options.exact_types =>
                {
                    None
                }
                [a, _] => Some(one_sided(a.is_some())),
            };
            self.add(path, Some(name), finding);
        }
        Ok(())
    }

    fn attribute(&self, name: &str, a: Attribute, b: Attribute) -> Result<Option<Finding>> {
        let types = self
            .types((a.dtype(), a.origin), (b.dtype(), b.origin))
            .filter(|_| self.options.exact_types);
        // The location of the cached specs is a reference for some writers, and a path for others.
        let plain = |value: Array| match value.as_text().filter(|_| name == ".specloc") {
            Some(path) => Reference::to(&*path).into(),
            None => value,
        };
        let a = plain(a.value);
        let b = plain(b.value);
        if !self.options.exact_types && a.values().is_empty() && b.values().is_empty() {
            return Ok(None);
        }
        let finding =
            types.or_else(|| unequal(DifferenceKind::Shape, "shape", a.shape(), b.shape()));
        if finding.is_some() {
            return Ok(finding);
        }
        let block = hdmf_build::Block::whole(a.shape().axes());
        let found = self.values(&block, [a.into_values(), b.into_values()])?;
        Ok(found.map(|(_, finding)| finding))
    }

    fn dataset(&mut self, path: &ObjectPath) -> Result<Option<Finding>> {
        let pair = self.both(path, |file| file.listed_dataset(path))?;
        let [a, b] = pair.each_ref().map(Dataset::info);
        let max = |info: &hdmf_build::DatasetInfo| {
            format!("{:?}", info.storage.max_shape.as_ref().filter(|_| info.is_growable()))
        };
        let finding = unequal(DifferenceKind::Shape, "shape", &a.shape, &b.shape)
            .or_else(|| self.types((&a.dtype, a.origin), (&b.dtype, b.origin)))
            .or_else(|| {
                unequal(DifferenceKind::Shape, "maximum shape", max(a), max(b))
                    .filter(|_| self.options.exact_types)
            });
        if finding.is_some() || a.bytes() == 0 {
            return Ok(finding);
        }
        if let Some(readers) = stored::undecodable(&pair) {
            self.notes.push(stored::note(&pair[0]));
            return self.stored_bytes(&pair, readers);
        }
        if a.bytes() > values::SMALL_BYTES {
            self.datasets.push((path.clone(), a.bytes()));
            return Ok(None);
        }
        let block = hdmf_build::Block::whole(a.shape.axes());
        let values = [pair[0].read_block(&block)?, pair[1].read_block(&block)?];
        Ok(self.values(&block, values)?.map(|(_, finding)| finding))
    }
}
