//! Conditions that choose the rows of a table.

mod evaluate;
mod like;
mod parse;

use std::str::FromStr;
use std::sync::Arc;

use hdmf_build::{Error, ErrorKind, Number, Result};

use self::like::Pattern;

/// A condition on the rows of a table, written as after `WHERE` in SQL.
///
/// It has the comparisons `=`, `!=`, `<`, `<=`, `>` and `>=`, the words `and`, `or`, `not`, `in`,
/// `between`, `like`, `ilike` and `is null`, and parentheses. Text stands in single quotes, and the
/// name of a column may stand in double ones. NaN equals nothing and is neither less nor greater,
/// as in NumPy, but it does count as null.
///
/// ```
/// # use hdmf_common::{DynamicTable, NewColumn};
/// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1", "V1"]));
/// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
/// let filter: hdmf_frame::Filter = "area like 'CA%' and id < 10".parse()?;
/// assert_eq!(hdmf_frame::Export::new(&table).filter(filter).preview(5)?.rows, [["0", "CA1"]]);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Filter {
    condition: Arc<Condition>,
    /// The columns that it names. An [`Operand::Column`] is a position among them.
    pub(crate) columns: Vec<String>,
}

#[derive(Debug)]
enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    Compare(Operand, Comparison, Operand),
    Like(Operand, Pattern),
    IsNull(Operand),
}

#[derive(Debug, Clone)]
enum Operand {
    Column(usize),
    Number(Number),
    Text(String),
}

#[derive(Debug, Clone, Copy)]
enum Comparison {
    Equal,
    Less,
    AtMost,
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(parse::parse(text)?)
    }
}

/// What is wrong with a condition, and so with the request and not with a file.
#[derive(Debug, thiserror::Error)]
pub(crate) enum FilterError {
    #[error("the condition can't be read: {0}")]
    Syntax(String),
    #[error(
        "the condition can't have `{0}`; it has comparisons, and, or, not, in, between, like and is null"
    )]
    Unsupported(String),
    #[error("the condition compares {0} with {1}")]
    Mismatch(String, String),
    #[error("the column `{0}` has several values in a row, so a condition can't use it")]
    NotFlat(String),
}

impl From<FilterError> for Error {
    fn from(error: FilterError) -> Self {
        Self::wrap(ErrorKind::Invalid, error)
    }
}
