//! Picking elements by position, slice, list or mask.

use std::ops::{Range, RangeFrom, RangeFull, RangeTo};
use std::str::FromStr;

use ndarray::{Dimension, SliceInfo, SliceInfoElem};

use crate::backend::{DatasetReader, for_each_cell};
use crate::{Array, Block, Error, Result, Shape, Values};

/// About the most bytes read at once to pick scattered elements from a dataset without chunks.
const SCATTER_BYTES: u64 = 256 << 10;

/// What to pick along one axis. Negative positions count from the end.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Index {
    /// One position; the axis is dropped.
    At(i64),
    /// Python's `start:end:step`. Bounds past the ends are clipped.
    Slice {
        /// The first position; without it, the end that `step` leads away from.
        start: Option<i64>,
        /// The position to stop before.
        end: Option<i64>,
        /// Not zero; negative to go backwards.
        step: i64,
    },
    /// These positions, in this order, with repeats.
    List(Vec<u64>),
    /// The positions that are `true`; as long as the axis.
    Mask(Vec<bool>),
}

/// What to pick from a dataset: an [`Index`] for each leading axis, and all of the other axes.
///
/// It converts from `..`, a range of rows, ndarray's `s![]`, or indexes, and parses from Python's syntax.
///
/// ```
/// use hdmf_build::ndarray::{Array2, array};
/// use hdmf_build::{File, Index, Selection};
///
/// let data = File::in_memory().root().put("data", array![[0, 1, 2], [3, 4, 5], [6, 7, 8]])?;
/// let corners: Array2<i32> = data.read("::2,::-2".parse::<Selection>()?)?;
/// assert_eq!(corners, array![[2, 0], [8, 6]]);
/// let rows: Array2<i32> = data.read([Index::List(vec![2, 0])])?;
/// assert_eq!(rows, array![[6, 7, 8], [0, 1, 2]]);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Selection(Vec<Pick>);

#[derive(Debug, Clone, PartialEq, Eq)]
enum Pick {
    Index(Index),
    /// ndarray's negative step walks `start..end` from its end, unlike Python's.
    Backwards {
        start: i64,
        end: Option<i64>,
        step: i64,
    },
    NewAxis,
}

/// The positions picked along one axis.
enum Positions {
    Stepped { first: u64, count: u64, step: i64 },
    Listed(Vec<u64>),
}

/// Picked positions that are read together, each with its place in the result.
type Run = Vec<(u64, usize)>;

fn signed(position: u64) -> i64 {
    position.try_into().unwrap_or(i64::MAX)
}

impl Index {
    /// The positions that this picks on an axis of this `length`, in order.
    pub fn positions(&self, length: u64) -> Result<Vec<u64>> {
        Ok(self.resolve(length)?.iter().collect())
    }

    fn resolve(&self, length: u64) -> Result<Positions> {
        let len = i128::from(length);
        let from_start = |position: i64| i128::from(position) + if position < 0 { len } else { 0 };
        let outside = |position: i128| {
            Error::invalid(format!("index {position} is outside an axis of length {length}"))
        };
        Ok(match self {
            Self::At(position) => {
                let first =
                    u64::try_from(from_start(*position)).ok().filter(|&first| first < length);
                Positions::Stepped {
                    first: first.ok_or_else(|| outside((*position).into()))?,
                    count: 1,
                    step: 1,
                }
            }
            Self::Slice { step: 0, .. } => {
                return Err(Error::invalid("the step of a slice can't be zero"));
            }
            &Self::Slice { start, end, step } => {
                let (near, far) = if step > 0 { (0, len) } else { (len - 1, -1) };
                let clip = |bound| from_start(bound).clamp(near.min(far), near.max(far));
                let (first, end) = (start.map_or(near, clip), end.map_or(far, clip));
                let span = ((end - first) * i128::from(step.signum())).max(0) as u64;
                Positions::Stepped {
                    first: first.max(0) as u64,
                    count: span.div_ceil(step.unsigned_abs()),
                    step,
                }
            }
            Self::List(list) => match list.iter().find(|&&position| position >= length) {
                Some(&position) => return Err(outside(position.into())),
                None => Positions::Listed(list.clone()),
            },
            Self::Mask(mask) if mask.len() as u64 != length => {
                return Err(Error::invalid(format!(
                    "a mask of {} doesn't fit an axis of length {length}",
                    mask.len()
                )));
            }
            Self::Mask(mask) => Positions::Listed(
                (0..length).zip(mask).filter(|(_, keep)| **keep).map(|(at, _)| at).collect(),
            ),
        })
    }
}

