//! The shapes of a stream's dataset. Chunks and blocks get the proportions of the data, by the rule
//! of Python HDMF's `GenericDataChunkIterator`.

use crate::Block;

/// A maximum shape with no limit along one axis.
pub(super) fn open_along(shape: &[u64], axis: usize) -> Vec<Option<u64>> {
    shape.iter().enumerate().map(|(nth, &length)| (nth != axis).then_some(length)).collect()
}

/// A maximum shape with no limit along the axes of length zero.
pub(super) fn open_where_empty(shape: &[u64]) -> Vec<Option<u64>> {
    shape.iter().map(|&length| (length > 0).then_some(length)).collect()
}

/// The largest whole multiple of `unit` within `bytes`, clipped to `shape`.
pub(super) fn scaled(unit: &[u64], shape: &[u64], element_size: u64, bytes: u64) -> Vec<u64> {
    let units = bytes as f64 / Block::whole(unit).bytes(element_size) as f64;
    // The root of an exact power may come out just below it.
    let factor = ((units.powf(1.0 / unit.len() as f64) + 1e-9) as u64).max(1);
    unit.iter()
        .zip(shape)
        .map(|(unit, &length)| unit.saturating_mul(factor).min(length).max(1))
        .collect()
}

/// A chunk shape of at most about `bytes`, with the proportions of `shape`.
pub(super) fn chunk(shape: &[u64], element_size: u64, bytes: u64) -> Vec<u64> {
    let shortest = shape.iter().copied().min().unwrap_or(1).max(1);
    let mut proportions: Vec<_> = shape.iter().map(|length| (length / shortest).max(1)).collect();
    while Block::whole(&proportions).bytes(element_size) > bytes
        && let Some(divisor) = proportions.iter().copied().filter(|&length| length > 1).min()
    {
        for length in &mut proportions {
            *length = (*length / divisor).max(1);
        }
    }
    scaled(&proportions, shape, element_size, bytes)
}

#[test]
fn the_shapes_are_those_that_python_documents() {
    let shape = [20_000, 5000];
    let chunk = chunk(&shape, 4, 10_000_000);
    assert_eq!(
        (scaled(&chunk, &shape, 4, 200_000_000), chunk),
        (vec![12_640, 3160], vec![3160, 790])
    );
}
