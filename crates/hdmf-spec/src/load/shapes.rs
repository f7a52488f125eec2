//! Reading `shape` and `dims`.

use std::str::FromStr;

use super::fields::Fields;
use crate::model::{AxisLists, any_lengths, have_same_axes, zip_shapes};
use crate::report::Report;
use crate::text::Node;
use crate::{Severity, Shape};

pub(super) fn read_shapes(fields: &Fields, report: &mut Report) -> Vec<Shape> {
    let expected = "a list of lengths and nulls, or a list of such lists";
    let lengths = fields.read("shape", expected, report, alternatives::<u64>);
    let expected = "a list of names, or a list of such lists";
    let names = fields.read("dims", expected, report, alternatives::<String>);

    let mut names = names.unwrap_or_default();
    let lengths = lengths.unwrap_or_else(|| any_lengths(&names));
    if are_fillers(&names) {
        names.clear();
    }
    if !names.is_empty() && !have_same_axes(&lengths, &names) {
        report_mismatch(fields, report);
        names.clear();
    }
    zip_shapes(lengths, names)
}

/// Reads a list of axes, or a list of such lists.
fn alternatives<T: FromStr>(node: &Node) -> Option<AxisLists<T>> {
    let items = node.items()?;
    let is_nested = items.iter().any(|item| item.items().is_some());
    if is_nested { items.iter().map(axes).collect() } else { Some(vec![axes(node)?]) }
}

/// Reads a list of at least one axis. A null axis is `None`.
fn axes<T: FromStr>(list: &Node) -> Option<Vec<Option<T>>> {
    let mut axes = Vec::new();
    for item in list.items()? {
        if item.is_null() {
            axes.push(None);
        } else {
            axes.push(Some(item.text()?.parse().ok()?));
        }
    }
    if axes.is_empty() { None } else { Some(axes) }
}

/// Python caches `dim_0`, `dim_1` and so on for a spec with no `dims`, one for each alternative shape.
fn are_fillers(names: &AxisLists<String>) -> bool {
    let [names] = names.as_slice() else { return false };
    names.iter().enumerate().all(|(nth, name)| *name == Some(format!("dim_{nth}")))
}

fn report_mismatch(fields: &Fields, report: &mut Report) {
    let outer_length = |key| fields.get(key).and_then(Node::items).map(<[Node]>::len);
    // Python compares the outer lists only, so published schemas differ further in.
    let python_accepts = outer_length("dims") == outer_length("shape");
    let severity = if python_accepts { Severity::Warning } else { Severity::Error };
    report.tell_author(severity, fields.lines.of("dims"), "`dims` must name each axis of `shape`");
}
