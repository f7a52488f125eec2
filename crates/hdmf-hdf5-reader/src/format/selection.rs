//! The elements that a region reference selects.

use std::collections::BTreeSet;

use hdmf_build::{Hyperslab, RegionSelection, Result};

use super::dataspace::MOST_AXES;
use super::fields::Fields;
use crate::shared::check_region_size;

const NOTHING: u32 = 0;
const POINTS: u32 = 1;
const HYPERSLABS: u32 = 2;
const EVERYTHING: u32 = 3;
const IS_REGULAR: u8 = 0x01;

/// The selection, in the one spelling that backends give.
pub(crate) fn selection_in(mut fields: Fields<'_>) -> Result<RegionSelection> {
    let kind = fields.u32()?;
    let version = fields.u32()?;
    match kind {
        NOTHING => Ok(RegionSelection::Hyperslabs(Vec::new())),
        POINTS => points(fields, version).map(RegionSelection::Points),
        HYPERSLABS => hyperslabs(fields, version).map(RegionSelection::Hyperslabs),
        EVERYTHING => Ok(RegionSelection::All),
        _ => Err(fields.damaged("its selection is of no known kind")),
    }
}

fn rank(fields: &mut Fields<'_>) -> Result<usize> {
    match fields.u32()? as usize {
        rank @ 1..=MOST_AXES => Ok(rank),
        _ => Err(fields.damaged("its selection has an impossible number of axes")),
    }
}

/// A count, and then as many lists of `length` numbers.
fn lists(fields: &mut Fields<'_>, length: usize, width: usize) -> Result<Vec<Vec<u64>>> {
    let count = fields.number(width)?;
    if count > (fields.rest().len() / (length * width)) as u64 {
        return Err(fields.damaged("it ends too early"));
    }
    check_region_size(count, length)?;
    (0..count).map(|_| fields.numbers(length, width)).collect()
}

fn points(mut fields: Fields<'_>, version: u32) -> Result<Vec<Vec<u64>>> {
    let mut width = 4;
    match version {
        1 => fields.skip(8)?,
        2 => width = fields.u8()?.into(),
        _ => return Err(fields.unknown_version()),
    }
    let rank = rank(&mut fields)?;
    lists(&mut fields, rank, width)
}

fn hyperslabs(mut fields: Fields<'_>, version: u32) -> Result<Vec<Vec<Hyperslab>>> {
    let is_regular = version > 1 && fields.u8()? & IS_REGULAR != 0;
    let (width, unused_bytes) = match version {
        1 => (4, 8),
        2 => (8, 4),
        3 => (fields.u8()?.into(), 0),
        _ => return Err(fields.unknown_version()),
    };
    fields.skip(unused_bytes)?;
    let rank = rank(&mut fields)?;
    if is_regular {
        let numbers = fields.numbers(4 * rank, width)?;
        let (axes, _) = numbers.as_chunks();
        let along = |&[start, stride, count, block]: &[u64; 4]| {
            Hyperslab { start, stride, count, block }.normalized()
        };
        return Ok(vec![axes.iter().map(along).collect()]);
    }

    let mut boxes = Vec::new();
    for corners in lists(&mut fields, 2 * rank, width)? {
        let (first, last) = corners.split_at(rank);
        let ranges = first.iter().zip(last).map(|(first, last)| *first..last.saturating_add(1));
        boxes.push(ranges.map(Hyperslab::from).collect());
    }
    Ok(as_one_pattern(&boxes, rank).map_or(boxes, |pattern| vec![pattern]))
}

/// The boxes as one regular pattern, which older files can only store box by box.
fn as_one_pattern(boxes: &[Vec<Hyperslab>], rank: usize) -> Option<Vec<Hyperslab>> {
    let mut pattern = Vec::with_capacity(rank);
    let mut combinations = 1_usize;
    for axis in 0..rank {
        let block = boxes.first()?[axis].block;
        if boxes.iter().any(|each| each[axis].block != block) {
            return None;
        }
        let starts: BTreeSet<_> = boxes.iter().map(|each| each[axis].start).collect();
        let starts = Vec::from_iter(starts);
        let stride = starts.get(1).map_or(block, |second| second - starts[0]);
        if stride < block || starts.windows(2).any(|pair| pair[1] - pair[0] != stride) {
            return None;
        }
        combinations = combinations.checked_mul(starts.len())?;
        let count = starts.len() as u64;
        pattern.push(Hyperslab { start: starts[0], stride, count, block }.normalized());
    }
    let corners = boxes.iter().map(|each| each.iter().map(|axis| axis.start).collect::<Vec<_>>());
    (corners.collect::<BTreeSet<_>>().len() == combinations).then_some(pattern)
}
