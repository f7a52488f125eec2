//! Giving a value the type and the shape of the field that it is for.

use hdmf_build::schema::{accepts, storage_type};
use hdmf_build::{
    Array, Charset, DataType, Error, Number, Padding, Result, Shape, TextType, TypeOrigin, Values,
};
use hdmf_container::DateTime;
use hdmf_spec::{DType, Resolved};
use hdmf_validate::rules::TextRule;

use crate::assignment::Input;
use crate::literal::{Item, Literal};

/// What is known of a dataset or attribute that is to get a value.
pub(crate) struct Field<'a> {
    pub(crate) spec: Option<&'a Resolved>,
    pub(crate) present: Option<Present<'a>>,
}

/// The value that a field has now.
#[derive(Clone, Copy)]
pub(crate) struct Present<'a> {
    pub(crate) dtype: &'a DataType,
    pub(crate) shape: &'a Shape,
    pub(crate) origin: TypeOrigin,
}

impl Field<'_> {
    /// The input as this field stores it.
    pub(crate) fn convert(&self, input: &Input) -> Result<Array> {
        let dtype = self.usual_type()?;
        let is_text = matches!(dtype, DataType::Text(_));
        if !is_text && !dtype.is_numeric() && dtype != DataType::Bool {
            let cause = format!("it holds {dtype}, and only text, numbers and booleans can be set");
            return Err(Error::unsupported(cause));
        }
        let Literal { shape, items } = match input {
            Input::Array(array) => Literal::of_array(array)?,
            Input::Spelled(text) if text.trim_start().starts_with('[') => {
                if is_text && !self.is_list() { Literal::word(text) } else { Literal::list(text)? }
            }
            Input::Spelled(text) => Literal::word(text),
        };
        let shape = if shape.is_empty() { self.shape_for_one_value(is_text)? } else { shape };
        let (dtype, values) = match dtype {
            DataType::Text(text_type) => self.texts(text_type, &items)?,
            DataType::Bool => {
                (dtype, Values::Bool(items.iter().map(Item::to_bool).collect::<Result<_>>()?))
            }
            _ => self.numbers(dtype, &items)?,
        };
        Array::new(dtype, shape, values)
    }

    fn wanted(&self) -> Option<&DType> {
        self.spec?.dtype()
    }

    /// The present value, if the schema allows its type.
    fn sound_present(&self) -> Option<Present<'_>> {
        self.present
            .filter(|present| self.wanted().is_none_or(|dtype| accepts(dtype, present.dtype)))
    }

    fn usual_type(&self) -> Result<DataType> {
        match (self.sound_present(), self.wanted()) {
            (Some(present), _) => Ok(present.dtype.clone()),
            (None, Some(wanted)) => Ok(storage_type(wanted).unwrap_or(DataType::Float64)),
            (None, None) => Err(Error::invalid("it is absent, and the schema gives it no type")),
        }
    }

    fn is_list(&self) -> bool {
        let shapes = self.spec.map_or(&[][..], Resolved::shapes);
        if self.spec.is_some_and(Resolved::is_scalar) {
            return false;
        }
        if !shapes.is_empty() && !shapes.iter().any(|shape| shape.fits(&[])) {
            return true;
        }
        match self.present {
            Some(present) => !present.shape.is_scalar() && *present.shape != Shape::Null,
            None => shapes.iter().any(|shape| !shape.fits(&[])),
        }
    }

    fn shape_for_one_value(&self, is_text: bool) -> Result<Vec<u64>> {
        let axes = self.present.map_or(&[][..], |present| present.shape.axes());
        if !self.is_list() {
            // Some writers store a scalar as a list of one, which then stays as it is.
            return Ok(if axes == [1] { vec![1] } else { Vec::new() });
        }
        if !is_text && axes.iter().any(|&length| length > 1) {
            return Err(Error::invalid(format!(
                "it holds values of shape {axes:?}; to replace them all, give a list such as [1, 2]"
            )));
        }
        let allows_scalar = |spec: &Resolved| spec.shapes().iter().any(|shape| shape.fits(&[]));
        let is_new_scalar = self.present.is_none() && self.spec.is_some_and(allows_scalar);
        Ok(if is_new_scalar { Vec::new() } else { vec![1] })
    }

    fn texts(&self, usual: TextType, items: &[Item]) -> Result<(DataType, Values)> {
        let rule = self.wanted().and_then(TextRule::of);
        let mut texts = Vec::new();
        for item in items {
            texts.push(checked_text(item.to_text()?, rule)?);
        }
        Ok((text_type_for(usual, &texts), texts.into()))
    }

    /// The numbers in the usual type, or else in the first wider one that the schema allows.
    fn numbers(&self, usual: DataType, items: &[Item]) -> Result<(DataType, Values)> {
        let outcome = self.numbers_as(&usual, items);
        let (Err(_), Some(wanted)) = (&outcome, self.wanted()) else {
            return Ok((usual, outcome?));
        };
        let is_wider =
            |other: &&DataType| other.is_float() == usual.is_float() && other.size() > usual.size();
        let wider = DataType::NUMBERS.iter().filter(is_wider).chain([&DataType::Float64]);
        for dtype in wider.filter(|dtype| accepts(wanted, dtype)) {
            if let Ok(values) = self.numbers_as(dtype, items) {
                return Ok((dtype.clone(), values));
            }
        }
        Ok((usual, outcome?))
    }

    fn numbers_as(&self, dtype: &DataType, items: &[Item]) -> Result<Values> {
        let is_stored_as_float32 = self.sound_present().is_some_and(|present| {
            *present.dtype == DataType::Float32 && present.origin != TypeOrigin::Inferred
        });
        let mut numbers = Vec::new();
        for item in items {
            numbers.push(match dtype {
                DataType::Float32 if is_stored_as_float32 => as_float32(item.to_number()?),
                _ if dtype.is_float() => item.to_number()?,
                _ => item.to_integer()?,
            });
        }
        Values::from_numbers(dtype, numbers)
    }
}