impl Positions {
    fn len(&self) -> u64 {
        match self {
            Self::Stepped { count, .. } => *count,
            Self::Listed(list) => list.len() as u64,
        }
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = u64> {
        (0..self.len()).map(move |nth| match self {
            Self::Stepped { first, step, .. } => first.wrapping_add(nth.wrapping_mul(*step as u64)),
            Self::Listed(list) => list[nth as usize],
        })
    }

    fn as_range(&self) -> Option<Range<u64>> {
        match *self {
            Self::Stepped { first, count, step } if step == 1 || count <= 1 => {
                Some(first..first + count)
            }
            _ => None,
        }
    }

    /// Groups the positions by the cell of this length that they fall in.
    fn runs(&self, cell: u64) -> Vec<Run> {
        let mut sorted: Run = self.iter().zip(0..).collect();
        sorted.sort_unstable();
        sorted.chunk_by(|a, b| a.0 / cell == b.0 / cell).map(<[_]>::to_vec).collect()
    }
}

impl Selection {
    /// The positions on each axis of `axes`, and the shape of the result.
    fn resolve(&self, axes: &[u64]) -> Result<(Vec<Positions>, Vec<u64>)> {
        let (mut positions, mut shape) = (Vec::new(), Vec::new());
        let all = Pick::Index((..).into());
        let unnamed =
            axes.len().saturating_sub(self.0.iter().filter(|pick| **pick != Pick::NewAxis).count());
        for pick in self.0.iter().chain(std::iter::repeat_n(&all, unnamed)) {
            let too_many = || {
                Error::invalid(format!("there are more indexes than axes in the shape {axes:?}"))
            };
            let length = axes.get(positions.len()).copied().ok_or_else(too_many);
            let picked = match pick {
                Pick::NewAxis => {
                    shape.push(1);
                    continue;
                }
                Pick::Index(index) => index.resolve(length?)?,
                &Pick::Backwards { start, end, step } => {
                    let range =
                        Index::Slice { start: Some(start), end, step: 1 }.resolve(length?)?;
                    let first = range.iter().next_back().unwrap_or(0);
                    Positions::Stepped {
                        first,
                        count: range.len().div_ceil(step.unsigned_abs()),
                        step,
                    }
                }
            };
            if !matches!(pick, Pick::Index(Index::At(_))) {
                shape.push(picked.len());
            }
            positions.push(picked);
        }
        Ok((positions, shape))
    }

    /// The shape of what this picks from an array with these axes.
    pub fn shape(&self, axes: &[u64]) -> Result<Vec<u64>> {
        Ok(self.resolve(axes)?.1)
    }

    /// Cuts what this picks into selections of about `elements` each, whose results follow one
    /// another in row-major order.
    pub fn split(&self, axes: &[u64], elements: u64) -> Result<impl Iterator<Item = Self> + use<>> {
        let (positions, _) = self.resolve(axes)?;
        let counts: Vec<_> = positions.iter().map(Positions::len).collect();
        let grid = crate::Grid::with_budget(&counts, &vec![1; counts.len()], elements)?;
        Ok(grid.blocks().map(move |block| {
            let indexes =
                positions.iter().zip(block.ranges()).map(|(positions, part)| match positions {
                    Positions::Listed(list) => {
                        Index::List(list[part.start as usize..part.end as usize].to_vec())
                    }
                    &Positions::Stepped { first, step, .. } => {
                        let at = |nth: u64| {
                            signed(first).saturating_add(signed(nth).saturating_mul(step))
                        };
                        Index::Slice {
                            start: Some(at(part.start)),
                            end: Some(at(part.end)).filter(|&end| end >= 0),
                            step,
                        }
                    }
                });
            indexes.collect()
        }))
    }

