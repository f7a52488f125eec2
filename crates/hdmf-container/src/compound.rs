//! Structs as the rows of compound datasets.

use hdmf_build::{Element, Error, Result, Values};

/// The buffers of a compound's fields.
///
/// # Errors
///
/// `Invalid` if the values aren't a compound.
pub fn fields_of(values: Values) -> Result<std::vec::IntoIter<Values>> {
    match values {
        Values::Compound(fields) => Ok(fields.into_iter()),
        _ => Err(Error::invalid("the values aren't a compound")),
    }
}

/// The elements of the next field.
///
/// # Errors
///
/// `Invalid` if there is no further field, or it doesn't convert to `T`.
pub fn next_field<T: Element>(
    fields: &mut std::vec::IntoIter<Values>,
    name: &str,
) -> Result<std::vec::IntoIter<T>> {
    let elements = match fields.next() {
        Some(field) => T::from_values(field),
        None => Err(Error::invalid("the compound has too few fields")),
    };
    let elements = elements.map_err(|error| error.context(format!("field {name:?}")))?;
    Ok(elements.into_iter())
}

/// Declares a struct that is an [`Element`]: one row of a compound, with its fields in order.
///
/// ```
/// hdmf_container::compound! {
///     /// A weighted pixel.
///     pub struct Pixel { pub x: u32, pub y: u32, pub weight: f32 }
/// }
///
/// let file = hdmf_build::File::in_memory();
/// let mask = file.root().put("mask", vec![Pixel { x: 3, y: 4, weight: 0.5 }])?;
/// assert_eq!(mask.scalar::<Pixel>()?.y, 4);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[macro_export]
macro_rules! compound {
    (
        $(#[$meta:meta])* $vis:vis struct $name:ident {
            $($(#[$field_meta:meta])* $field_vis:vis $field:ident: $element:ty),+ $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq)]
        $vis struct $name { $($(#[$field_meta])* $field_vis $field: $element),+ }

        impl $crate::build::Element for $name {
            fn dtype() -> $crate::build::DataType {
                $crate::build::DataType::Compound(vec![$($crate::build::Field::new(
                    stringify!($field).trim_start_matches("r#"),
                    <$element as $crate::build::Element>::dtype(),
                )),+])
            }

            fn into_values(rows: Vec<Self>) -> $crate::build::Values {
                $(let mut $field = Vec::with_capacity(rows.len());)+
                for row in rows {
                    $($field.push(row.$field);)+
                }
                $crate::build::Values::Compound(vec![$($field.into()),+])
            }

            fn from_values(values: $crate::build::Values) -> $crate::Result<Vec<Self>> {
                let mut fields = $crate::support::fields_of(values)?;
                $(let mut $field =
                    $crate::support::next_field::<$element>(&mut fields, stringify!($field))?;)+
                Ok(::std::iter::from_fn(|| Some(Self { $($field: $field.next()?),+ })).collect())
            }
        }
    };
}
