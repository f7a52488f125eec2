//! Finding a type by the name that it is shown with.

use std::sync::LazyLock;

use hdmf_build::DataType;

/// The names are spelled once, as one is looked up for each array and each attribute.
static NAMED_TYPES: LazyLock<Vec<(String, DataType)>> = LazyLock::new(|| {
    let others = [
        DataType::UTF8,
        DataType::ASCII,
        DataType::Bool,
        DataType::Reference,
        DataType::Region,
        DataType::Json,
    ];
    let all = DataType::NUMBERS.iter().chain(&others);
    all.map(|dtype| (dtype.to_string(), dtype.clone())).collect()
});

/// The type that needs no more than this name to describe it.
pub(crate) fn type_named(name: &str) -> Option<DataType> {
    let (_, dtype) = NAMED_TYPES.iter().find(|(known, _)| known == name)?;
    Some(dtype.clone())
}

pub(crate) fn number_named(name: &str) -> Option<DataType> {
    type_named(name).filter(|dtype| DataType::NUMBERS.contains(dtype))
}
