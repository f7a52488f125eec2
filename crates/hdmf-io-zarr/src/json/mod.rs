//! JSON as Python writes it, with bare `NaN` and `Infinity`, which serde_json refuses.

mod parse;
mod write;

pub(crate) use parse::{members, parse};
pub(crate) use write::write_members;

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
        let at = entries.iter().rposition(|(name, _)| name == key).unwrap_or_else(|| {
            entries.push((key.to_owned(), Self::Null));
            entries.len() - 1
        });
        &mut entries[at].1
    }

    pub(crate) fn set(&mut self, key: &str, value: impl Into<Self>) {
        *self.slot(key) = value.into();
    }

    pub(crate) fn remove(&mut self, key: &str) -> Option<Self> {
        let Self::Object(entries) = self else { return None };
        entries.iter().rposition(|(name, _)| name == key).map(|at| entries.remove(at).1)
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
from!(bool => Bool, u8 => Int, i32 => Int, u64 => Int, i128 => Int, f64 => Float, &str => Text, String => Text);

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

#[cfg(test)]
mod tests {
    use hdmf_build::ErrorKind;

    use super::*;

    #[test]
    fn bare_tokens_are_floats_and_quoted_ones_are_text() {
        let text = r#"{"a":"NaN","b":NaN,"c":[1.0,Infinity,-Infinity,18446744073709551615,1e-7]}"#;
        let json = parse(text.as_bytes()).unwrap();
        assert_eq!(json.at("a").text(), Some("NaN"));
        assert!(matches!(json.at("b"), Json::Float(nan) if nan.is_nan()));
        assert_eq!(json.at("c").items()[3].int(), Some(u64::MAX));
        assert_eq!(json.to_string(), text);
    }

    #[test]
    fn text_agrees_with_serde_json() {
        let text = "\"\\/\n\u{1}\u{7f} µ 脳 🧠";
        assert_eq!(serde_json::from_str::<String>(&Json::from(text).to_string()).unwrap(), text);
        assert_eq!(
            parse(serde_json::to_string(text).unwrap().as_bytes()).unwrap().text(),
            Some(text)
        );
        assert_eq!(parse(b"\xef\xbb\xbf \"\\ud83e\\udde0\"\r\n").unwrap().text(), Some("🧠"));
    }

    #[test]
    fn malformed_and_bottomless_documents_are_refused() {
        for text in ["", "{", "[1,]", "{\"a\" 1}", "\"\\u12\"", "1 2", "nul", "-", "\"open"] {
            assert_eq!(parse(text.as_bytes()).unwrap_err().kind(), ErrorKind::Corrupt, "{text}");
        }
        assert_eq!(parse(&[b'['; 100_000]).unwrap_err().kind(), ErrorKind::Limit);
    }

    #[test]
    fn members_are_split_without_being_parsed() {
        let found = members(br#"{"a": {"x": "}\""}, "b" : [1, [2]] , "c":NaN}"#).unwrap();
        assert_eq!(
            found,
            [
                ("a".to_owned(), &br#"{"x": "}\""}"#[..]),
                ("b".into(), b"[1, [2]]"),
                ("c".into(), b"NaN")
            ]
        );
    }
}
