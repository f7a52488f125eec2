//! Gathering parts along an axis into whole chunks, so that each is encoded once and several at a
//! time.

use std::ops::Range;

use crate::{Array, Block, Dataset, Error, Result, Values};

pub(super) struct Window {
    axis: usize,
    /// The length of a chunk or shard along the axis.
    unit: u64,
    /// The part of the dataset that is being gathered.
    block: Block,
    values: Option<Values>,
    /// Which of the window's units got anything.
    touched: Vec<bool>,
    /// Where the next part goes.
    position: u64,
}

/// `block` with another range along one axis.
fn along(block: &Block, axis: usize, range: Range<u64>) -> Block {
    let mut ranges: Vec<_> = block.ranges().collect();
    ranges[axis] = range;
    Block::new(ranges)
}

impl Window {
    pub(super) fn new(dataset: &Dataset, axis: usize, budget: u64) -> Self {
        let unit = dataset.info().storage.unit().map_or(1, |unit| unit[axis]);
        let whole = Block::whole(dataset.shape());
        let unit_bytes = along(&whole, axis, 0..unit).bytes(dataset.dtype().typical_size());
        let units = (budget / unit_bytes.max(1)).max(1);
        Self {
            axis,
            unit,
            block: along(&whole, axis, 0..unit * units),
            values: None,
            touched: vec![false; units as usize],
            position: 0,
        }
    }

    fn start(&self) -> u64 {
        self.block.start()[self.axis]
    }

    fn end(&self) -> u64 {
        self.start() + self.block.shape()[self.axis]
    }

    /// The place of the next part.
    pub(super) fn place(&self, part: &Array) -> Result<Block> {
        let length = part.shape().axes().get(self.axis).copied().unwrap_or(1);
        let place = along(&self.block, self.axis, self.position..self.position + length);
        if place.shape() == part.shape().axes() {
            return Ok(place);
        }
        Err(Error::invalid(format!(
            "the part at position {} has shape {}, not {:?}",
            self.position,
            part.shape(),
            place.shape()
        )))
    }

    pub(super) fn skip(&mut self, dataset: &mut Dataset) -> Result<()> {
        self.position += 1;
        if self.position == self.end() { self.write(dataset) } else { Ok(()) }
    }

    pub(super) fn add(
        &mut self,
        dataset: &mut Dataset,
        place: &Block,
        part: &Values,
    ) -> Result<()> {
        let end = self.position + place.shape()[self.axis];
        while self.position < end {
            let values = match &mut self.values {
                Some(values) => values,
                absent => absent.insert(dataset.info().blank(&self.block)?),
            };
            values.copy_block(&self.block, part, place)?;
            let reached = end.min(self.end());
            let first_unit = (self.position - self.start()) / self.unit;
            let end_unit = (reached - self.start()).div_ceil(self.unit);
            self.touched[first_unit as usize..end_unit as usize].fill(true);
            self.position = reached;
            if self.position == self.end() {
                self.write(dataset)?;
            }
        }
        Ok(())
    }

    /// Writes the units that got anything, and moves on.
    pub(super) fn write(&mut self, dataset: &mut Dataset) -> Result<()> {
        let mut shape = dataset.shape().to_vec();
        shape[self.axis] = self.position;
        dataset.resize(&shape)?;
        if let Some(gathered) = self.values.take() {
            self.write_touched(dataset, gathered)?;
        }
        let length = self.end() - self.start();
        self.block = along(&self.block, self.axis, self.end()..self.end() + length);
        self.touched.fill(false);
        Ok(())
    }

    fn write_touched(&self, dataset: &Dataset, gathered: Values) -> Result<()> {
        let write = |block: &Block, values| {
            dataset
                .write(block.start(), Array::new(dataset.dtype().clone(), block.shape(), values)?)
        };
        for block in self.touched_blocks() {
            // A window that is full needs no copying.
            if block == self.block {
                return write(&block, gathered);
            }
            let mut part = Values::zeros(dataset.dtype(), block.count()?)?;
            part.copy_block(&block, &gathered, &self.block)?;
            write(&block, part)?;
        }
        Ok(())
    }

    /// Each run of units that got anything, as far as the parts have come.
    fn touched_blocks(&self) -> Vec<Block> {
        let mut blocks = Vec::new();
        let mut from = self.start();
        for run in self.touched.chunk_by(|a, b| a == b) {
            let to = from + run.len() as u64 * self.unit;
            if run[0] {
                blocks.push(along(&self.block, self.axis, from..to.min(self.position)));
            }
            from = to;
        }
        blocks
    }
}
