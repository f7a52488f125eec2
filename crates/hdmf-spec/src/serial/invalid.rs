//! Why a stored form stands for no spec.

use crate::Kind;
use crate::limits::NESTING;

#[derive(Debug, thiserror::Error)]
pub(super) enum Invalid {
    #[error("the nesting is past the limit of {NESTING}")]
    TooDeep,
    #[error("`{0}` is no quantity, which is a number from 1, '?', '*' or '+'")]
    Quantity(String),
    #[error("`{0}` is no number")]
    Number(String),
    #[error("unknown dtype `{0}`")]
    DType(String),
    #[error("`{0}` is no `reftype`, which is `object` or `region`")]
    RefType(String),
    #[error("`shape` and `dims` can't be empty; a scalar has neither")]
    NoAxes,
    #[error("`dims` must name each axis of `shape`")]
    DimsDifferFromShape,
    #[error("a spec needs a `kind`, unless it stands in a list such as `groups`")]
    NoKind,
    #[error("a spec of the kind `{stated}` can't stand in `{}`", .listed.list_key())]
    WrongList { stated: Kind, listed: Kind },
    #[error("a spec of the kind `{kind}` can't have `{key}`")]
    KeyOfOtherKind { kind: Kind, key: &'static str },
    #[error("`required` and `quantity` can't both be given")]
    RequiredAndQuantity,
    #[error("`members` can't stand beside `attributes`, `datasets`, `groups` or `links`")]
    MembersAndLists,
    #[error("a schema entry needs either a `source` or a `namespace`")]
    NeitherOrBothEntries,
    #[error("an included namespace can have only `namespace` and `data_types`")]
    IncludeWithContent,
    #[error("missing field `{0}`")]
    Missing(&'static str),
}
