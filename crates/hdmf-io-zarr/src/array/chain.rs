//! An array's list of codecs, sorted into those on elements, the one that makes bytes, and those on bytes.
//!
//! Codecs on elements are undone on "cells" of one size. A cell is a packed element, or stands for a
//! text or an object by its number, so that those too can be transposed and sharded.

use hdmf_build::{Block, ByteOrder, Codec, DataType, Error, Result};
use hdmf_codec::{Decoder, Pipeline};

use super::elements::{Elements, Serializer};
use super::error::MetadataError;
use super::foreign::{self, ForeignSerializer};
use super::shard::{SHARDING, Sharding};
use super::steps::{Numbers, Step};
use crate::Version;
use crate::json::Json;
use crate::packed::Packed;

/// The size of the cell that stands for a text or an object.
pub(super) const INDEX_CELL_BYTES: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Chain {
    /// The bytes of the cells of a decoded chunk.
    pub(super) decoded_bytes: usize,
    pub(super) on_cells: Pipeline,
    /// Whether `on_cells` only moves the cells about.
    pub(super) keeps_values: bool,
    /// The shape of a chunk after `on_cells`.
    pub(super) shape: Vec<u64>,
    /// The size of a cell after `on_cells`.
    pub(super) cell_size: usize,
    pub(super) core: Core,
    pub(super) on_bytes: Pipeline,
}

/// What turns cells into bytes.
#[derive(Debug, Clone)]
pub(super) enum Core {
    /// The serializer of the array's elements.
    Elements,
    Shard(Box<Shard>),
    Foreign(ForeignSerializer),
}

#[derive(Debug, Clone)]
pub(super) struct Shard {
    pub(super) sharding: Sharding,
    pub(super) chunk_shape: Vec<u64>,
    pub(super) inner: Chain,
}

/// Each codec of a v3 list, with its JSON.
fn steps_of<'a>(list: &'a Json, what: &'static str) -> Result<Vec<(Step<'a>, &'a Json)>> {
    if list.items().is_empty() {
        return Err(MetadataError::NotCodecs { what, found: list.clone() }.into());
    }
    list.items().iter().map(|json| Ok((Step::new(json)?, json))).collect()
}

/// The codec that says how elements become bytes in v3, within any shards; `None` if we know none.
pub(super) fn find_serializer(codecs: &Json) -> Result<Option<Step<'_>>> {
    for (step, _) in steps_of(codecs, "codecs")? {
        if step.name == SHARDING {
            return find_serializer(step.at("codecs"));
        }
        if is_serializer(step) {
            return Ok(Some(step));
        }
    }
    Ok(None)
}

/// Drafts of v3 said "endian" for "bytes".
fn is_serializer(step: Step<'_>) -> bool {
    matches!(step.name, "bytes" | "endian") || Serializer::named(step.name).is_some()
}

pub(super) fn byte_order(serializer: Option<Step<'_>>) -> Result<ByteOrder> {
    let Some(serializer) = serializer else { return Ok(ByteOrder::Little) };
    serializer.setting("endian", ByteOrder::Little, |given| match given.text()? {
        "little" => Some(ByteOrder::Little),
        "big" => Some(ByteOrder::Big),
        _ => None,
    })
}

/// The numbers that the first filter is given. Any other type is opaque to filters.
fn numbers_of(elements: &Elements, version: Version) -> Numbers {
    match &elements.packed {
        Packed::Plain(dtype, order) => Numbers { dtype: dtype.clone(), order: *order, version },
        _ => {
            let dtype = DataType::Opaque { size: cell_size(elements), tag: String::new() };
            Numbers { dtype, order: ByteOrder::Little, version }
        }
    }
}

fn cell_size(elements: &Elements) -> usize {
    elements.fixed_size().unwrap_or(INDEX_CELL_BYTES)
}

impl Chain {
    fn new(shape: &[u64], cell_size: usize) -> Self {
        Self {
            decoded_bytes: Block::whole(shape).bytes(cell_size as u64) as usize,
            on_cells: Pipeline::default(),
            keeps_values: true,
            shape: shape.to_vec(),
            cell_size,
            core: Core::Elements,
            on_bytes: Pipeline::default(),
        }
    }

