//! The two files, and the rules for what counts as a difference between them.

use hdmf_build::{DataType, DatasetInfo, File, ObjectPath, Result, TypeOrigin};

use super::difference::Finding;
use crate::work::Workers;
use crate::{CompareOptions, DifferenceKind};

pub(super) struct FilePair<'a> {
    pub(super) files: [&'a File; 2],
    pub(super) options: &'a CompareOptions,
    pub(super) workers: &'a Workers,
}

impl FilePair<'_> {
    /// Puts a question about the object at `path` to each file.
    pub(super) fn both<T>(
        &self,
        path: &ObjectPath,
        ask: impl Fn(&File) -> Result<T>,
    ) -> Result<[T; 2]> {
        let [a, b] = self
            .files
            .map(|file| ask(file).map_err(|error| error.at(path).in_file(file.location())));
        Ok([a?, b?])
    }

    pub(super) fn ignores_object(&self, path: &ObjectPath) -> bool {
        self.options.ignore.iter().any(|rule| ObjectPath::from(rule.as_str()) == *path)
    }

    pub(super) fn ignores_attribute(&self, path: &ObjectPath, name: &str) -> bool {
        if self.options.ignore_ids && name == "object_id" {
            return true;
        }
        let rules = self.options.ignore.iter();
        let mut holders = rules.filter_map(|rule| rule.strip_suffix(name)?.strip_suffix('@'));
        holders.any(|holder| holder.is_empty() || ObjectPath::from(holder) == *path)
    }

    /// `origin` is that of the first type.
    pub(super) fn compare_types(
        &self,
        a: &DataType,
        origin: TypeOrigin,
        b: &DataType,
    ) -> Option<Finding> {
        let finding = Finding::if_unequal(DifferenceKind::Type, "type", a, b)?;
        // A recorded length gives way to longer text, and HDF5 holds JSON as text.
        let is_excused = !self.options.exact_types
            || *a == DataType::Json
            || (origin != TypeOrigin::Stored && a.with_variable_text() == *b);
        if is_excused && loosened(a) == loosened(b) { None } else { Some(finding) }
    }

    /// The first difference between two datasets that shows without reading their values.
    pub(super) fn compare_descriptions(&self, a: &DatasetInfo, b: &DatasetInfo) -> Option<Finding> {
        let finding = Finding::if_unequal(DifferenceKind::Shape, "shape", &a.shape, &b.shape)
            .or_else(|| self.compare_types(&a.dtype, a.origin, &b.dtype));
        if finding.is_some() || !self.options.exact_types {
            return finding;
        }
        Finding::if_unequal(
            DifferenceKind::Shape,
            "maximum shape",
            show_maximum(a),
            show_maximum(b),
        )
    }
}

/// The type without what not every format can say: charsets, text lengths, names of integers.
fn loosened(dtype: &DataType) -> DataType {
    dtype.map_leaves(&|leaf| match leaf {
        DataType::Text(_) | DataType::Json => DataType::UTF8,
        DataType::Enum { base, .. } => (**base).clone(),
        other => other.clone(),
    })
}

/// A maximum that leaves no room to grow is as good as none.
fn show_maximum(info: &DatasetInfo) -> String {
    let maximum = if info.is_growable() { info.storage.max_shape.as_ref() } else { None };
    format!("{maximum:?}")
}