/// The float32 that is written with the same digits, such as 0.1, if there is one.
fn as_float32(number: Number) -> Number {
    let Number::Float(wide) = number else { return number };
    let narrow = wide as f32;
    if narrow.to_string().parse() == Ok(wide) { Number::Float(narrow.into()) } else { number }
}

/// The text as it is stored. A date in another ISO 8601 spelling gets the one that all readers know.
fn checked_text(text: &str, rule: Option<TextRule>) -> Result<String> {
    if text.contains('\0') {
        return Err(Error::invalid("text can't hold a NUL character"));
    }
    let Some(rule) = rule else { return Ok(text.to_owned()) };
    let mut stored = text.to_owned();
    if rule != TextRule::Ascii && rule.check(text.as_bytes()).is_err() {
        stored = text.parse::<DateTime>()?.to_string();
    }
    match rule.check(stored.as_bytes()) {
        Ok(()) => Ok(stored),
        Err(wanted) => Err(Error::invalid(format!("expected {wanted}, found {text:?}"))),
    }
}

/// The usual type if all the texts would read back from it, and otherwise one of variable length.
pub(crate) fn text_type_for(usual: TextType, texts: &[String]) -> DataType {
    if usual.charset == Charset::Ascii && !texts.iter().all(|text| text.is_ascii()) {
        return DataType::UTF8;
    }
    let fits = |text: &String| match (usual.length, usual.padding) {
        (None, _) => true,
        (Some(length), Padding::NulTerminated) => text.len() < length,
        (Some(length), Padding::Space) => text.len() <= length && !text.ends_with(' '),
        (Some(length), _) => text.len() <= length,
    };
    DataType::Text(if texts.iter().all(fits) { usual } else { TextType::variable(usual.charset) })
}
