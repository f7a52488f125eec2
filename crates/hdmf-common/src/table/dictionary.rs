//! The distinct values of an enumeration, and their codes.

use std::collections::HashMap;

use hdmf_build::{Array, DataType, Result, Values};

pub(super) struct Dictionary {
    dtype: DataType,
    codes: HashMap<Vec<u8>, u64>,
    len: u64,
    /// The values that aren't stored yet.
    new: Values,
}

fn key(values: &Values, index: usize) -> Vec<u8> {
    match values {
        Values::Text(texts) => texts.get(index).unwrap_or_default().to_vec(),
        other => other.show(index).unwrap_or_default().into_bytes(),
    }
}

impl Dictionary {
    pub(super) fn new(stored: &Values, dtype: &DataType) -> Result<Self> {
        // A value that is stored twice gets its first code.
        let codes = (0..stored.len()).rev().map(|code| (key(stored, code), code as u64)).collect();
        Ok(Self {
            dtype: dtype.clone(),
            codes,
            len: stored.len() as u64,
            new: Values::zeros(dtype, 0)?,
        })
    }

    /// The code of each value. One that is new gets the next free code.
    pub(super) fn encode(&mut self, values: &Values) -> Result<Vec<u64>> {
        let mut codes = Vec::with_capacity(values.len());
        for index in 0..values.len() {
            let code = *self.codes.entry(key(values, index)).or_insert(self.len);
            if code == self.len {
                self.new.extend(&values.slice(index..index + 1)?)?;
                self.len += 1;
            }
            codes.push(code);
        }
        Ok(codes)
    }

    /// The values that came since the last call.
    pub(super) fn take_new(&mut self) -> Result<Array> {
        let new = std::mem::replace(&mut self.new, Values::zeros(&self.dtype, 0)?);
        Array::new(self.dtype.clone(), [new.len() as u64], new)
    }
}