    /// Reads the order of a v2 array, and the codecs that follow its serializer.
    pub(super) fn parse_v2(
        order: &Json,
        steps: &[Step<'_>],
        shape: &[u64],
        elements: &Elements,
    ) -> Result<Self> {
        let mut chain = Self::new(shape, cell_size(elements));
        let is_fortran = match order.text() {
            Some("F") => true,
            Some("C") => false,
            _ if *order == Json::Null || shape.len() < 2 => false,
            _ => return Err(MetadataError::Order(order.clone()).into()),
        };
        // JSON and pickles list their elements by coordinates, whatever the order in memory was.
        if is_fortran && !matches!(elements.serializer, Serializer::Json2 | Serializer::Pickle) {
            chain.transpose("Fortran order", (0..shape.len()).rev().collect());
        }

        // Filters in v2 take any bytes for their own type, so they may come anywhere.
        let element_size = elements.size_for_codecs();
        let mut numbers = numbers_of(elements, Version::V2);
        for step in steps {
            if !step.push_on_bytes(&mut chain.on_bytes, element_size, Version::V2)?
                && !step.push_on_numbers(&mut chain.on_bytes, &mut numbers)?
            {
                step.push_unknown(&mut chain.on_bytes);
            }
        }
        Ok(chain)
    }

    pub(super) fn parse_v3(codecs: &Json, shape: &[u64], elements: &Elements) -> Result<Self> {
        let is_packed = elements.serializer == Serializer::Packed;
        let numbers = is_packed.then(|| numbers_of(elements, Version::V3));
        Self::new(shape, cell_size(elements)).read_v3(codecs, numbers)
    }

    /// Reads the settings of shards that have the shape of this chain's chunks.
    fn read_shard(&self, step: Step<'_>, numbers: Option<Numbers>) -> Result<Shard> {
        let chunk_shape = Sharding::chunk_shape(step, &self.shape)?;
        let counts = self.shape.iter().zip(&chunk_shape).map(|(shard, chunk)| shard / chunk);
        let sharding = Self::read_index(step, counts.collect())?;
        let inner = Self::new(&chunk_shape, self.cell_size).read_v3(step.at("codecs"), numbers)?;
        Ok(Shard { sharding, chunk_shape, inner })
    }

    /// Reads the codecs of a shard's index, which is an array of pairs of 64-bit numbers.
    fn read_index(step: Step<'_>, counts: Vec<u64>) -> Result<Sharding> {
        let codecs = step.at("index_codecs");
        steps_of(codecs, "index_codecs")?;
        let order = byte_order(find_serializer(codecs)?)?;
        let numbers = Numbers { dtype: DataType::UInt64, order, version: Version::V3 };
        let shape = [counts.as_slice(), &[2]].concat();
        let chain = Self::new(&shape, size_of::<u64>()).read_v3(codecs, Some(numbers))?;
        Sharding::new(step, counts, chain.pipeline(), order)
    }

    /// `numbers` is `None` for texts and objects.
    fn read_v3(mut self, codecs: &Json, mut numbers: Option<Numbers>) -> Result<Self> {
        let mut has_core = false;
        for (step, json) in steps_of(codecs, "codecs")? {
            // What an unknown codec gives is unknown too, so that the others can only be named.
            let follows_unknown = !self.on_cells.is_known() || !self.on_bytes.is_known();
            let element_size = if numbers.is_some() { self.cell_size } else { 1 };
            if step.push_on_bytes(&mut self.on_bytes, element_size, Version::V3)? {
                // These two compress numbers, and so may stand in the place of the serializer.
                has_core |= follows_unknown || matches!(step.kind(), "wavpack" | "zfpy");
                if !has_core {
                    return Err(misplaced(step));
                }
            } else if is_serializer(step) {
                if has_core && !follows_unknown {
                    return Err(misplaced(step));
                }
                has_core = true;
            } else if has_core || follows_unknown {
                push_unless_optional(step, json, &mut self.on_bytes);
            } else if let Some(core) = self.read_core(step, json, numbers.as_ref())? {
                self.core = core;
                has_core = true;
            } else if !self.push_on_cells(step, json, numbers.as_mut())? {
                push_unless_optional(step, json, &mut self.on_cells);
            }
        }
        if !has_core && self.on_cells.is_known() {
            return Err(MetadataError::NoSerializer.into());
        }
        Ok(self)
    }

    fn read_core(
        &self,
        step: Step<'_>,
        json: &Json,
        numbers: Option<&Numbers>,
    ) -> Result<Option<Core>> {
        if step.name == SHARDING {
            let shard = self.read_shard(step, numbers.cloned())?;
            return Ok(Some(Core::Shard(Box::new(shard))));
        }
        match numbers {
            Some(numbers) if step.name == "packbits" => {
                Ok(Some(Core::Foreign(ForeignSerializer::new(json, &numbers.dtype)?)))
            }
            _ => Ok(None),
        }
    }

    /// False if this is no codec on elements that we know.
    fn push_on_cells(
        &mut self,
        step: Step<'_>,
        json: &Json,
        numbers: Option<&mut Numbers>,
    ) -> Result<bool> {
        if step.kind() == "transpose" {
            self.transpose(step.name, axis_order(step, self.shape.len())?);
            return Ok(true);
        }
        if let Some(shape) = foreign::reshaped(step.kind(), json, &self.shape)? {
            self.on_cells.push_decoder(step.name, Decoder::Identity);
            self.shape = shape;
            return Ok(true);
        }
        let Some(numbers) = numbers else { return Ok(false) };
        if !step.push_on_numbers(&mut self.on_cells, numbers)? {
            return Ok(false);
        }
        self.keeps_values &= step.kind() == "bitround";
        self.cell_size = numbers.dtype.size().unwrap_or(1);
        if step.kind() == "packbits" {
            self.shape = vec![Block::whole(&self.shape).bytes(1).div_ceil(8) + 1];
        }
        Ok(true)
    }

    fn transpose(&mut self, name: &str, order: Vec<usize>) {
        let stored_shape = order.iter().map(|&axis| self.shape[axis]).collect();
        let shape = std::mem::replace(&mut self.shape, stored_shape);
        let moves_nothing = order.iter().filter(|&&axis| shape[axis] > 1).is_sorted();
        if !moves_nothing {
            self.on_cells.push_decoder(name, Decoder::Transpose { shape, order });
        }
    }

    /// All codecs in a row. That decodes a chunk only if [`Self::is_flat`].
    pub(super) fn pipeline(&self) -> Pipeline {
        let mut pipeline = self.on_cells.clone();
        match &self.core {
            Core::Elements => {}
            Core::Shard(_) => pipeline.push(Codec::Other(SHARDING.into()), 1),
            Core::Foreign(_) => pipeline.push(Codec::Other("packbits".into()), 1),
        }
        pipeline.append(&self.on_bytes);
        pipeline
    }

    /// Whether [`Self::pipeline`] leads from a stored chunk to what the elements' serializer reads.
    pub(super) fn is_flat(&self, elements: &Elements) -> bool {
        let is_packed = elements.serializer == Serializer::Packed;
        matches!(self.core, Core::Elements) && (is_packed || self.on_cells.codecs().is_empty())
    }

    /// An error that names the first codec that isn't built in.
    pub(super) fn require_known(&self) -> Result<()> {
        self.on_cells.require_known()?;
        if let Core::Shard(shard) = &self.core {
            shard.inner.require_known()?;
        }
        self.on_bytes.require_known()
    }
}

fn misplaced(step: Step<'_>) -> Error {
    MetadataError::MisplacedCodec(step.name.to_owned()).into()
}

/// A codec may declare that a reader who doesn't know it can pass it over.
fn push_unless_optional(step: Step<'_>, json: &Json, pipeline: &mut Pipeline) {
    if *json.at("must_understand") != Json::Bool(false) {
        step.push_unknown(pipeline);
    }
}

/// For each stored axis, which of the array's it is. Drafts of v3 said "C" or "F".
fn axis_order(step: Step<'_>, rank: usize) -> Result<Vec<usize>> {
    let order: Option<Vec<usize>> = match step.at("order") {
        Json::Text(letter) if letter == "C" => Some((0..rank).collect()),
        Json::Text(letter) if letter == "F" => Some((0..rank).rev().collect()),
        list => list.list().and_then(|axes| axes.iter().map(Json::int).collect()),
    };
    let has_each_axis =
        |order: &Vec<usize>| order.len() == rank && (0..rank).all(|axis| order.contains(&axis));
    order.filter(has_each_axis).ok_or_else(|| step.wrong_setting("order"))
}
