//! Reading rows as runs of neighbours, through any number of indexes.

use std::ops::Range;

use hdmf_build::{
    Array, DataType, Dataset, Error, Index, Region, RegionSelection, Result, Selection, Values,
};

use super::cells::take_rows;

/// From this length on, a run of rows is cheaper to read alone than as part of a list of positions.
const LONG_RUN: u64 = 1 << 16;

/// The rows that `index` picks among `len`, with neighbours joined.
pub(super) fn of(index: &Index, len: u64) -> Result<Vec<Range<u64>>> {
    let mut runs = Vec::new();
    if let Index::Slice { start, step: 1, .. } = *index {
        let count = Selection::from(index.clone()).shape(&[len])?.first().copied().unwrap_or(0);
        let first = match start.unwrap_or(0) {
            from_start @ 0.. => from_start.unsigned_abs().min(len),
            from_end => len.saturating_sub(from_end.unsigned_abs()),
        };
        push_run(&mut runs, first..first + count);
    } else {
        for row in index.positions(len)? {
            push_run(&mut runs, row..row + 1);
        }
    }
    Ok(runs)
}

fn push_run(runs: &mut Vec<Range<u64>>, run: Range<u64>) {
    match runs.last_mut() {
        Some(last) if last.end == run.start => last.end = run.end,
        _ if run.is_empty() => {}
        _ => runs.push(run),
    }
}

/// The rows of a dataset. Some writers store the column of a table with one row as a scalar.
pub(super) fn length(dataset: &Dataset) -> u64 {
    dataset.shape().first().copied().unwrap_or(1)
}

/// These runs of the first axis, one after another. Each chunk is read once unless the runs are long.
pub(super) fn read(dataset: &Dataset, runs: &[Range<u64>]) -> Result<Array> {
    let stored = length(dataset);
    if let Some(run) = runs.iter().find(|run| run.end > stored) {
        let cause = format!("its table needs {} rows of it, but it has {stored}", run.end);
        return dataset.locate(Err(Error::corrupt(cause)));
    }
    let Some((_, cell_shape)) = dataset.shape().split_first() else {
        return take_rows(&dataset.select(..)?, &vec![0; runs.len()]);
    };
    let rows = runs.iter().fold(0_u64, |sum, run| sum.saturating_add(run.end - run.start));
    let shape = || [&[rows], cell_shape].concat();
    if runs.len() > 1
        && runs.is_sorted_by(|a, b| a.end <= b.start)
        && let Some(values) = dataset.locate(dataset.reader().read_rows(runs))?
    {
        return Array::new(dataset.dtype().with_variable_text(), shape(), values);
    }
    match runs {
        [] => Array::new(dataset.dtype().clone(), shape(), Values::zeros(dataset.dtype(), 0)?),
        [run] => dataset.select(run.clone()),
        _ if rows / (runs.len() as u64) < LONG_RUN => {
            dataset.select(Index::List(runs.iter().cloned().flatten().collect()))
        }
        _ => {
            let dtype = dataset.dtype().with_variable_text();
            let mut values = Values::zeros(&dtype, 0)?;
            for run in runs {
                values.extend(dataset.select(run.clone())?.values())?;
            }
            Array::new(dtype, shape(), values)
        }
    }
}

/// The lists that some rows of an index stand for.
#[derive(Default)]
pub(super) struct Lists {
    /// Where each list ends, once the content is read into one buffer.
    pub(super) ends: Vec<u64>,
    /// The runs of the next level that the lists hold.
    pub(super) content: Vec<Range<u64>>,
}

impl Lists {
    fn push(&mut self, list: Range<u64>) {
        let start = self.ends.last().copied().unwrap_or(0);
        self.ends.push(start.saturating_add(list.end - list.start));
        push_run(&mut self.content, list);
    }
}

/// The lists at these runs of an index, which divides `most` values.
pub(super) fn follow(index: &Dataset, runs: &[Range<u64>], most: u64) -> Result<Lists> {
    if *index.dtype() == DataType::Region {
        return follow_regions(index, runs, most);
    }
    // A row starts where the one before it ends.
    let with_starts: Vec<_> = runs.iter().map(|run| run.start.saturating_sub(1)..run.end).collect();
    let mut stored = read(index, &with_starts)?.into_vec::<u64>()?.into_iter();
    let mut lists = Lists::default();
    for run in runs {
        let mut start = if run.start == 0 { 0 } else { stored.next().unwrap_or(0) };
        for (row, end) in run.clone().zip(&mut stored) {
            if end < start || end > most {
                let cause = format!("row {row} runs from {start} to {end}, in {most} values");
                return Err(Error::corrupt(cause));
            }
            lists.push(start..end);
            start = end;
        }
    }
    Ok(lists)
}

/// As [`follow`], for an index from before NWB 2.0, which has a region reference for each row.
fn follow_regions(index: &Dataset, runs: &[Range<u64>], most: u64) -> Result<Lists> {
    let regions = read(index, runs)?.into_vec::<Region>()?;
    let mut lists = Lists::default();
    for (row, region) in runs.iter().cloned().flatten().zip(regions) {
        let Some(list) = as_run(&region.selection, most) else {
            let cause = format!("row {row} is {region}, which is no run within {most} values");
            return Err(Error::corrupt(cause));
        };
        lists.push(list);
    }
    Ok(lists)
}

/// What a region picks, if that is one run within `most` values.
fn as_run(selection: &RegionSelection, most: u64) -> Option<Range<u64>> {
    let slab = match selection {
        RegionSelection::All => return Some(0..most),
        RegionSelection::Hyperslabs(boxes) => match &boxes[..] {
            [] => return Some(0..0),
            [only] => only.first()?.normalized(),
            _ => return None,
        },
        _ => return None,
    };
    if slab.count > 1 {
        return None;
    }
    let end = slab.start.saturating_add(slab.count * slab.block);
    (end <= most).then_some(slab.start..end)
}
