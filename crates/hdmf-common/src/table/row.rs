//! A row on its way into a table.

use std::borrow::Cow;

use hdmf_container::Data;

/// The content of one cell. Numbers, text, vectors, `ndarray` arrays and `&` containers convert into it.
///
/// In a ragged column, an array's first axis is the list, and a single value is a list of one.
#[derive(Debug)]
pub struct Cell(pub(super) Content);

#[derive(Debug)]
pub(super) enum Content {
    Values(Data),
    Lists(Vec<Cell>),
}

impl Cell {
    /// Lists of different lengths, for a column that is ragged more than once.
    pub fn lists(lists: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self(Content::Lists(lists.into_iter().map(Into::into).collect()))
    }
}

impl<T: Into<Data>> From<T> for Cell {
    fn from(values: T) -> Self {
        Self(Content::Values(values.into()))
    }
}

/// A cell for each column of a table, by name. [`row!`](crate::row) is the short way to make one.
///
/// The name `id` sets the row's id. In an aligned table, `category/name` is a column of a category.
#[derive(Debug, Default)]
#[must_use]
pub struct Row(pub(super) Vec<(Cow<'static, str>, Cell)>);

impl Row {
    /// A row with no cells.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a cell.
    ///
    /// ```
    /// let row = hdmf_common::Row::new().with("depth", 410.0);
    /// assert!(row.has("depth"));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn with(mut self, column: impl Into<Cow<'static, str>>, cell: impl Into<Cell>) -> Self {
        self.0.push((column.into(), cell.into()));
        self
    }

    /// Whether it has a cell for `column`.
    pub fn has(&self, column: &str) -> bool {
        self.0.iter().any(|(name, _)| name == column)
    }
}

impl From<Vec<(Cow<'static, str>, Cell)>> for Row {
    fn from(cells: Vec<(Cow<'static, str>, Cell)>) -> Self {
        Self(cells)
    }
}

/// Makes a [`Row`]: `row! { start_time: 0.0, tags: vec!["go"], "odd name": 3 }`.
#[macro_export]
macro_rules! row {
    (@name $name:ident) => { stringify!($name) };
    (@name $name:expr) => { $name };
    ($($name:tt: $cell:expr),* $(,)?) => {
        $crate::Row::from(vec![$(($crate::row!(@name $name).into(), $crate::Cell::from($cell))),*])
    };
}
