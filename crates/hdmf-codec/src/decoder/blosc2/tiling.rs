//! The `b2nd` layer of a frame, which cuts an array into chunks and those into blocks along every axis.
//!
//! A chunk holds its blocks one after another, each whole, even where it reaches past the chunk.

use hdmf_build::{Block, Result};

use crate::cursor::Cursor;
use crate::error::damaged;

/// Blocks and chunks at the edges are padded, but an array that is mostly padding is a bomb.
const MOST_PADDING_FACTOR: usize = 16;
const MOST_EXTRA_PADDING: usize = 1 << 20;

pub(super) struct Tiling {
    shape: Vec<u64>,
    chunk_shape: Vec<u64>,
    block_shape: Vec<u64>,
    element_size: usize,
}

/// A MessagePack list of `rank` integers, each of the width that `read` takes.
fn lengths<'a>(
    input: &mut Cursor<'a>,
    rank: u8,
    read: fn(&mut Cursor<'a>) -> Result<usize>,
) -> Result<Vec<u64>> {
    let _list_marker = input.byte()?;
    let mut lengths = Vec::new();
    for _ in 0..rank {
        let _integer_marker = input.byte()?;
        match read(input)? {
            0 => return Err(damaged()),
            length => lengths.push(length as u64),
        }
    }
    Ok(lengths)
}

/// How many pieces cover a shape, along each axis.
fn cover(shape: &[u64], piece: &[u64]) -> Block {
    let counts: Vec<_> = shape.iter().zip(piece).map(|(all, one)| all.div_ceil(*one)).collect();
    Block::whole(&counts)
}

/// The place of an element among all those of a shape.
fn position(coordinates: impl Iterator<Item = u64>, shape: &[u64]) -> usize {
    coordinates.zip(shape).fold(0, |position, (at, length)| position * length + at) as usize
}

impl Tiling {
    pub(super) fn parse(layer: &[u8], element_size: usize) -> Result<Self> {
        let mut input = Cursor::new(layer);
        let [_list_marker, _version, rank] = input.array()?;
        if element_size == 0 {
            return Err(damaged());
        }
        if rank == 0 {
            return Ok(Self {
                shape: vec![1],
                chunk_shape: vec![1],
                block_shape: vec![1],
                element_size,
            });
        }
        let shape = lengths(&mut input, rank, Cursor::big_u64)?;
        let chunk_shape = lengths(&mut input, rank, Cursor::big_u32)?;
        let block_shape = lengths(&mut input, rank, Cursor::big_u32)?;
        Ok(Self { shape, chunk_shape, block_shape, element_size })
    }

    fn bytes(&self, shape: &[u64]) -> usize {
        Block::whole(shape).bytes(self.element_size as u64).try_into().unwrap_or(usize::MAX)
    }

    pub(super) fn array_bytes(&self) -> usize {
        self.bytes(&self.shape)
    }

    pub(super) fn most_padded_bytes(&self) -> usize {
        self.array_bytes().saturating_mul(MOST_PADDING_FACTOR).saturating_add(MOST_EXTRA_PADDING)
    }

    pub(super) fn chunk_count(&self) -> usize {
        cover(&self.shape, &self.chunk_shape).bytes(1) as usize
    }

    /// The grid coordinates of the chunks, in the order of the frame.
    pub(super) fn cells(&self) -> Vec<Vec<u64>> {
        cover(&self.shape, &self.chunk_shape).coordinates().collect()
    }

    /// Copies a decoded chunk to its place in the whole array.
    pub(super) fn place(&self, chunk: &[u8], cell: &[u64], array: &mut [u8]) -> Result<()> {
        let blocks = cover(&self.chunk_shape, &self.block_shape);
        let block_bytes = self.bytes(&self.block_shape);
        if blocks.bytes(block_bytes as u64) != chunk.len() as u64 {
            return Err(damaged());
        }
        for (block, within_chunk) in chunk.chunks_exact(block_bytes).zip(blocks.coordinates()) {
            let mut start = Vec::new();
            let mut extent = Vec::new();
            for axis in 0..self.shape.len() {
                let chunk_start = cell[axis] * self.chunk_shape[axis];
                let chunk_end = self.shape[axis].min(chunk_start + self.chunk_shape[axis]);
                let block_start = chunk_start + within_chunk[axis] * self.block_shape[axis];
                start.push(block_start);
                extent.push(self.block_shape[axis].min(chunk_end.saturating_sub(block_start)));
            }
            self.copy_rows(block, &start, extent, array);
        }
        Ok(())
    }

    /// Copies the first `extent` of a block, which starts at `start` in the array.
    fn copy_rows(&self, block: &[u8], start: &[u64], mut extent: Vec<u64>, array: &mut [u8]) {
        let Some(row_length) = extent.last_mut().filter(|length| **length > 0) else { return };
        let row_bytes = std::mem::replace(row_length, 1) as usize * self.element_size;
        for row in Block::whole(&extent).coordinates() {
            let from = position(row.iter().copied(), &self.block_shape);
            let to = position(row.iter().zip(start).map(|(at, start)| at + start), &self.shape);
            let bytes = &block[from * self.element_size..][..row_bytes];
            array[to * self.element_size..][..row_bytes].copy_from_slice(bytes);
        }
    }
}
