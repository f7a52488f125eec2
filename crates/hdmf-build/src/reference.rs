//! Ways for one object to point at another.

use std::fmt;
use std::ops::Range;

use crate::ObjectPath;
use crate::store::without_secrets;

/// A member of a group that stands for an object elsewhere.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Link {
    /// Whatever is at this path in the same file, which may be nothing.
    Soft(ObjectPath),
    /// A further name of the object at this path. Of an object's names, the first in a
    /// depth-first walk by name is the object, and the others are these.
    Hard(ObjectPath),
    /// An object in another file.
    External {
        /// The other file. A relative path starts at the folder that holds the linking file or
        /// store.
        file: String,
        /// The object's path in that file.
        path: ObjectPath,
    },
}

impl Link {
    /// The target's path, in whichever file holds it.
    pub fn path(&self) -> &ObjectPath {
        match self {
            Self::Soft(path) | Self::Hard(path) | Self::External { path, .. } => path,
        }
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::External { file, path } => write!(f, "{}:{path}", without_secrets(file)),
            _ => write!(f, "{}", self.path()),
        }
    }
}

/// A value that points at a group or dataset.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Reference {
    /// Never set.
    #[default]
    Null,
    /// Set, but its target has gone and left no path.
    Dangling,
    /// The object at this path in the file that holds the reference.
    Object(ObjectPath),
    /// An object in another file, which only Zarr can say.
    External {
        /// The other file, as in [`Link::External`].
        file: String,
        /// The object's path in that file.
        path: ObjectPath,
    },
}

impl Reference {
    /// A reference to the object at `path`.
    ///
    /// ```
    /// use hdmf_build::{File, Reference};
    ///
    /// let file = File::in_memory();
    /// file.root().create_group("probe")?;
    /// assert_eq!(file.dereference(&Reference::to("/probe"))?.name(), "probe");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn to(path: impl Into<ObjectPath>) -> Self {
        Self::Object(path.into())
    }

    /// The target's path, if it has one in the same file.
    pub fn path(&self) -> Option<&ObjectPath> {
        match self {
            Self::Object(path) => Some(path),
            _ => None,
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("(null)"),
            Self::Dangling => f.write_str("(dangling)"),
            Self::Object(path) => write!(f, "{path}"),
            Self::External { file, path } => write!(f, "{}:{path}", without_secrets(file)),
        }
    }
}

/// A value that points at part of a dataset.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub struct Region {
    /// The dataset.
    pub target: Reference,
    /// The part of it.
    pub selection: RegionSelection,
}

impl Region {
    /// The part `selection` of the dataset `target`.
    pub fn new(target: Reference, selection: RegionSelection) -> Self {
        Self { target, selection }
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.target)?;
        match &self.selection {
            RegionSelection::All => Ok(()),
            RegionSelection::Points(points) => write!(f, "{points:?}"),
            RegionSelection::Hyperslabs(slabs) if slabs.is_empty() => f.write_str("[]"),
            RegionSelection::Hyperslabs(slabs) => {
                for slab in slabs {
                    let axes: Vec<_> = slab.iter().map(Hyperslab::to_string).collect();
                    write!(f, "[{}]", axes.join(","))?;
                }
                Ok(())
            }
        }
    }
}

/// The elements that a [`Region`] picks.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum RegionSelection {
    /// Every element.
    #[default]
    All,
    /// These coordinates, in this order.
    Points(Vec<Vec<u64>>),
    /// The union of boxes, each given by one [`Hyperslab`] an axis. With none, nothing is picked.
    Hyperslabs(Vec<Vec<Hyperslab>>),
}

/// Along one axis: `count` runs of `block` positions, the runs starting `stride` apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hyperslab {
    /// The first position.
    pub start: u64,
    /// From the start of one run to the start of the next.
    pub stride: u64,
    /// The number of runs.
    pub count: u64,
    /// The length of each run.
    pub block: u64,
}

impl Hyperslab {
    /// The same positions in the one spelling that backends give: runs that touch are joined.
    ///
    /// ```
    /// use hdmf_build::Hyperslab;
    ///
    /// let touching = Hyperslab { start: 2, stride: 3, count: 2, block: 3 };
    /// assert_eq!(touching.normalized(), Hyperslab::from(2..8));
    /// ```
    #[must_use]
    pub fn normalized(self) -> Self {
        if self.count == 1 || self.stride == self.block {
            Self {
                start: self.start,
                stride: 1,
                count: 1,
                block: self.block.saturating_mul(self.count),
            }
        } else {
            self
        }
    }
}

impl From<Range<u64>> for Hyperslab {
    fn from(range: Range<u64>) -> Self {
        Self {
            start: range.start,
            stride: 1,
            count: 1,
            block: range.end.saturating_sub(range.start),
        }
    }
}

impl fmt::Display for Hyperslab {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.start, self.start.saturating_add(self.block))?;
        if self.count == 1 { Ok(()) } else { write!(f, " x{} every {}", self.count, self.stride) }
    }
}
