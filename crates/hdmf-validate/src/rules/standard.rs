//! What tables, series and sparse matrices need beyond what the schema language can state.

use hdmf_build::ObjectPath;
use hdmf_spec::Type;

use super::Violation;

const STANDARD_NAMESPACES: [&str; 3] = ["hdmf-common", "hdmf-experimental", "core"];

/// Whether this is the standard type `name` or a subtype, and not some other standard's namesake.
pub fn is_standard(data_type: Option<&Type>, name: &str) -> bool {
    let mut lineage = std::iter::successors(data_type, |found| found.parent());
    lineage.any(|found| {
        found.name() == name && STANDARD_NAMESPACES.contains(&found.namespace().name.as_str())
    })
}

/// A name from a table's `colnames`, without what a writer of fixed-width text padded it with.
pub fn unpadded(name: &str) -> &str {
    name.trim_end_matches([' ', '\0'])
}

/// A dataset whose integers point into something else.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pointer {
    /// The ends of the rows of a ragged column.
    Index,
    /// Rows of a table.
    Region,
    /// The codes of an enumeration.
    Codes,
}

impl Pointer {
    /// The kind of pointer that a dataset of this type is, if any.
    pub fn of(data_type: Option<&Type>) -> Option<Self> {
        if is_standard(data_type, "VectorIndex") {
            Some(Self::Index)
        } else if is_standard(data_type, "DynamicTableRegion") {
            Some(Self::Region)
        } else if is_standard(data_type, "EnumData") {
            Some(Self::Codes)
        } else {
            None
        }
    }

    /// The attribute that says what the integers point into.
    pub fn attribute(self) -> &'static str {
        match self {
            Self::Index => "target",
            Self::Region => "table",
            Self::Codes => "elements",
        }
    }
}

/// Why a part of a group must have a certain number of rows.
#[derive(Debug, Clone, Copy)]
pub enum RowCount {
    /// A column or category has the rows of its table.
    PerId,
    /// A series has a timestamp for each sample.
    PerSample,
    /// A sparse matrix has a column for each value.
    PerValue,
    /// A sparse matrix has the start of each row, and the end of the last.
    RowBounds,
}

impl RowCount {
    fn wanted(self, counted: i128) -> i128 {
        match self {
            Self::PerId | Self::PerSample | Self::PerValue => counted,
            Self::RowBounds => counted.saturating_add(1),
        }
    }

    /// Whether `found` rows are right for the `counted` ids, samples, values or rows of a matrix.
    pub fn holds(self, counted: impl Into<i128>, found: impl Into<i128>) -> bool {
        self.wanted(counted.into()) == found.into()
    }

    /// Checks a part with `found` rows. A scalar has none.
    ///
    /// # Errors
    ///
    /// If the rule doesn't [hold](Self::holds).
    pub fn check(self, counted: u64, found: Option<u64>) -> Result<(), Violation> {
        let found = match found {
            Some(found) if self.holds(counted, found) => return Ok(()),
            Some(found) => found.to_string(),
            None => "a scalar".to_owned(),
        };
        let reason = match self {
            Self::PerId => "one for each id",
            Self::PerSample => "one for each sample",
            Self::PerValue => "one for each value",
            Self::RowBounds => "one more than the matrix has",
        };
        Err(Violation::Rows { wanted: self.wanted(counted.into()), reason, found })
    }
}

/// Checks an element of a region or an enumeration.
///
/// # Errors
///
/// If it is not among the `rows` of `target`.
#[inline]
pub fn check_position(position: i128, rows: u64, target: &ObjectPath) -> Result<(), Violation> {
    if (0..i128::from(rows)).contains(&position) {
        return Ok(());
    }
    Err(Violation::Position { rows, target: target.clone(), position })
}

/// Checks an element of an index against the one before it.
///
/// # Errors
///
/// If the row ends before the previous one.
#[inline]
pub fn check_end_rises(previous: i128, end: i128) -> Result<(), Violation> {
    if end < previous { Err(Violation::FallingEnd { previous, end }) } else { Ok(()) }
}

/// Checks the last element of an index.
///
/// # Errors
///
/// If it is not the `length` of `target`.
pub fn check_last_end(end: i128, length: u64, target: &ObjectPath) -> Result<(), Violation> {
    if end == i128::from(length) {
        return Ok(());
    }
    Err(Violation::LastEnd { length, target: target.clone(), end })
}

/// Checks the column of a value in a sparse matrix.
///
/// # Errors
///
/// If the matrix has no such column.
#[inline]
pub fn check_column(column: i128, columns: i128) -> Result<(), Violation> {
    if (0..columns).contains(&column) { Ok(()) } else { Err(Violation::Column { columns, column }) }
}

/// A series with this member is a movie in external files. Its `data` is only a placeholder for the
/// frames, so [`RowCount::PerSample`] doesn't apply.
pub const EXTERNAL_FRAMES: &str = "external_file";

/// Checks that a series is timed in exactly one way.
///
/// # Errors
///
/// The error is `both` or `neither`.
pub fn check_one_timing(has_timestamps: bool, has_start: bool) -> Result<(), &'static str> {
    match (has_timestamps, has_start) {
        (true, true) => Err("both"),
        (false, false) => Err("neither"),
        _ => Ok(()),
    }
}
