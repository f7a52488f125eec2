//! The shapes that a spec allows: the language's `shape` and `dims` together.

use std::fmt;

/// One axis of a [`Shape`].
#[derive(Debug, Clone, PartialEq, Eq, Hash, Default)]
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
}

/// One allowed shape. A spec may list several.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The axes, slowest first.
    pub axes: Vec<Axis>,
}

impl Shape {
    /// Whether an array with axes of these lengths has this shape.
    pub fn fits(&self, lengths: &[u64]) -> bool {
        self.axes.len() == lengths.len()
            && self.axes.iter().zip(lengths).all(|(axis, &n)| axis.length.is_none_or(|m| m == n))
    }

    /// Whether an array could have both shapes.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let agree = |(a, b): (&Axis, &Axis)| a.length.zip(b.length).is_none_or(|(a, b)| a == b);
        self.axes.len() == other.axes.len() && self.axes.iter().zip(&other.axes).all(agree)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let axes = self.axes.iter().map(|axis| match (&axis.name, axis.length) {
            (Some(name), Some(length)) => format!("{name} = {length}"),
            (Some(name), None) => name.clone(),
            (None, Some(length)) => length.to_string(),
            (None, None) => "any".to_owned(),
        });
        write!(f, "[{}]", axes.collect::<Vec<_>>().join(", "))
    }
}
