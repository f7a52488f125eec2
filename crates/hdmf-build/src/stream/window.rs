//! Gathering parts along an axis into whole chunks, so that each is encoded once and several at a time.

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
fn along(block: &Block, axis: usize, range: std::ops::Range<u64>) -> Block {
    Block::new(
        block.ranges().enumerate().map(|(nth, own)| if nth == axis { range.clone() } else { own }),
    )
}

impl Window {
    pub(super) fn new(dataset: &Dataset, axis: usize, budget: u64) -> Self {
        let storage = &dataset.info().storage;
        let unit = storage.shards.as_ref().or(storage.chunks.as_ref()).map_or(1, |unit| unit[axis]);
        let whole = Block::whole(dataset.shape());
        let units = (budget
            / along(&whole, axis, 0..unit).bytes(dataset.dtype().typical_size()).max(1))
        .max(1);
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
                absent => absent.insert(Values::filled(
                    dataset.dtype(),
                    dataset.info().storage.fill.as_ref(),
                    self.block.count()?,
                )?),
            };
            values.copy_block(&self.block, part, place)?;
            let (first, reached) = (self.position - self.start(), end.min(self.end()));
            let units =
                (first / self.unit) as usize..(reached - self.start()).div_ceil(self.unit) as usize;
            self.touched[units].fill(true);
            self.position = reached;
            if self.position == self.end() {
                self.write(dataset)?;
            }
        }
        Ok(())
    }

    /// Writes the units that got anything, and moves on.
    pub(super) fn write(&mut self, dataset: &mut Dataset) -> Result<()> {
        let (start, mut shape) = (self.start(), dataset.shape().to_vec());
        shape[self.axis] = self.position;
        dataset.resize(&shape)?;
        let mut from = start;
        for run in self.touched.chunk_by(|a, b| a == b) {
            let block = along(
                &self.block,
                self.axis,
                from..(from + run.len() as u64 * self.unit).min(self.position),
            );
            from += run.len() as u64 * self.unit;
            let values = match self.values.take_if(|_| block == self.block) {
                Some(all) => all,
                None => {
                    let Some(all) = self.values.as_ref().filter(|_| run[0]) else { continue };
                    let mut part = Values::zeros(dataset.dtype(), block.count()?)?;
                    part.copy_block(&block, all, &self.block).map(|()| part)?
                }
            };
            dataset.write(
                block.start(),
                Array::new(dataset.dtype().clone(), block.shape(), values)?,
            )?;
        }
        (self.block, self.values) =
            (along(&self.block, self.axis, from..from + (from - start)), None);
        self.touched.fill(false);
        Ok(())
    }
}
