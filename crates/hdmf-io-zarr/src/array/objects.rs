//! Arrays of Python objects whose metadata doesn't say what those are.

use hdmf_build::{DataType, Grid, Result, Values};

use super::chunks::Chunks;
use super::elements::Serializer;
use super::metadata::Metadata;
use crate::json::Json;
use crate::names;
use crate::packed::Packed;
use crate::pointers::Origin;
use crate::tree::Node;

/// Gives such an array the type `json`, unless all its objects are text. That takes reading it.
pub(super) fn settle_type(
    node: &Node,
    metadata: &mut Metadata,
    chunks: &Chunks,
    origin: &Origin,
) -> Result<()> {
    let elements = &metadata.elements;
    let holds_objects = elements.packed == Packed::Object
        && matches!(elements.serializer, Serializer::Json2 | Serializer::Pickle);
    let has_stated_type =
        [names::V2_DTYPE, names::V3_DTYPE].iter().any(|key| node.attributes.get(key).is_some());
    if !holds_objects || has_stated_type || !metadata.is_decodable() {
        return Ok(());
    }
    let is_recorded_json =
        node.entry.as_ref().is_some_and(|entry| *entry.at("dtype") == Json::from("json"));
    if is_recorded_json || !holds_only_text(metadata, chunks, origin)? {
        metadata.elements.dtype = DataType::Json;
    }
    Ok(())
}

/// Among text, Python's 0 and None stand for elements that were never set.
fn holds_only_text(metadata: &Metadata, chunks: &Chunks, origin: &Origin) -> Result<bool> {
    let grid = Grid::new(&metadata.shape, &metadata.chunks)?;
    let cells: Box<dyn Iterator<Item = Vec<u64>>> = match chunks.written()? {
        Some(cells) => Box::new(cells.into_iter()),
        None => Box::new(grid.cells().coordinates()),
    };
    let mut as_json = metadata.clone();
    as_json.elements.dtype = DataType::Json;
    let mut has_chunks = false;
    let mut has_text = false;
    for cell in cells {
        let Some(stored) = chunks.get_one(&cell)? else { continue };
        has_chunks = true;
        // What can't be decoded as JSON is read as text, which then gives the right error or bytes.
        let Ok(Values::Text(objects)) = as_json.decode(stored, None, origin) else {
            return Ok(true);
        };
        for object in objects.iter() {
            match object {
                [b'"', ..] => has_text = true,
                b"0" | b"null" => {}
                _ => return Ok(false),
            }
        }
    }
    Ok(has_text || !has_chunks)
}
