//! Codecs that rearrange bytes to help a compressor.

use hdmf_build::Result;

use crate::error::Damage;

/// Gathers the first bytes of all elements, then the second, and so on. A partial last element stays.
pub(crate) fn shuffle(bytes: &[u8], size: usize) -> Vec<u8> {
    // With the size known at compile time, the loops vectorise.
    fn sized<const N: usize>(bytes: &[u8], output: &mut Vec<u8>) {
        let (elements, _) = bytes.as_chunks::<N>();
        for nth in 0..N {
            output.extend(elements.iter().map(|element| element[nth]));
        }
    }
    let (whole, rest) = bytes.split_at(bytes.len() - bytes.len() % size);
    let mut output = Vec::with_capacity(bytes.len());
    match size {
        2 => {
            let (words, _) = whole.as_chunks();
            let words = words.iter().map(|word| u16::from_le_bytes(*word));
            output.extend(words.clone().map(|word| word as u8));
            output.extend(words.map(|word| (word >> 8) as u8));
        }
        4 => sized::<4>(whole, &mut output),
        8 => sized::<8>(whole, &mut output),
        _ => {
            for nth in 0..size.min(whole.len()) {
                output.extend(whole[nth..].iter().step_by(size));
            }
        }
    }
    output.extend(rest);
    output
}

pub(crate) fn unshuffle(bytes: &[u8], size: usize) -> Vec<u8> {
    fn sized<const N: usize>(bytes: &[u8], count: usize) -> Vec<u8> {
        let planes: [&[u8]; N] = std::array::from_fn(|nth| &bytes[nth * count..][..count]);
        (0..count).map(|at| planes.map(|plane| plane[at])).collect::<Vec<_>>().into_flattened()
    }
    let count = bytes.len() / size;
    let mut output = match size {
        2 => {
            let (first, second) = bytes.split_at(count);
            let pairs: Vec<_> = first.iter().zip(second).map(|(&a, &b)| [a, b]).collect();
            pairs.into_flattened()
        }
        4 => sized::<4>(bytes, count),
        8 => sized::<8>(bytes, count),
        _ => (0..count * size).map(|at| bytes[at % size * count + at / size]).collect(),
    };
    output.extend(&bytes[count * size..]);
    output
}

/// Replaces each little-endian element with what `step` makes of it.
fn scan(mut bytes: Vec<u8>, size: usize, mut step: impl FnMut(u64) -> u64) -> Result<Vec<u8>> {
    if !(1..=8).contains(&size) || !bytes.len().is_multiple_of(size) {
        return Err(Damage::PartialNumber { length: bytes.len(), size }.into());
    }
    for element in bytes.chunks_exact_mut(size) {
        let mut wide = [0; 8];
        wide[..size].copy_from_slice(element);
        element.copy_from_slice(&step(u64::from_le_bytes(wide)).to_le_bytes()[..size]);
    }
    Ok(bytes)
}

pub(crate) fn differences(bytes: Vec<u8>, size: usize) -> Result<Vec<u8>> {
    let mut previous = 0;
    scan(bytes, size, |value| value.wrapping_sub(std::mem::replace(&mut previous, value)))
}

pub(crate) fn sums(bytes: Vec<u8>, size: usize) -> Result<Vec<u8>> {
    let mut sum = 0_u64;
    scan(bytes, size, |value| {
        sum = sum.wrapping_add(value);
        sum
    })
}

/// Undoes a shuffle of bits, which stores the lowest bit of all elements, then the next, and so on.
/// It takes elements eight at a time, and those that are left over stay as they are.
pub(crate) fn unshuffle_bits(bytes: &[u8], size: usize) -> Vec<u8> {
    let groups = bytes.len() / size / 8;
    let (shuffled, rest) = bytes.split_at(groups * 8 * size);
    let mut planes = Vec::with_capacity(shuffled.len());
    for rows in shuffled.chunks_exact((groups * 8).max(1)) {
        for group in 0..groups {
            let bits = u64::from_le_bytes(std::array::from_fn(|bit| rows[bit * groups + group]));
            planes.extend(transpose_bits(bits).to_le_bytes());
        }
    }
    let mut output = unshuffle(&planes, size);
    output.extend(rest);
    output
}

/// Transposes a matrix of eight by eight bits, by swapping ever larger squares across its diagonal.
fn transpose_bits(mut matrix: u64) -> u64 {
    let squares = [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0xf0f0_f0f0)];
    for (distance, mask) in squares {
        let differing = (matrix ^ (matrix >> distance)) & mask;
        matrix ^= differing ^ (differing << distance);
    }
    matrix
}
