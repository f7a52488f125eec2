//! The elements that one side of a virtual mapping picks, in the order that pairs them with the other's.

use std::ops::Range;

use hdmf_build::{Block, Error, Hyperslab, RegionSelection, Result};

use crate::flat_index::flat_index;

/// The most runs that a selection of several boxes may have.
const MOST_RUNS: u64 = 1 << 22;

/// The first `len` positions of runs of `block` that start `stride` apart.
#[derive(Debug, Clone, Copy)]
pub(super) struct Steps {
    start: u64,
    stride: u64,
    block: u64,
    pub(super) len: u64,
}

impl Steps {
    pub(super) fn new(slab: &Hyperslab) -> Self {
        let len = slab.count.saturating_mul(slab.block);
        // Runs that touch are one, and so is a run without end.
        let is_one_run = slab.count == 1 || slab.stride <= slab.block;
        let block = if is_one_run { u64::MAX } else { slab.block.max(1) };
        Self { start: slab.start, stride: slab.stride.max(block), block, len }
    }

    fn position(&self, nth: u64) -> u64 {
        let run_start = (nth / self.block).saturating_mul(self.stride);
        self.start.saturating_add(run_start).saturating_add(nth % self.block)
    }

    /// The number of its positions below `bound`.
    pub(super) fn count_below(&self, bound: u64) -> u64 {
        let span = bound.saturating_sub(self.start);
        (span / self.stride * self.block + (span % self.stride).min(self.block)).min(self.len)
    }

    /// One past its last position.
    fn end(&self) -> u64 {
        self.len.checked_sub(1).map_or(0, |last| self.position(last).saturating_add(1))
    }

    /// How many positions follow one another from the `nth` on.
    fn run_from(&self, nth: u64) -> u64 {
        (self.block - nth % self.block).min(self.len - nth)
    }
}

/// Elements that follow one another along the last axis.
#[derive(Debug, Clone)]
pub(super) struct Run {
    pub(super) start: Vec<u64>,
    pub(super) len: u64,
    /// The number of picked elements that come before it.
    pub(super) ordinal: u64,
}

impl Run {
    pub(super) fn block(&self) -> Block {
        let mut shape = vec![1; self.start.len()];
        if let Some(last) = shape.last_mut() {
            *last = self.len;
        }
        Block::at(&self.start, &shape)
    }

    /// The part of the run that lies in `block`.
    fn within(&self, block: &Block) -> Option<Self> {
        let shared = self.block().intersect(block);
        if shared.is_empty() {
            return None;
        }
        let skipped = shared.start().last()? - self.start.last()?;
        Some(Self { len: shared.bytes(1), ..self.skipping(skipped) })
    }

    /// The run without its first `count` elements.
    fn skipping(&self, count: u64) -> Self {
        let mut start = self.start.clone();
        if let Some(last) = start.last_mut() {
            *last += count;
        }
        Self { start, len: self.len - count, ordinal: self.ordinal + count }
    }
}

#[derive(Debug, Clone)]
pub(super) enum Pattern {
    /// Every combination of the positions of each axis.
    Regular(Vec<Steps>),
    /// Runs in row-major order.
    Irregular(Vec<Run>),
}

impl Pattern {
    /// What `selection` picks of a dataset of this shape.
    pub(super) fn new(selection: &RegionSelection, shape: &[u64]) -> Result<Self> {
        match selection {
            RegionSelection::All => Ok(Self::Regular(
                shape.iter().map(|&length| Steps::new(&(0..length).into())).collect(),
            )),
            RegionSelection::Hyperslabs(slabs)
                if slabs.iter().any(|slab| slab.len() != shape.len()) =>
            {
                Err(Error::corrupt(format!(
                    "its mapping doesn't have the axes of the shape {shape:?}"
                )))
            }
            RegionSelection::Hyperslabs(slabs) => match &slabs[..] {
                [only] => Ok(Self::Regular(only.iter().map(Steps::new).collect())),
                boxes => Self::of_boxes(boxes),
            },
            _ => Err(Error::unsupported("its mapping picks single points")),
        }
    }

