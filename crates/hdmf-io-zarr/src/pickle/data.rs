//! The plain data that a pickle's objects stand for.

use hdmf_build::{Error, Result, limits};

use super::machine::{Id, Object, malformed};
use crate::array::Packed;
use crate::json::Json;
use crate::values::plain_to_json;

/// Shared objects are copied wherever they are used, so the result may be this many times the pickle's size.
const EXPANSION: usize = 1024;

pub(super) fn elements(objects: &[Object<'_>], root: Id, size: usize) -> Result<Vec<Json>> {
    let budget = size.saturating_mul(EXPANSION).min(limits::METADATA_BYTES as usize);
    match (Reader { objects, budget, spent: 0 }).data(root, 0)? {
        Json::List(elements) => Ok(elements),
        _ => Err(Error::corrupt("the pickle doesn't hold an array")),
    }
}

struct Reader<'a> {
    objects: &'a [Object<'a>],
    /// The bytes that the result may still take.
    budget: usize,
    spent: usize,
}

impl<'a> Reader<'a> {
    fn spend(&mut self, bytes: usize) -> Result<()> {
        let left = self.budget.checked_sub(bytes);
        self.budget = left.ok_or_else(|| {
            Error::limit("the expansion of the pickle", format!("{EXPANSION} times or 1 GiB"))
        })?;
        const STEP: usize = 16 << 20;
        if (self.spent + bytes) / STEP > self.spent / STEP {
            limits::check_memory(4 * (self.spent + bytes) as u64, "the pickle")?;
        }
        self.spent += bytes;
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
        std::str::from_utf8(text).map_err(|_| malformed())
    }

    fn data(&mut self, id: Id, depth: usize) -> Result<Json> {
        if depth > limits::NESTING {
            return Err(Error::limit("the nesting of the pickle", limits::NESTING));
        }
        let object = &self.objects[id];
        self.spend(
            size_of::<Json>()
                + if let Object::Text(bytes) | Object::Bytes(bytes) = object {
                    bytes.len()
                } else {
                    0
                },
        )?;
        Ok(match object {
            Object::None => Json::Null,
            Object::Bool(flag) => Json::Bool(*flag),
            Object::Int(int) => Json::Int(*int),
            Object::Float(float) => Json::Float(*float),
            Object::Text(_) => self.text(id)?.into(),
            Object::Bytes(bytes) => Json::Bytes(bytes.to_vec()),
            Object::List(items) => Json::List(
                items.iter().map(|&item| self.data(item, depth + 1)).collect::<Result<_>>()?,
            ),
            Object::Dict(items) => self.dictionary(items, depth)?,
            Object::Global(module, name) => return Err(not_data(module, name)),
            &Object::Call { callee, arguments, state, ref items } => match self.objects[callee] {
                Object::Global(_, b"ZarrReference") => self.dictionary(items, depth)?,
                Object::Global(module, b"_reconstruct") if module.starts_with(b"numpy") => {
                    self.data(self.nth(state, 4)?, depth + 1)?
                }
                Object::Global(module, b"scalar") if module.starts_with(b"numpy") => {
                    self.scalar(arguments, depth)?
                }
                Object::Global(module, name) => return Err(not_data(module, name)),
                _ => return Err(malformed()),
            },
        })
    }

    fn dictionary(&mut self, items: &[Id], depth: usize) -> Result<Json> {
        let entries = items.as_chunks().0.iter().map(|&[key, value]| {
            let key = self.text(key)?;
            self.spend(key.len())?;
            Ok((key.to_owned(), self.data(value, depth + 1)?))
        });
        entries.collect::<Result<_>>().map(Json::Object)
    }

    /// A NumPy scalar: its type, then its bytes, or for a row with objects an array of that one row.
    fn scalar(&mut self, arguments: Id, depth: usize) -> Result<Json> {
        let Object::Call { arguments: name, state, .. } =
            self.objects[self.nth(Some(arguments), 0)?]
        else {
            return Err(malformed());
        };
        let content = self.nth(Some(arguments), 1)?;
        match self.data(content, depth + 1)? {
            Json::Bytes(bytes) if bytes.is_empty() => Ok("".into()),
            Json::Bytes(bytes) => {
                let dtype = format!(
                    "{}{}",
                    self.text(self.nth(state, 1)?)?,
                    self.text(self.nth(Some(name), 0)?)?
                );
                plain_to_json(&Packed::from_v2(&dtype.into())?.unpack(&bytes)?, 0)
                    .ok_or_else(malformed)
            }
            Json::List(mut rows) if matches!(self.objects[content], Object::Call { .. }) => {
                rows.pop().ok_or_else(malformed)
            }
            row => Ok(row),
        }
    }
}

fn not_data(module: &[u8], name: &[u8]) -> Error {
    Error::unsupported(format!(
        "the pickle names {}.{}, which isn't plain data and is never run",
        module.escape_ascii(),
        name.escape_ascii()
    ))
}
