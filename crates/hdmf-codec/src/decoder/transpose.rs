//! Putting the axes of a chunk back in order.

use hdmf_build::{Block, Error, Result};

/// Stored axis `n` is axis `order[n]` of `shape`. Elements have whatever size fills `stored`.
pub(super) fn decode(stored: &[u8], shape: &[u64], order: &[usize]) -> Result<Vec<u8>> {
    if order.len() != shape.len() || !(0..shape.len()).all(|axis| order.contains(&axis)) {
        return Err(Error::corrupt(format!("{order:?} is no order of {} axes", shape.len())));
    }
    let count = Block::whole(shape).count()?;
    if !stored.len().is_multiple_of(count) {
        return Err(Error::corrupt(format!("{} bytes aren't {count} elements", stored.len())));
    }
    let Some(last) = shape.len().checked_sub(1).filter(|_| !stored.is_empty()) else {
        return Ok(stored.to_vec());
    };
    let element_size = stored.len() / count;

    // How many stored bytes lie between neighbours along each decoded axis.
    let mut strides = vec![0; shape.len()];
    let mut stride = element_size;
    for &axis in order.iter().rev() {
        strides[axis] = stride;
        stride *= shape[axis] as usize;
    }

    let mut output = Vec::with_capacity(stored.len());
    for row in Block::whole(&shape[..last]).coordinates() {
        let start: usize = row.iter().zip(&strides).map(|(at, stride)| *at as usize * stride).sum();
        for nth in 0..shape[last] as usize {
            output.extend_from_slice(&stored[start + nth * strides[last]..][..element_size]);
        }
    }
    Ok(output)
}
