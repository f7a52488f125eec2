//! Comparing the values of one block.

use std::collections::HashMap;

use hdmf_build::{Block, Dataset, File, Reference, Result, Values};

use super::difference::Finding;
use super::pair::FilePair;
use crate::DifferenceKind;
use crate::lookup::target_of;
use crate::written::Written;

pub(super) struct DifferingElement {
    pub(super) position: Vec<u64>,
    pub(super) finding: Finding,
}

/// Spells each reference as the place that it leads to, since one format keeps paths and another
/// objects.
fn resolve_references(values: &mut Values, file: &File) -> Result<()> {
    let mut resolved = HashMap::new();
    values.for_each_reference(&mut |reference| {
        if let Reference::Object(path) = reference {
            resolved.insert(path.clone(), Reference::Dangling);
        }
    });
    for (path, reference) in &mut resolved {
        if let Some(target) = target_of(file, path)? {
            *reference = Reference::to(target.path());
        }
    }
    values.for_each_reference(&mut |reference| {
        if let Some(target) = reference.path().and_then(|path| resolved.get(path)) {
            *reference = target.clone();
        }
    });
    Ok(())
}

/// The coordinates of the element that comes at `index` in a block.
fn position_in(block: &Block, index: usize) -> Vec<u64> {
    let mut position = block.start().to_vec();
    let mut rest = index as u64;
    for (at, &length) in position.iter_mut().zip(block.shape()).rev() {
        *at += rest % length.max(1);
        rest /= length.max(1);
    }
    position
}

impl FilePair<'_> {
    /// The first difference between the elements of one block in the two files.
    pub(super) fn compare_values(
        &self,
        block: &Block,
        mut values: [Values; 2],
    ) -> Result<Option<DifferingElement>> {
        let tolerance = self.options.tolerance;
        if values[0].first_difference(&values[1], tolerance).is_none() {
            return Ok(None);
        }
        for (values, file) in values.iter_mut().zip(self.files) {
            resolve_references(values, file)?;
        }
        let Some(index) = values[0].first_difference(&values[1], tolerance) else {
            return Ok(None);
        };
        let position = position_in(block, index);
        let [a, b] = values.map(|values| values.show(index).unwrap_or_else(|| "nothing".into()));
        let place = if position.is_empty() { String::new() } else { format!(" at {position:?}") };
        let finding =
            Finding::new(DifferenceKind::Value, format!("{a:.80} against {b:.80}{place}"));
        Ok(Some(DifferingElement { position, finding }))
    }

    /// The only parts that can differ; `None` if any can.
    ///
    /// The rest is left out only if each side proves that it never wrote it, and both read it
    /// alike.
    pub(super) fn parts_to_compare(&self, a: &Dataset, b: &Dataset) -> Result<Option<Vec<Block>>> {
        let fill_of = |dataset: &Dataset| {
            let info = dataset.info();
            dataset.locate(Values::filled(&info.dtype, info.storage.fill.as_ref(), 1))
        };
        // Listing comes first, so that a backend notices a listed chunk that then vanishes.
        let written_a = Written::of(a)?;
        let written_b = Written::of(b)?;
        if fill_of(a)?.first_difference(&fill_of(b)?, self.options.tolerance).is_some() {
            return Ok(None);
        }
        Ok(written_a.proven().zip(written_b.proven()).map(|(a, b)| [a, b].concat()))
    }
}