    fn of_boxes(boxes: &[Vec<Hyperslab>]) -> Result<Self> {
        let mut runs = Vec::new();
        for slab in boxes {
            let pattern = Self::Regular(slab.iter().map(Steps::new).collect());
            let bounds = Block::whole(&pattern.reach());
            runs.extend(pattern.runs_within(&bounds).take(MOST_RUNS as usize + 1 - runs.len()));
            if runs.len() as u64 > MOST_RUNS {
                return Err(Error::limit("the number of runs in its mapping", MOST_RUNS));
            }
        }
        runs.sort_by(|a, b| a.start.cmp(&b.start));
        let mut ordinal = 0_u64;
        for run in &mut runs {
            run.ordinal = ordinal;
            ordinal = ordinal.saturating_add(run.len);
        }
        Ok(Self::Irregular(runs))
    }

    /// The number of elements that it picks.
    pub(super) fn count(&self) -> u64 {
        match self {
            Self::Regular(axes) => {
                axes.iter().fold(1, |count, axis| axis.len.saturating_mul(count))
            }
            Self::Irregular(runs) => {
                runs.last().map_or(0, |run| run.ordinal.saturating_add(run.len))
            }
        }
    }

    /// The axis on which it has no end, if there is one.
    pub(super) fn endless_axis(&mut self) -> Option<(usize, &mut Steps)> {
        let Self::Regular(axes) = self else { return None };
        axes.iter_mut().enumerate().find(|(_, steps)| steps.len == u64::MAX)
    }

    /// The least shape that holds a regular pattern. Another has no axes here.
    pub(super) fn reach(&self) -> Vec<u64> {
        let Self::Regular(axes) = self else { return Vec::new() };
        axes.iter().map(Steps::end).collect()
    }

    /// The box that it picks, if it is one.
    pub(super) fn as_box(&self) -> Option<Block> {
        let Self::Regular(axes) = self else { return None };
        let range = |steps: &Steps| (steps.len <= steps.block).then(|| steps.start..steps.end());
        axes.iter().map(range).collect::<Option<Vec<_>>>().map(Block::new)
    }

    /// What it picks of `block`, in order.
    pub(super) fn runs_within<'a>(
        &'a self,
        block: &'a Block,
    ) -> Box<dyn Iterator<Item = Run> + 'a> {
        match self {
            Self::Regular(axes) => Box::new(regular_runs(axes, block)),
            Self::Irregular(runs) => Box::new(runs.iter().filter_map(|run| run.within(block))),
        }
    }

    /// The longest run that starts with the element of this ordinal, which is below the count.
    pub(super) fn run_at(&self, ordinal: u64) -> Run {
        match self {
            Self::Regular(axes) => {
                let mut run = Run { start: vec![0; axes.len()], len: 1, ordinal };
                let mut rest = ordinal;
                for (axis, steps) in axes.iter().enumerate().rev() {
                    let nth = rest % steps.len;
                    run.start[axis] = steps.position(nth);
                    if axis + 1 == axes.len() {
                        run.len = steps.run_from(nth);
                    }
                    rest /= steps.len;
                }
                run
            }
            Self::Irregular(runs) => {
                let run = &runs[runs.partition_point(|run| run.ordinal <= ordinal) - 1];
                run.skipping(ordinal - run.ordinal)
            }
        }
    }
}

fn regular_runs<'a>(axes: &'a [Steps], block: &Block) -> impl Iterator<Item = Run> + 'a {
    let within = |(steps, range): (&Steps, Range<u64>)| {
        steps.count_below(range.start)..steps.count_below(range.end)
    };
    // These count picked positions, not the dataset's.
    let mut picked: Vec<_> = axes.iter().zip(block.ranges()).map(within).collect();
    let last_axis = picked.pop().unwrap_or(0..1);
    let rows = (!last_axis.is_empty()).then(|| Block::new(picked).coordinates());
    let counts: Vec<_> = axes.iter().map(|steps| steps.len).collect();
    rows.into_iter().flatten().flat_map(move |row| {
        let mut runs = Vec::new();
        let mut nth = last_axis.start;
        while nth < last_axis.end {
            let index = [&row[..], &[nth]].concat();
            let longest = axes.last().map_or(1, |steps| steps.run_from(nth));
            let len = longest.min(last_axis.end - nth);
            let start = axes.iter().zip(&index).map(|(steps, &nth)| steps.position(nth)).collect();
            runs.push(Run { start, len, ordinal: flat_index(&index, &counts) });
            nth += len;
        }
        runs
    })
}