    /// Reads what this picks, touching only the chunks that hold it.
    pub(crate) fn read(&self, reader: &dyn DatasetReader) -> Result<Array> {
        let info = reader.info();
        if info.shape == Shape::Null {
            return Array::new(info.dtype.clone(), Shape::Null, Values::zeros(&info.dtype, 0)?);
        }
        // `..` also means all of a scalar.
        let picks = if info.shape.is_scalar() && *self == Self::from([Index::from(..)]) {
            &Self::default()
        } else {
            self
        };
        let (positions, shape) = picks.resolve(info.shape.axes())?;
        let values = match positions.iter().map(Positions::as_range).collect::<Option<Vec<_>>>() {
            _ if shape.contains(&0) => Values::zeros(&info.dtype, 0)?,
            Some(ranges) => reader.read(&Block::new(ranges))?,
            None => read_scattered(reader, &positions)?,
        };
        // Text may have outgrown a fixed length that was only recorded.
        let dtype = if values.check(&info.dtype, values.len()).is_ok() {
            info.dtype.clone()
        } else {
            info.dtype.with_variable_text()
        };
        Array::new(dtype, shape, values)
    }
}

fn read_scattered(reader: &dyn DatasetReader, positions: &[Positions]) -> Result<Values> {
    let info = reader.info();
    let counts: Vec<_> = positions.iter().map(Positions::len).collect();
    let output = std::sync::Mutex::new(Values::zeros(&info.dtype, Block::whole(&counts).count()?)?);
    let grid =
        if info.storage.chunks.is_some() { info.grid()? } else { info.blocks(SCATTER_BYTES)? };
    let runs: Vec<_> =
        positions.iter().zip(grid.cell_shape()).map(|(axis, &cell)| axis.runs(cell)).collect();
    let cells = Block::new(runs.iter().map(|runs| 0..runs.len() as u64));
    for_each_cell(&cells, &|cell| {
        let picked: Vec<&Run> =
            runs.iter().zip(&cell).map(|(runs, &nth)| &runs[nth as usize]).collect();
        let span = Block::new(picked.iter().map(|run| run[0].0..run[run.len() - 1].0 + 1));
        let values = reader.read(&span)?;
        values.check(&info.dtype.with_variable_text(), span.count()?)?;
        let mut output = output.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let combinations = Block::new(picked.iter().map(|run| 0..run.len() as u64));
        let mut nth = vec![0; picked.len()];
        loop {
            let (mut from, mut to) = (0, 0);
            for (axis, run) in picked.iter().enumerate() {
                let (position, place) = run[nth[axis] as usize];
                from = from * span.shape()[axis] + (position - span.start()[axis]);
                to = to * counts[axis] as usize + place;
            }
            output.copy_run(to, &values, from as usize, 1);
            if !combinations.advance(&mut nth) {
                return Ok(());
            }
        }
    })?;
    Ok(output.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner))
}

macro_rules! ranges {
    ($($range:ty: |$it:pat_param| $bounds:expr;)*) => {$(
        impl From<$range> for Index {
            fn from($it: $range) -> Self {
                let (start, end): (Option<u64>, Option<u64>) = $bounds;
                Self::Slice { start: start.map(signed), end: end.map(signed), step: 1 }
            }
        }

        impl From<$range> for Selection {
            fn from(range: $range) -> Self {
                [Index::from(range)].into()
            }
        }
    )*};
}

ranges! {
    RangeFull: |_| (None, None);
    Range<u64>: |range| (Some(range.start), Some(range.end));
    RangeFrom<u64>: |range| (Some(range.start), None);
    RangeTo<u64>: |range| (None, Some(range.end));
}

impl From<u64> for Index {
    fn from(position: u64) -> Self {
        Self::At(signed(position))
    }
}

impl FromIterator<Index> for Selection {
    fn from_iter<I: IntoIterator<Item = Index>>(indexes: I) -> Self {
        Self(indexes.into_iter().map(Pick::Index).collect())
    }
}

impl From<Index> for Selection {
    fn from(index: Index) -> Self {
        [index].into()
    }
}

impl<const N: usize> From<[Index; N]> for Selection {
    fn from(indexes: [Index; N]) -> Self {
        indexes.into_iter().collect()
    }
}

impl From<&Block> for Selection {
    fn from(block: &Block) -> Self {
        block.ranges().map(Index::from).collect()
    }
}

impl<T: AsRef<[SliceInfoElem]>, In: Dimension, Out: Dimension> From<SliceInfo<T, In, Out>>
    for Selection
{
    fn from(slices: SliceInfo<T, In, Out>) -> Self {
        let picks = slices.as_ref().iter().map(|element| match *element {
            SliceInfoElem::Index(position) => Pick::Index(Index::At(position as i64)),
            SliceInfoElem::NewAxis => Pick::NewAxis,
            SliceInfoElem::Slice { start, end, step } => {
                let (start, end, step) = (start as i64, end.map(|end| end as i64), step as i64);
                if step < 0 {
                    Pick::Backwards { start, end, step }
                } else {
                    Pick::Index(Index::Slice { start: Some(start), end, step })
                }
            }
        });
        Self(picks.collect())
    }
}

impl FromStr for Index {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wrong = || {
            Error::invalid(format!("{text:?} is not a position (3, -1) or a slice (0:10, 5:, ::2)"))
        };
        let bound = |part: &str| {
            if part.is_empty() { Ok(None) } else { part.parse().map(Some).map_err(|_| wrong()) }
        };
        match *text.split(':').map(|part| bound(part.trim())).collect::<Result<Vec<_>>>()? {
            [Some(position)] => Ok(Self::At(position)),
            [start, end] | [start, end, None] => Ok(Self::Slice { start, end, step: 1 }),
            [start, end, Some(step)] => Ok(Self::Slice { start, end, step }),
            _ => Err(wrong()),
        }
    }
}

impl FromStr for Selection {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.split(',').map(str::parse::<Index>).collect()
    }
}
