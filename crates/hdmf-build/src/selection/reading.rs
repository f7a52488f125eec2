//! Reading what a selection picks, touching only the chunks that hold it.

use std::sync::Mutex;

use super::positions::Positions;
use crate::backend::{DatasetReader, for_each_cell};
use crate::sync::{into_inner, lock};
use crate::{Array, Block, Result, Selection, Shape, Values};

/// About the most bytes read at once to pick scattered elements from a dataset without chunks.
const SCATTER_BYTES: u64 = 256 << 10;

/// A position that is picked along one axis, and its place along that axis of the result.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Picked {
    position: u64,
    place: usize,
}

/// The picked positions that lie in one cell, in ascending order. There is at least one.
type Run = Vec<Picked>;

impl Selection {
    pub(crate) fn read(&self, reader: &dyn DatasetReader) -> Result<Array> {
        let info = reader.info();
        if info.shape == Shape::Null {
            return Array::new(info.dtype.clone(), Shape::Null, Values::zeros(&info.dtype, 0)?);
        }
        // `..` also means all of a scalar.
        let is_whole_scalar = info.shape.is_scalar() && *self == Self::from(..);
        let selection = if is_whole_scalar { &Self::default() } else { self };
        let (positions, shape) = selection.resolve(info.shape.axes())?;
        let ranges: Option<Vec<_>> = positions.iter().map(Positions::as_range).collect();
        let values = match ranges {
            _ if shape.contains(&0) => Values::zeros(&info.dtype, 0)?,
            Some(ranges) => reader.read(&Block::new(ranges))?,
            None => read_scattered(reader, &positions)?,
        };
        // Text may have outgrown a fixed length that was only recorded.
        let fits = values.check(&info.dtype, values.len()).is_ok();
        let dtype = if fits { info.dtype.clone() } else { info.dtype.with_variable_text() };
        Array::new(dtype, shape, values)
    }
}

/// Groups the positions by the cell of this length that they fall in.
fn runs_by_cell(positions: &Positions, cell: u64) -> Vec<Run> {
    let picked = positions.iter().enumerate().map(|(place, position)| Picked { position, place });
    let mut sorted: Run = picked.collect();
    sorted.sort_unstable();
    sorted.chunk_by(|a, b| a.position / cell == b.position / cell).map(<[_]>::to_vec).collect()
}

/// Reads from each cell the smallest box that holds its picked elements.
fn read_scattered(reader: &dyn DatasetReader, positions: &[Positions]) -> Result<Values> {
    let info = reader.info();
    let counts: Vec<_> = positions.iter().map(Positions::len).collect();
    let output = Mutex::new(Values::zeros(&info.dtype, Block::whole(&counts).count()?)?);
    let grid =
        if info.storage.chunks.is_some() { info.grid()? } else { info.blocks(SCATTER_BYTES)? };
    let axes = positions.iter().zip(grid.cell_shape());
    let runs_by_axis: Vec<_> = axes.map(|(axis, &cell)| runs_by_cell(axis, cell)).collect();
    let cells = Block::new(runs_by_axis.iter().map(|runs| 0..runs.len() as u64));
    for_each_cell(&cells, &|cell| {
        let runs: Vec<&Run> =
            runs_by_axis.iter().zip(&cell).map(|(runs, &nth)| &runs[nth as usize]).collect();
        let span =
            Block::new(runs.iter().map(|run| run[0].position..run[run.len() - 1].position + 1));
        let values = reader.read(&span)?;
        values.check(&info.dtype.with_variable_text(), span.count()?)?;
        copy_picked(&mut lock(&output), &counts, &values, &span, &runs);
        Ok(())
    })?;
    Ok(into_inner(output))
}

/// Copies each combination of the runs' positions from `values`, the elements of `span`.
fn copy_picked(
    output: &mut Values,
    output_shape: &[u64],
    values: &Values,
    span: &Block,
    runs: &[&Run],
) {
    let Some((last_run, outer_runs)) = runs.split_last() else { return };
    let last_axis = outer_runs.len();
    let are_neighbours =
        |a: &Picked, b: &Picked| b.position == a.position + 1 && b.place == a.place + 1;
    let stretches: Vec<_> = last_run.chunk_by(are_neighbours).collect();

    let combinations = Block::new(outer_runs.iter().map(|run| 0..run.len() as u64));
    let mut combination = vec![0; outer_runs.len()];
    loop {
        let mut from = 0;
        let mut to = 0;
        for (axis, run) in outer_runs.iter().enumerate() {
            let Picked { position, place } = run[combination[axis] as usize];
            from = (from + position - span.start()[axis]) * span.shape()[axis + 1];
            to = (to + place) * output_shape[axis + 1] as usize;
        }
        for stretch in &stretches {
            let Picked { position, place } = stretch[0];
            let from = from + (position - span.start()[last_axis]);
            output.copy_run(to + place, values, from as usize, stretch.len());
        }
        if !combinations.advance(&mut combination) {
            return;
        }
    }
}
