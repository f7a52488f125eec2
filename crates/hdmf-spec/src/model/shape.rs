//! The shapes that a spec allows: the language's `shape` and `dims` together.

use std::fmt;

use serde::{Deserialize, Serialize};

/// One axis of a [`Shape`].
#[derive(Debug, Clone, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Axis {
    /// Its entry in `dims`.
    pub name: Option<String>,
    /// Its entry in `shape`; `None` allows any length.
    pub length: Option<u64>,
}

impl Axis {
    /// An axis of any length.
    pub fn any(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), length: None }
    }

    /// An axis of this length.
    pub fn fixed(name: impl Into<String>, length: u64) -> Self {
        Self { name: Some(name.into()), length: Some(length) }
    }

    fn allows(&self, length: u64) -> bool {
        self.length.is_none_or(|fixed| fixed == length)
    }

    fn overlaps(&self, other: &Self) -> bool {
        other.length.is_none_or(|length| self.allows(length))
    }

    fn describe(&self) -> String {
        match (&self.name, self.length) {
            (Some(name), Some(length)) => format!("{name} = {length}"),
            (Some(name), None) => name.clone(),
            (None, Some(length)) => length.to_string(),
            (None, None) => "any".to_owned(),
        }
    }
}

/// One allowed shape. A spec may list several.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Shape {
    /// The axes, slowest first.
    pub axes: Vec<Axis>,
}

impl Shape {
    /// Whether an array with axes of these lengths has this shape.
    ///
    /// ```
    /// use hdmf_spec::{Axis, Shape};
    ///
    /// let points = Shape { axes: vec![Axis::any("points"), Axis::fixed("xyz", 3)] };
    /// assert!(points.fits(&[100, 3]));
    /// assert!(!points.fits(&[100, 2]));
    /// ```
    pub fn fits(&self, lengths: &[u64]) -> bool {
        self.axes.len() == lengths.len()
            && self.axes.iter().zip(lengths).all(|(axis, &length)| axis.allows(length))
    }

    /// Whether an array could have both shapes.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.axes.len() == other.axes.len()
            && self.axes.iter().zip(&other.axes).all(|(ours, theirs)| ours.overlaps(theirs))
    }

    pub(crate) fn has_names(&self) -> bool {
        self.axes.iter().any(|axis| axis.name.is_some())
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let axes: Vec<String> = self.axes.iter().map(Axis::describe).collect();
        write!(f, "[{}]", axes.join(", "))
    }
}

/// What `shape` or `dims` says: for each allowed shape, the length or the name of each axis.
pub(crate) type AxisLists<T> = Vec<Vec<Option<T>>>;

/// The `shape` that goes with `dims` alone.
pub(crate) fn any_lengths(names: &AxisLists<String>) -> AxisLists<u64> {
    names.iter().map(|axes| vec![None; axes.len()]).collect()
}

pub(crate) fn have_same_axes(lengths: &AxisLists<u64>, names: &AxisLists<String>) -> bool {
    lengths.iter().map(Vec::len).eq(names.iter().map(Vec::len))
}

/// The shapes with these lengths. There must be a name for each length, or none at all.
pub(crate) fn zip_shapes(lengths: AxisLists<u64>, names: AxisLists<String>) -> Vec<Shape> {
    let mut names = names.into_iter().flatten();
    let mut shapes = Vec::new();
    for shape in lengths {
        let mut axes = Vec::new();
        for length in shape {
            axes.push(Axis { name: names.next().flatten(), length });
        }
        shapes.push(Shape { axes });
    }
    shapes
}
