//! Follows a pickle's opcodes to the objects that they describe.

use std::collections::HashMap;

use hdmf_build::{Error, Result, limits};

use super::error::{PickleError, malformed};
use super::opcode;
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
    /// A class or a function.
    Global {
        module: &'a [u8],
        name: &'a [u8],
    },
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
        let code = machine.take(1)?[0];
        if code == opcode::STOP {
            let root = machine.pop()?;
            return Ok((machine.objects, root));
        }
        machine.step(code)?;
        let size = machine.size();
        if size >= next_check {
            limits::check_memory(size as u64 * peak, "the pickle")?;
            next_check += CHECK_EVERY;
        }
    }
}

impl<'a> Machine<'a> {
    /// The number of things that it holds.
    fn size(&self) -> usize {
        self.objects.len() + self.stack.len() + self.marks.len() + self.memo.len()
    }

    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.input.split_off(..len).ok_or_else(malformed)
    }

    fn unsigned(&mut self, width: usize) -> Result<usize> {
        Ok(self.take(width)?.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
    }

    fn signed(&mut self, width: usize) -> Result<i128> {
        if width > size_of::<i128>() {
            return Err(malformed());
        }
        let bytes = self.take(width)?;
        let sign = if bytes.last().is_some_and(|byte| *byte >= 0x80) { -1 } else { 0 };
        Ok(bytes.iter().rev().fold(sign, |value, &byte| value << 8 | i128::from(byte)))
    }

    fn float(&mut self) -> Result<f64> {
        let bytes = self.take(size_of::<f64>())?.first_chunk().ok_or_else(malformed)?;
        Ok(f64::from_be_bytes(*bytes))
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
        let start = self.stack.len().checked_sub(count).ok_or_else(malformed)?;
        Ok(self.stack.split_off(start))
    }

    fn pop_marked(&mut self) -> Result<Vec<Id>> {
        let count = self.marks.pop().and_then(|mark| self.stack.len().checked_sub(mark));
        self.pop_last(count.ok_or_else(malformed)?)
    }

    fn top(&self) -> Result<Id> {
        self.stack.last().copied().ok_or_else(malformed)
    }

    fn step(&mut self, code: u8) -> Result<()> {
        let Some(object) = self.new_object(code)? else { return self.rearrange(code) };
        self.stack.push(self.objects.len());
        self.objects.push(object);
        Ok(())
    }

    /// The object that an opcode makes, if it is one that makes any.
    fn new_object(&mut self, code: u8) -> Result<Option<Object<'a>>> {
        Ok(Some(match code {
            opcode::NONE => Object::None,
            opcode::NEWTRUE => Object::Bool(true),
            opcode::NEWFALSE => Object::Bool(false),
            opcode::BININT1 => Object::Int(self.unsigned(1)? as i128),
            opcode::BININT2 => Object::Int(self.unsigned(2)? as i128),
            opcode::BININT => Object::Int(self.signed(4)?),
            opcode::LONG1 => {
                let width = self.unsigned(1)?;
                Object::Int(self.signed(width)?)
            }
            opcode::BINFLOAT => Object::Float(self.float()?),
            opcode::SHORT_BINUNICODE => Object::Text(self.counted(1)?),
            opcode::BINUNICODE => Object::Text(self.counted(4)?),
            opcode::BINUNICODE8 => Object::Text(self.counted(8)?),
            opcode::SHORT_BINBYTES | opcode::SHORT_BINSTRING => Object::Bytes(self.counted(1)?),
            opcode::BINBYTES | opcode::BINSTRING => Object::Bytes(self.counted(4)?),
            opcode::BINBYTES8 | opcode::BYTEARRAY8 => Object::Bytes(self.counted(8)?),
            opcode::EMPTY_LIST | opcode::EMPTY_TUPLE => Object::List(Vec::new()),
            opcode::TUPLE1 => Object::List(self.pop_last(1)?),
            opcode::TUPLE2 => Object::List(self.pop_last(2)?),
            opcode::TUPLE3 => Object::List(self.pop_last(3)?),
            opcode::TUPLE | opcode::LIST => Object::List(self.pop_marked()?),
            opcode::EMPTY_DICT => Object::Dict(Vec::new()),
            opcode::GLOBAL => Object::Global { module: self.line()?, name: self.line()? },
            opcode::STACK_GLOBAL => {
                let name = self.pop_text()?;
                let module = self.pop_text()?;
                Object::Global { module, name }
            }
            opcode::REDUCE | opcode::NEWOBJ => {
                let arguments = self.pop()?;
                let callee = self.pop()?;
                Object::Call { callee, arguments, state: None, items: Vec::new() }
            }
            _ => return Ok(None),
        }))
    }

    fn pop_text(&mut self) -> Result<&'a [u8]> {
        let id = self.pop()?;
        let Object::Text(text) = self.objects[id] else { return Err(malformed()) };
        Ok(text)
    }

    /// Follows an opcode that makes no new object.
    fn rearrange(&mut self, code: u8) -> Result<()> {
        match code {
            opcode::PROTO => {
                self.take(1)?;
            }
            opcode::FRAME => {
                self.take(8)?;
            }
            opcode::POP => {
                self.pop()?;
            }
            opcode::MARK => self.marks.push(self.stack.len()),
            opcode::MEMOIZE => self.remember(self.memo.len())?,
            opcode::BINPUT | opcode::LONG_BINPUT => {
                let key = self.unsigned(if code == opcode::BINPUT { 1 } else { 4 })?;
                self.remember(key)?;
            }
            opcode::BINGET | opcode::LONG_BINGET => {
                let key = self.unsigned(if code == opcode::BINGET { 1 } else { 4 })?;
                self.stack.push(*self.memo.get(&key).ok_or_else(malformed)?);
            }
            opcode::APPEND | opcode::SETITEM => {
                let items = self.pop_last(if code == opcode::APPEND { 1 } else { 2 })?;
                self.add_to_top(items)?;
            }
            opcode::APPENDS | opcode::SETITEMS => {
                let items = self.pop_marked()?;
                self.add_to_top(items)?;
            }
            opcode::BUILD => self.set_state()?,
            _ => return Err(PickleError::UnknownOpcode(code).into()),
        }
        Ok(())
    }

    fn remember(&mut self, key: usize) -> Result<()> {
        self.memo.insert(key, self.top()?);
        Ok(())
    }

    fn add_to_top(&mut self, added: Vec<Id>) -> Result<()> {
        let top = self.top()?;
        match &mut self.objects[top] {
            Object::List(items) | Object::Dict(items) | Object::Call { items, .. } => {
                items.extend(added)
            }
            _ => return Err(malformed()),
        }
        Ok(())
    }

    fn set_state(&mut self) -> Result<()> {
        let new_state = self.pop()?;
        let top = self.top()?;
        let Object::Call { state, .. } = &mut self.objects[top] else { return Err(malformed()) };
        *state = Some(new_state);
        Ok(())
    }
}
