//! Follows a pickle's opcodes to the objects that they describe.

use std::collections::HashMap;

use hdmf_build::{Error, Result, limits};

use crate::json::Json;

/// After this many more objects, a pickle is held against the memory that is free.
const CHECK_EVERY: usize = 1 << 19;

/// An index into the objects of a pickle, which may be shared and may form loops.
pub(super) type Id = usize;

#[derive(Debug)]
pub(super) enum Object<'a> {
    None,
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(&'a [u8]),
    Bytes(&'a [u8]),
    /// A list or a tuple.
    List(Vec<Id>),
    /// Keys and values in turn.
    Dict(Vec<Id>),
    /// A module and a name in it.
    Global(&'a [u8], &'a [u8]),
    /// A call that Python would make, and what it would then do to the result.
    Call {
        callee: Id,
        arguments: Id,
        state: Option<Id>,
        items: Vec<Id>,
    },
}

#[derive(Default)]
struct Machine<'a> {
    input: &'a [u8],
    objects: Vec<Object<'a>>,
    stack: Vec<Id>,
    marks: Vec<usize>,
    memo: HashMap<usize, Id>,
}

pub(super) fn malformed() -> Error {
    Error::corrupt("the pickle is malformed")
}

/// All objects, and which of them is the result.
pub(super) fn run(input: &[u8]) -> Result<(Vec<Object<'_>>, Id)> {
    if input.len() as u64 > limits::PICKLE_BYTES {
        return Err(Error::limit("the size of the pickle", "256 MiB"));
    }
    // Each object lies in a vector that doubles, and then becomes a value.
    let peak = size_of::<Object<'_>>() as u64 * 2 + Json::PEAK_BYTES;
    let mut next_check = CHECK_EVERY;
    let mut machine = Machine { input, ..Machine::default() };
    loop {
        match machine.take(1)?[0] {
            b'.' => return machine.pop().map(|root| (machine.objects, root)),
            opcode => machine.step(opcode)?,
        }
        let size =
            machine.objects.len() + machine.stack.len() + machine.marks.len() + machine.memo.len();
        if size >= next_check {
            limits::check_memory(size as u64 * peak, "the pickle")?;
            next_check += CHECK_EVERY;
        }
    }
}

impl<'a> Machine<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.input.split_off(..len).ok_or_else(malformed)
    }

    fn unsigned(&mut self, width: usize) -> Result<usize> {
        Ok(self.take(width)?.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
    }

    fn signed(&mut self, width: usize) -> Result<i128> {
        let bytes = self.take(width).ok().filter(|_| width <= 16).ok_or_else(malformed)?;
        let sign = if bytes.last().is_some_and(|byte| *byte >= 0x80) { -1 } else { 0 };
        Ok(bytes.iter().rev().fold(sign, |value, &byte| value << 8 | i128::from(byte)))
    }

    fn counted(&mut self, width: usize) -> Result<&'a [u8]> {
        let len = self.unsigned(width)?;
        self.take(len)
    }

    fn line(&mut self) -> Result<&'a [u8]> {
        let len = self.input.iter().position(|&byte| byte == b'\n').ok_or_else(malformed)?;
        Ok(&self.take(len + 1)?[..len])
    }

    fn pop(&mut self) -> Result<Id> {
        self.stack.pop().ok_or_else(malformed)
    }

    fn pop_last(&mut self, count: usize) -> Result<Vec<Id>> {
        Ok(self.stack.split_off(self.stack.len().checked_sub(count).ok_or_else(malformed)?))
    }

    fn pop_marked(&mut self) -> Result<Vec<Id>> {
        let count = self.marks.pop().and_then(|mark| self.stack.len().checked_sub(mark));
        self.pop_last(count.ok_or_else(malformed)?)
    }

    fn top(&self) -> Result<Id> {
        self.stack.last().copied().ok_or_else(malformed)
    }

    fn step(&mut self, opcode: u8) -> Result<()> {
        let object = match opcode {
            b'N' => Object::None,
            0x88 | 0x89 => Object::Bool(opcode == 0x88),
            b'K' => Object::Int(self.unsigned(1)? as i128),
            b'M' => Object::Int(self.unsigned(2)? as i128),
            b'J' => Object::Int(self.signed(4)?),
            0x8A => Object::Int(self.unsigned(1).and_then(|width| self.signed(width))?),
            b'G' => Object::Float(f64::from_be_bytes(
                self.take(8)?.try_into().map_err(|_| malformed())?,
            )),
            0x8C => Object::Text(self.counted(1)?),
            b'X' => Object::Text(self.counted(4)?),
            0x8D => Object::Text(self.counted(8)?),
            b'C' | b'U' => Object::Bytes(self.counted(1)?),
            b'B' | b'T' => Object::Bytes(self.counted(4)?),
            0x8E | 0x96 => Object::Bytes(self.counted(8)?),
            b']' | b')' => Object::List(Vec::new()),
            0x85..=0x87 => Object::List(self.pop_last(usize::from(opcode - 0x84))?),
            b't' | b'l' => Object::List(self.pop_marked()?),
            b'}' => Object::Dict(Vec::new()),
            b'c' => Object::Global(self.line()?, self.line()?),
            0x93 => {
                let (name, module) = (self.pop()?, self.pop()?);
                let (Object::Text(module), Object::Text(name)) =
                    (&self.objects[module], &self.objects[name])
                else {
                    return Err(malformed());
                };
                Object::Global(module, name)
            }
            b'R' | 0x81 => {
                let (arguments, callee) = (self.pop()?, self.pop()?);
                Object::Call { callee, arguments, state: None, items: Vec::new() }
            }
            _ => return self.rearrange(opcode),
        };
        self.stack.push(self.objects.len());
        self.objects.push(object);
        Ok(())
    }

    /// The opcodes that make no new object.
    fn rearrange(&mut self, opcode: u8) -> Result<()> {
        match opcode {
            0x80 => drop(self.take(1)?),
            0x95 => drop(self.take(8)?),
            b'(' => self.marks.push(self.stack.len()),
            b'0' => drop(self.pop()?),
            0x94 | b'q' | b'r' => {
                let key = if opcode == 0x94 {
                    self.memo.len()
                } else {
                    self.unsigned(if opcode == b'q' { 1 } else { 4 })?
                };
                self.memo.insert(key, self.top()?);
            }
            b'h' | b'j' => {
                let key = self.unsigned(if opcode == b'h' { 1 } else { 4 })?;
                self.stack.push(*self.memo.get(&key).ok_or_else(malformed)?);
            }
            b'a' | b's' | b'e' | b'u' => {
                let added = match opcode {
                    b'a' => self.pop_last(1),
                    b's' => self.pop_last(2),
                    _ => self.pop_marked(),
                }?;
                let top = self.top()?;
                let (Object::List(items) | Object::Dict(items) | Object::Call { items, .. }) =
                    &mut self.objects[top]
                else {
                    return Err(malformed());
                };
                items.extend(added);
            }
            b'b' => {
                let (new, top) = (self.pop()?, self.top()?);
                let Object::Call { state, .. } = &mut self.objects[top] else {
                    return Err(malformed());
                };
                *state = Some(new);
            }
            _ => {
                return Err(Error::unsupported(format!(
                    "the pickle has the opcode {opcode:#04x}, which plain data doesn't need"
                )));
            }
        }
        Ok(())
    }
}
