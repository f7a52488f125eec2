//! Paths of objects inside a file.

use std::fmt;
use std::sync::Arc;

use crate::tree::Origin;
use crate::{Error, Result};

/// An absolute path inside a file, such as `/acquisition/probe`. Cheap to clone.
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
pub struct ObjectPath(Arc<str>, pub(crate) Origin);

impl ObjectPath {
    /// The path of the root group.
    pub fn root() -> Self {
        Self("/".into(), Origin::UNKNOWN)
    }

    /// The path that `path` leads to from this one. An absolute `path` starts at the root.
    #[must_use]
    pub fn join(&self, path: &str) -> Self {
        let base = if self.is_root() || path.starts_with('/') { "" } else { self.as_str() };
        let mut joined = String::with_capacity(base.len() + path.len() + 1);
        joined.push_str(base);
        for segment in path.split('/').filter(|segment| !matches!(*segment, "" | ".")) {
            joined.push('/');
            joined.push_str(segment);
        }
        if joined.is_empty() { Self::root() } else { Self(joined.into(), Origin::UNKNOWN) }
    }

    /// The path of the member called `name`; an error if that is not one name.
    pub fn child(&self, name: &str) -> Result<Self> {
        if matches!(name, "" | ".") || name.contains(['/', '\0']) {
            let cause = format!(
                "{name:?} is not a name: names aren't empty or \".\", and hold no \"/\" or NUL"
            );
            return Err(Error::invalid(cause).at(self));
        }
        Ok(self.join(name))
    }

    /// The enclosing group's path, which the root lacks.
    pub fn parent(&self) -> Option<Self> {
        let (parent, _) = self.0.rsplit_once('/').filter(|_| !self.is_root())?;
        Some(if parent.is_empty() { Self::root() } else { Self(parent.into(), Origin::UNKNOWN) })
    }

    /// The last segment, which is empty for the root.
    pub fn name(&self) -> &str {
        self.0.rsplit('/').next().unwrap_or_default()
    }

    /// The names from the root down.
    pub fn segments(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.0.split('/').filter(|segment| !segment.is_empty())
    }

    /// Whether this is `/`.
    pub fn is_root(&self) -> bool {
        self.0.len() == 1
    }

    /// Whether this is `ancestor` or lies below it.
    pub fn starts_with(&self, ancestor: &Self) -> bool {
        self.relative_to(ancestor).is_some()
    }

    /// The way from `ancestor` down to this path, without a leading slash.
    pub fn relative_to(&self, ancestor: &Self) -> Option<&str> {
        let rest = self.0.strip_prefix(ancestor.as_str())?;
        if ancestor.is_root() || rest.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
    }

    /// The path as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for ObjectPath {
    fn from(path: &str) -> Self {
        Self::root().join(path)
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
        f.pad(&self.0)
    }
}

impl fmt::Debug for ObjectPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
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
