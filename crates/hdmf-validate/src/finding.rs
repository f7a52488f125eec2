//! What validation finds.

use std::fmt;

use hdmf_build::ObjectPath;
use hdmf_spec::{Catalog, Severity};

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident $name:literal $severity:ident,)*) => {
        /// What sort of fault a [`Finding`] is. Each sort has one severity.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum FindingKind {
            $($(#[$doc])* $kind,)*
        }

        impl FindingKind {
            /// Its name in reports, such as `missing`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$kind => $name,)* }
            }

            /// Whether it makes a file invalid.
            pub fn severity(self) -> Severity {
                match self { $(Self::$kind => Severity::$severity,)* }
            }
        }
    };
}

kinds! {
    /// A required attribute, dataset, group or link is absent.
    Missing "missing" Error,
    /// There are too many or too few objects of a type.
    Quantity "quantity" Error,
    /// The elements are of the wrong type.
    Dtype "dtype" Error,
    /// Text is not an ISO 8601 date and time with a zone.
    DateTime "datetime" Error,
    /// No allowed shape fits, or an array stands where a scalar belongs.
    Shape "shape" Error,
    /// An object, or the target of a link or reference, is of the wrong type.
    WrongType "wrong-type" Error,
    /// An object has a type that the schema doesn't define, or the root has none.
    UnknownType "unknown-type" Error,
    /// A link stands where the schema forbids one.
    IllegalLink "illegal-link" Error,
    /// A link leads nowhere.
    DanglingLink "dangling-link" Error,
    /// A reference leads nowhere.
    DanglingReference "dangling-reference" Error,
    /// A table region or an enumeration's code is outside what it points into.
    OutOfRange "out-of-range" Error,
    /// The index of a ragged column falls, or runs past its target.
    RaggedIndex "ragged-index" Error,
    /// A column or category doesn't have its table's number of rows.
    ColumnLength "column-length" Error,
    /// `colnames` or `categories` names something that isn't there, or names it twice.
    MissingColumn "missing-column" Error,
    /// The parts of a sparse matrix contradict each other.
    SparseMatrix "sparse-matrix" Error,
    /// An object or its values can't be read.
    Unreadable "unreadable" Error,
    /// The schema doesn't know this member.
    UnknownMember "unknown-member" Warning,
    /// A value differs from the one that the schema fixes.
    FixedValue "fixed-value" Warning,
    /// A scalar is stored as an array of one element, or an optional one as an empty array.
    ScalarAsArray "scalar-as-array" Warning,
    /// A compound's field has the right place and type, but another name.
    FieldName "field-name" Warning,
    /// An object stands where the schema asks for a link to one.
    NotALink "not-a-link" Warning,
    /// Two rows have one id.
    DuplicateId "duplicate-id" Warning,
    /// A column isn't in `colnames`, or has elements that belong to no row.
    UnusedData "unused-data" Warning,
    /// A time series has no timing, or not one timestamp for each sample.
    Timing "timing" Warning,
    /// The cached schema is absent or damaged.
    Schema "schema" Warning,
    /// A dataset declares too many elements for its values to be checked.
    Unchecked "unchecked" Warning,
    /// `colnames` lists the index of a ragged column as if it were a column.
    ListedIndex "listed-index" Warning,
    /// The second axis of a recording doesn't have one channel for each of its electrodes.
    ChannelCount "channel-count" Warning,
}

/// One fault, shown as `severity: path: message`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Finding {
    /// What sort of fault it is.
    pub kind: FindingKind,
    /// The object at fault, or where a missing one should be.
    pub path: ObjectPath,
    /// The attribute of that object, if the fault is in one.
    pub attribute: Option<String>,
    /// What was expected, and what was found.
    pub message: String,
}

impl Finding {
    /// Whether it makes the file invalid.
    pub fn severity(&self) -> Severity {
        self.kind.severity()
    }

    /// Its path, with `@name` for an attribute.
    pub fn location(&self) -> String {
        match &self.attribute {
            Some(name) => format!("{}@{name}", self.path),
            None => self.path.to_string(),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: {}", self.severity(), self.location(), self.message)
    }
}

/// The outcome of validating one file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// Every fault once, sorted by path.
    pub findings: Vec<Finding>,
    /// The namespaces that the file was held to.
    pub catalog: Catalog,
}

impl Report {
    /// The findings that make the file invalid.
    pub fn errors(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.severity() == Severity::Error)
    }

    /// Whether there is no error. There may be warnings.
    ///
    /// ```
    /// // The root of an empty file has no type.
    /// let report = hdmf_validate::validate(&hdmf_build::File::in_memory())?;
    /// assert!(!report.is_valid());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn is_valid(&self) -> bool {
        self.errors().next().is_none()
    }
}

/// An object or one of its attributes, as the subject of findings.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(crate) path: &'a ObjectPath,
    pub(crate) attribute: Option<&'a str>,
}

impl<'a> Place<'a> {
    pub(crate) fn attribute(path: &'a ObjectPath, name: &'a str) -> Self {
        Self { path, attribute: Some(name) }
    }
}

impl<'a> From<&'a ObjectPath> for Place<'a> {
    fn from(path: &'a ObjectPath) -> Self {
        Self { path, attribute: None }
    }
}
