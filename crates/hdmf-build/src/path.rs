//! Paths of objects inside a file.

use std::fmt;
use std::sync::Arc;

use crate::file_id::Origin;
use crate::{Error, Result};

/// An absolute path inside a file, such as `/acquisition/probe`. It is cheap to clone.
///
/// Empty and `.` segments are dropped. As in HDF5, `..` is an ordinary name.
///
/// ```
/// use hdmf_build::ObjectPath;
///
/// let path = ObjectPath::from("acquisition//probe/");
/// assert_eq!(path.join("data").as_str(), "/acquisition/probe/data");
/// assert_eq!(path.name(), "probe");
/// ```
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectPath {
    text: Arc<str>,
    pub(crate) origin: Origin,
}

/// The names in a path, without the empty and `.` segments.
pub(crate) fn names_in(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter(|segment| !matches!(*segment, "" | "."))
}

impl ObjectPath {
    /// `text` has a slash before each name, and so is empty for the root.
    fn from_normalized(text: &str) -> Self {
        let text = if text.is_empty() { "/" } else { text };
        Self { text: text.into(), origin: Origin::UNKNOWN }
    }

    /// The path of the root group.
    pub fn root() -> Self {
        Self::from_normalized("")
    }

    /// The path that `path` leads to from this one. An absolute `path` starts at the root.
    #[must_use]
    pub fn join(&self, path: &str) -> Self {
        let base = if self.is_root() || path.starts_with('/') { "" } else { self.as_str() };
        Self::joined(base, path)
    }

    /// `base` is normalized already.
    fn joined(base: &str, path: &str) -> Self {
        let mut joined = String::with_capacity(base.len() + path.len() + 1);
        joined.push_str(base);
        for segment in names_in(path) {
            joined.push('/');
            joined.push_str(segment);
        }
        Self::from_normalized(&joined)
    }

    /// The path of the member called `name`.
    ///
    /// ```
    /// use hdmf_build::ObjectPath;
    ///
    /// assert_eq!(ObjectPath::root().child("probe")?.as_str(), "/probe");
    /// assert!(ObjectPath::root().child("probe/data").is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if `name` is empty or `.`, or holds a `/` or a NUL.
    pub fn child(&self, name: &str) -> Result<Self> {
        if matches!(name, "" | ".") || name.bytes().any(|byte| matches!(byte, b'/' | b'\0')) {
            let cause = format!(
                "{name:?} is not a name: names aren't empty or \".\", and hold no \"/\" or NUL"
            );
            return Err(Error::invalid(cause).at(self));
        }
        let base = if self.is_root() { "" } else { self.as_str() };
        Ok(Self::from_normalized(&[base, "/", name].concat()))
    }

    /// The enclosing group's path, which the root lacks.
    pub fn parent(&self) -> Option<Self> {
        if self.is_root() {
            return None;
        }
        Some(Self::from_normalized(&self.text[..self.last_slash()]))
    }

    /// Names are short, so a plain scan is quicker than a search for a pattern.
    fn last_slash(&self) -> usize {
        self.text.bytes().rposition(|byte| byte == b'/').unwrap_or(0)
    }

    /// The last segment, which is empty for the root.
    pub fn name(&self) -> &str {
        &self.text[self.last_slash() + 1..]
    }

    /// The names from the root down.
    pub fn segments(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.text.split('/').filter(|segment| !segment.is_empty())
    }

    /// Whether this is `/`.
    pub fn is_root(&self) -> bool {
        self.text.len() == 1
    }

    /// Whether this is `ancestor` or lies below it.
    pub fn starts_with(&self, ancestor: &Self) -> bool {
        self.relative_to(ancestor).is_some()
    }

    /// The way from `ancestor` down to this path, without a leading slash.
    ///
    /// ```
    /// use hdmf_build::ObjectPath;
    ///
    /// let data = ObjectPath::from("/acquisition/probe/data");
    /// assert_eq!(data.relative_to(&"/acquisition".into()), Some("probe/data"));
    /// assert_eq!(data.relative_to(&"/acq".into()), None);
    /// ```
    pub fn relative_to(&self, ancestor: &Self) -> Option<&str> {
        let rest = self.text.strip_prefix(ancestor.as_str())?;
        if ancestor.is_root() || rest.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
    }

    /// The path as text.
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

impl From<&str> for ObjectPath {
    fn from(path: &str) -> Self {
        Self::joined("", path)
    }
}

impl From<String> for ObjectPath {
    fn from(path: String) -> Self {
        path.as_str().into()
    }
}

impl From<&ObjectPath> for ObjectPath {
    fn from(path: &ObjectPath) -> Self {
        path.clone()
    }
}

impl fmt::Display for ObjectPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for ObjectPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ancestry_goes_by_whole_names() {
        let path = ObjectPath::from("/ab/c");
        assert!(path.starts_with(&"/ab".into()) && path.starts_with(&ObjectPath::root()));
        assert!(!path.starts_with(&"/a".into()));
        assert_eq!(path.relative_to(&ObjectPath::root()), Some("ab/c"));
        assert_eq!(path.parent().and_then(|p| p.parent()), Some(ObjectPath::root()));
        assert_eq!(ObjectPath::root().parent(), None);
    }

    #[test]
    fn a_child_is_one_name() {
        for name in ["", ".", "a/b", "a\0"] {
            assert!(ObjectPath::root().child(name).is_err(), "{name:?}");
        }
        assert_eq!(ObjectPath::root().child("..").unwrap().as_str(), "/..");
    }
}
