//! `Serialize` and `Deserialize` for those types of the model that can't simply derive them.
//!
//! Each has two private forms, which do derive them. The *readable* form is that of the schema
//! language, which leaves keys out and lets one key hold several sorts of value. The *compact* form
//! has every field in a fixed order, for formats that don't describe themselves.
//!
//! Both forms are part of the API: what one release stores, the next must load.

mod compact;
mod dtype;
mod invalid;
mod namespace;
mod nesting;
mod scalars;
mod shapes;
mod spec;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use self::compact::{
    CompactDType, CompactEntry, CompactInclude, CompactNamespace, CompactQuantity, CompactSource,
    CompactSpec, CompactValue,
};
use self::dtype::DTypeForm;
use self::namespace::{EntryForm, NamespaceForm};
use self::scalars::{QuantityForm, ValueForm};
use self::spec::SpecForm;
use crate::{DType, Include, NamespaceSpec, Quantity, SchemaEntry, SourceSpec, Spec, Value};

/// Implements both traits for `$model`. The functions convert it to its readable form and back.
macro_rules! in_two_forms {
    ($model:ty, $compact:ty, $to_readable:path, $from_readable:path) => {
        impl Serialize for $model {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if serializer.is_human_readable() {
                    $to_readable(self).serialize(serializer)
                } else {
                    <$compact>::serialize(self, serializer)
                }
            }
        }

        impl<'de> Deserialize<'de> for $model {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let _level = nesting::Level::enter().map_err(D::Error::custom)?;
                if deserializer.is_human_readable() {
                    let readable = Deserialize::deserialize(deserializer)?;
                    $from_readable(readable).map_err(D::Error::custom)
                } else {
                    <$compact>::deserialize(deserializer)
                }
            }
        }
    };
}

in_two_forms!(Quantity, CompactQuantity, QuantityForm::of, QuantityForm::into_quantity);
in_two_forms!(Value, CompactValue, ValueForm::of, ValueForm::into_value);
in_two_forms!(DType, CompactDType, DTypeForm::of, DTypeForm::into_dtype);
in_two_forms!(Spec, CompactSpec, SpecForm::of, SpecForm::into_spec);
in_two_forms!(Include, CompactInclude, EntryForm::of_include, EntryForm::into_include);
in_two_forms!(SourceSpec, CompactSource, EntryForm::of_source, EntryForm::into_source);
in_two_forms!(SchemaEntry, CompactEntry, EntryForm::of, EntryForm::into_entry);
in_two_forms!(NamespaceSpec, CompactNamespace, NamespaceForm::of, NamespaceForm::into_namespace);
