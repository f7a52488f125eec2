//! A JSON value, and the ways to build one and to look into it.

/// A JSON value, or the plain data of a pickle. Objects keep their order.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) enum Json {
    #[default]
    Null,
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(String),
    /// Only pickles have these.
    Bytes(Vec<u8>),
    List(Vec<Json>),
    Object(Vec<(String, Json)>),
}

/// An object from `key: value` pairs, whose values convert into [`Json`].
macro_rules! object {
    ($($key:tt: $value:expr),* $(,)?) => {
        $crate::json::Json::Object(vec![$((String::from($key), $crate::json::Json::from($value))),*])
    };
}
pub(crate) use object;

/// The form in which Zarr v3 states a codec, a type or any other extension.
pub(crate) fn configured(name: &str, configuration: Json) -> Json {
    object! {"name": name, "configuration": configuration}
}

impl Json {
    /// About the most memory that a value takes, with the copies made in reading or writing it.
    pub(crate) const PEAK_BYTES: u64 = 6 * size_of::<Self>() as u64;

    /// The number of values in it, itself included.
    pub(crate) fn count(&self) -> usize {
        let members = self.entries().iter().map(|(_, value)| value);
        1 + self.items().iter().chain(members).map(Self::count).sum::<usize>()
    }

    /// The member `key`, or null if there is none.
    pub(crate) fn at(&self, key: &str) -> &Self {
        self.get(key).unwrap_or(&Self::Null)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Self> {
        self.entries().iter().rfind(|(name, _)| name == key).map(|(_, value)| value)
    }

    /// The member `key`, added as null if absent. A value that is no object becomes one.
    pub(crate) fn slot(&mut self, key: &str) -> &mut Self {
        if !matches!(self, Self::Object(_)) {
            *self = Self::Object(Vec::new());
        }
        let Self::Object(entries) = self else { return self };
        let at = entries.iter().rposition(|(name, _)| name == key).unwrap_or(entries.len());
        if at == entries.len() {
            entries.push((key.to_owned(), Self::Null));
        }
        let (_, value) = &mut entries[at];
        value
    }

    pub(crate) fn set(&mut self, key: &str, value: impl Into<Self>) {
        *self.slot(key) = value.into();
    }

    pub(crate) fn remove(&mut self, key: &str) -> Option<Self> {
        let Self::Object(entries) = self else { return None };
        let at = entries.iter().rposition(|(name, _)| name == key)?;
        let (_, value) = entries.remove(at);
        Some(value)
    }

    /// The members of an object; none for anything else.
    pub(crate) fn entries(&self) -> &[(String, Self)] {
        if let Self::Object(entries) = self { entries } else { &[] }
    }

    /// The items of a list; none for anything else.
    pub(crate) fn items(&self) -> &[Self] {
        self.list().unwrap_or_default()
    }

    pub(crate) fn list(&self) -> Option<&[Self]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// The items of a list that may be left out; `None` for what is neither a list nor null.
    pub(crate) fn optional_list(&self) -> Option<&[Self]> {
        if *self == Self::Null { Some(&[]) } else { self.list() }
    }

    pub(crate) fn is_object_or_null(&self) -> bool {
        matches!(self, Self::Object(_) | Self::Null)
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub(crate) fn int<T: TryFrom<i128>>(&self) -> Option<T> {
        if let Self::Int(int) = self { T::try_from(*int).ok() } else { None }
    }

    /// A list of lengths or coordinates.
    pub(crate) fn lengths(&self) -> Option<Vec<u64>> {
        self.list()?.iter().map(Self::int).collect()
    }

    pub(crate) fn is_true(&self) -> bool {
        *self == Self::Bool(true)
    }
}

macro_rules! from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Json {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
from!(bool => Bool, f64 => Float, &str => Text, String => Text);
from!(u8 => Int, i32 => Int, u64 => Int, i128 => Int);

impl From<usize> for Json {
    fn from(value: usize) -> Self {
        Self::Int(value as i128)
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Json>> From<Vec<T>> for Json {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl From<&[u64]> for Json {
    fn from(items: &[u64]) -> Self {
        items.iter().copied().collect()
    }
}

impl<T: Into<Json>> FromIterator<T> for Json {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}
