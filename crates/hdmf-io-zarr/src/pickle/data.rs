//! The plain data that a pickle's objects stand for.

use hdmf_build::{Error, Result, limits};

use super::error::{PickleError, malformed};
use super::machine::{Id, Object};
use crate::json::Json;
use crate::packed::Packed;
use crate::values::plain_to_json;

/// After this many more bytes, the result is held against the memory that is free.
const BYTES_BETWEEN_CHECKS: usize = 16 << 20;
/// Where the state of a NumPy array has its elements, and that of a NumPy type its byte order.
const ELEMENTS_IN_STATE: usize = 4;
const BYTE_ORDER_IN_STATE: usize = 1;

/// Shared objects are copied wherever they are used, so the result may be this many times the pickle's size.
const EXPANSION: usize = 1024;

pub(super) fn elements(objects: &[Object<'_>], root: Id, size: usize) -> Result<Vec<Json>> {
    let budget = size.saturating_mul(EXPANSION).min(limits::METADATA_BYTES as usize);
    let mut reader = Reader { objects, budget, spent: 0 };
    match reader.data(root, 0)? {
        Json::List(elements) => Ok(elements),
        _ => Err(PickleError::NoArray.into()),
    }
}

struct Reader<'a> {
    objects: &'a [Object<'a>],
    /// The bytes that the result may take.
    budget: usize,
    spent: usize,
}

impl<'a> Reader<'a> {
    fn spend(&mut self, bytes: usize) -> Result<()> {
        let total = self.spent + bytes;
        if total > self.budget {
            let limit = format!("{EXPANSION} times or 1 GiB");
            return Err(Error::limit("the expansion of the pickle", limit));
        }
        if total / BYTES_BETWEEN_CHECKS > self.spent / BYTES_BETWEEN_CHECKS {
            limits::check_memory(4 * total as u64, "the pickle")?;
        }
        self.spent = total;
        Ok(())
    }

    fn nth(&self, tuple: Option<Id>, nth: usize) -> Result<Id> {
        match tuple.map(|id| &self.objects[id]) {
            Some(Object::List(items)) => items.get(nth).copied().ok_or_else(malformed),
            _ => Err(malformed()),
        }
    }

    fn text(&self, id: Id) -> Result<&'a str> {
        let Object::Text(text) = self.objects[id] else { return Err(malformed()) };
        Ok(std::str::from_utf8(text).map_err(PickleError::NotUtf8)?)
    }

    fn data(&mut self, id: Id, depth: usize) -> Result<Json> {
        if depth > limits::NESTING {
            return Err(Error::limit("the nesting of the pickle", limits::NESTING));
        }
        let object = &self.objects[id];
        let content_bytes = match object {
            Object::Text(bytes) | Object::Bytes(bytes) => bytes.len(),
            _ => 0,
        };
        self.spend(size_of::<Json>() + content_bytes)?;
        Ok(match object {
            Object::None => Json::Null,
            Object::Bool(flag) => Json::Bool(*flag),
            Object::Int(int) => Json::Int(*int),
            Object::Float(float) => Json::Float(*float),
            Object::Text(_) => self.text(id)?.into(),
            Object::Bytes(bytes) => Json::Bytes(bytes.to_vec()),
            Object::List(items) => self.list(items, depth)?,
            Object::Dict(items) => self.dictionary(items, depth)?,
            Object::Global { module, name } => return Err(not_data(module, name)),
            Object::Call { callee, arguments, state, items } => {
                let Object::Global { module, name } = self.objects[*callee] else {
                    return Err(malformed());
                };
                let is_numpy = module.starts_with(b"numpy");
                match name {
                    b"ZarrReference" => self.dictionary(items, depth)?,
                    b"_reconstruct" if is_numpy => {
                        self.data(self.nth(*state, ELEMENTS_IN_STATE)?, depth + 1)?
                    }
                    b"scalar" if is_numpy => self.scalar(*arguments, depth)?,
                    _ => return Err(not_data(module, name)),
                }
            }
        })
    }

    fn list(&mut self, items: &[Id], depth: usize) -> Result<Json> {
        let mut list = Vec::new();
        for &item in items {
            list.push(self.data(item, depth + 1)?);
        }
        Ok(Json::List(list))
    }

    fn dictionary(&mut self, items: &[Id], depth: usize) -> Result<Json> {
        let (pairs, _) = items.as_chunks();
        let mut entries = Vec::new();
        for &[key, value] in pairs {
            let key = self.text(key)?;
            self.spend(key.len())?;
            entries.push((key.to_owned(), self.data(value, depth + 1)?));
        }
        Ok(Json::Object(entries))
    }

    /// A NumPy scalar: its type, then its bytes, or for a row with objects an array of that one row.
    fn scalar(&mut self, arguments: Id, depth: usize) -> Result<Json> {
        let dtype = self.nth(Some(arguments), 0)?;
        let Object::Call { arguments: dtype_arguments, state, .. } = self.objects[dtype] else {
            return Err(malformed());
        };
        let content = self.nth(Some(arguments), 1)?;
        match self.data(content, depth + 1)? {
            Json::Bytes(bytes) if bytes.is_empty() => Ok("".into()),
            Json::Bytes(bytes) => {
                let order = self.text(self.nth(state, BYTE_ORDER_IN_STATE)?)?;
                let name = self.text(self.nth(Some(dtype_arguments), 0)?)?;
                let packed = Packed::from_v2(&format!("{order}{name}").into())?;
                plain_to_json(&packed.unpack(&bytes)?, 0).ok_or_else(malformed)
            }
            Json::List(mut rows) if matches!(self.objects[content], Object::Call { .. }) => {
                rows.pop().ok_or_else(malformed)
            }
            row => Ok(row),
        }
    }
}

fn not_data(module: &[u8], name: &[u8]) -> Error {
    let module = module.escape_ascii().to_string();
    let name = name.escape_ascii().to_string();
    PickleError::NotData { module, name }.into()
}
