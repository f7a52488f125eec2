//! The readable form of a spec's shapes: its `shape` and its `dims`.

use serde::{Deserialize, Serialize};

use super::invalid::Invalid;
use crate::model::{AxisLists, any_lengths, have_same_axes, zip_shapes};
use crate::{Axis, Shape};

/// The length or the name of each axis, for one shape or for several.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
#[serde(expecting = "`shape` must list lengths and `dims` names, or each a list of such lists")]
pub(super) enum AxesForm<T> {
    One(Vec<Option<T>>),
    Several(AxisLists<T>),
}

impl<T> AxesForm<T> {
    fn of(shapes: &[Shape], property: fn(&Axis) -> Option<T>) -> Option<Self> {
        let list = |shape: &Shape| shape.axes.iter().map(property).collect();
        match shapes {
            [] => None,
            [only] if !only.axes.is_empty() => Some(Self::One(list(only))),
            _ => Some(Self::Several(shapes.iter().map(list).collect())),
        }
    }

    fn into_lists(self) -> Result<AxisLists<T>, Invalid> {
        match self {
            Self::One(axes) if axes.is_empty() => Err(Invalid::NoAxes),
            Self::One(axes) => Ok(vec![axes]),
            Self::Several(lists) => Ok(lists),
        }
    }
}

pub(super) fn shape_of(shapes: &[Shape]) -> Option<AxesForm<u64>> {
    AxesForm::of(shapes, |axis| axis.length)
}

pub(super) fn dims_of(shapes: &[Shape]) -> Option<AxesForm<String>> {
    if !shapes.iter().any(Shape::has_names) {
        return None;
    }
    AxesForm::of(shapes, |axis| axis.name.clone())
}

pub(super) fn into_shapes(
    shape: Option<AxesForm<u64>>,
    dims: Option<AxesForm<String>>,
) -> Result<Vec<Shape>, Invalid> {
    let names = match dims {
        Some(dims) => dims.into_lists()?,
        None => Vec::new(),
    };
    let lengths = match shape {
        Some(shape) => shape.into_lists()?,
        None => any_lengths(&names),
    };
    if !names.is_empty() && !have_same_axes(&lengths, &names) {
        return Err(Invalid::DimsDifferFromShape);
    }
    Ok(zip_shapes(lengths, names))
}
