//! Decoding a chunk whose codecs aren't one row: shards within it, or texts that were transposed.

use hdmf_build::{Block, DataType, Error, Grid, Result, Values, limits};

use super::chain::{Chain, Core, INDEX_CELL_BYTES, Shard};
use super::elements::{Elements, Serializer};
use crate::pointers::Origin;

/// All elements of one stored chunk. `fill` stands for the chunks that a shard within it lacks.
pub(super) fn decode(
    chain: &Chain,
    stored: Vec<u8>,
    elements: &Elements,
    fill: Option<&Values>,
    origin: &Origin,
) -> Result<Values> {
    chain.require_known()?;
    let fill = Values::filled(&elements.dtype, fill, 1)?;
    if elements.serializer == Serializer::Packed {
        let fill_cell = elements.encode(&fill, &[1])?;
        let mut decoding = Decoding { elements, origin, objects: None, object_bytes: 0 };
        let cells = decoding.cells(chain, stored, Some(&fill_cell))?;
        return elements.decode(&cells, &chain.shape, origin);
    }
    let mut objects = fill;
    let mut decoding = Decoding { elements, origin, objects: Some(&mut objects), object_bytes: 0 };
    let cells = decoding.cells(chain, stored, Some(&[0; INDEX_CELL_BYTES]))?;
    let (cells, _) = cells.as_chunks();
    let numbers: Vec<_> = cells.iter().map(|cell| u64::from_le_bytes(*cell) as usize).collect();
    objects.gather(&numbers)
}

struct Decoding<'a> {
    elements: &'a Elements,
    origin: &'a Origin,
    /// The fill value, then each text or object met so far. `None` for packed elements.
    objects: Option<&'a mut Values>,
    object_bytes: u64,
}

impl Decoding<'_> {
    fn cells(&mut self, chain: &Chain, stored: Vec<u8>, fill: Option<&[u8]>) -> Result<Vec<u8>> {
        let cell_bytes = Block::whole(&chain.shape).bytes(chain.cell_size as u64);
        limits::check_decoded_chunk(cell_bytes)?;
        let cells = match &chain.core {
            Core::Elements if self.objects.is_some() => self.number_objects(chain, stored)?,
            Core::Elements => chain.on_bytes.decode(stored, Some(cell_bytes as usize))?,
            Core::Foreign(serializer) => {
                serializer.decode(stored, &chain.on_bytes, &chain.shape)?
            }
            Core::Shard(shard) => {
                let bytes = match self.objects {
                    Some(_) => chain.on_bytes.decode(stored, None)?,
                    None => chain.on_bytes.decode_at_most(stored, most_shard_bytes(shard)?)?,
                };
                self.join_shard(chain, shard, &bytes, fill.filter(|_| chain.keeps_values))?
            }
        };
        chain.on_cells.decode(cells, Some(chain.decoded_bytes))
    }

    /// Keeps the texts or objects of a chunk, and gives their numbers as cells.
    fn number_objects(&mut self, chain: &Chain, stored: Vec<u8>) -> Result<Vec<u8>> {
        let bytes = chain.on_bytes.decode(stored, None)?;
        self.object_bytes += bytes.len() as u64;
        if self.object_bytes > limits::TEXT_CHUNK_BYTES {
            return Err(Error::limit("the decoded size of a chunk of text", "1 GiB"));
        }
        let values = self.elements.decode(&bytes, &chain.shape, self.origin)?;
        let count = Block::whole(&chain.shape).count()?;
        let Some(objects) = self.objects.as_mut().filter(|_| values.len() == count) else {
            return Err(Error::corrupt(format!("it holds {} elements, not {count}", values.len())));
        };
        let first = objects.len() as u64;
        objects.extend(&values)?;
        Ok((first..objects.len() as u64).flat_map(u64::to_le_bytes).collect())
    }

    fn join_shard(
        &mut self,
        chain: &Chain,
        shard: &Shard,
        bytes: &[u8],
        fill: Option<&[u8]>,
    ) -> Result<Vec<u8>> {
        // The bytes of a cell are one more axis, so that cells are placed as any values are.
        let with_cell = |shape: &[u64]| [shape, &[chain.cell_size as u64]].concat();
        let grid = Grid::new(&with_cell(&chain.shape), &with_cell(&shard.chunk_shape))?;
        let whole = Block::whole(&with_cell(&chain.shape));
        let mut output = Values::zeros(&DataType::UInt8, whole.count()?)?;
        for (place, stored) in grid.cells().coordinates().zip(shard.sharding.split(bytes)?) {
            let cells = match (stored, fill) {
                (Some(stored), _) => self.cells(&shard.inner, stored.to_vec(), fill)?,
                (None, Some(fill)) => fill.repeat(Block::whole(&shard.chunk_shape).count()?),
                // Writers disagree on whether the fill value has been through such a filter.
                (None, None) => {
                    return Err(Error::unsupported(
                        "a filter changes its numbers before they enter a shard that has gaps",
                    ));
                }
            };
            output.copy_block(&whole, &Values::from(cells), &grid.cell(&place))?;
        }
        Ok(output.as_bytes().unwrap_or_default().to_vec())
    }
}

/// The most that a shard of packed elements takes, if no chunk in it could be compressed.
fn most_shard_bytes(shard: &Shard) -> Result<usize> {
    let inner = &shard.inner;
    let chunk_bytes = match &inner.core {
        Core::Shard(shard) => most_shard_bytes(shard)?,
        _ => Block::whole(&inner.shape).bytes(inner.cell_size as u64) as usize,
    };
    let with_headers = chunk_bytes.saturating_add(chunk_bytes / 4 + 1024);
    Ok(with_headers.saturating_mul(shard.sharding.len()?))
}
