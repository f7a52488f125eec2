//! The traits behind typed views and builders, and the macros that generated code is made of.

use std::sync::OnceLock;

use hdmf_build::support::Claim;
use hdmf_build::{Element, Error, ErrorKind, Reference, Result};
use hdmf_spec::{Loader, Namespace};

use crate::write::{self, Policy};
use crate::{Collection, Container, Draft};

/// A Rust type that stands for the containers of one schema type and its subtypes.
pub trait View: Sized {
    /// The type's name in the schema. It is empty for [`Container`], which stands for any object.
    const TYPE_NAME: &'static str;

    /// Views a container without looking at its type. [`Container::cast`] looks first.
    fn wrap(container: Container) -> Self;

    /// The container that it views.
    fn as_container(&self) -> &Container;

    /// Whether `container` is of this type or a subtype.
    fn accepts(container: &Container) -> Result<bool> {
        Ok(Self::TYPE_NAME.is_empty() || container.is_a(Self::TYPE_NAME)?)
    }
}

impl View for Container {
    const TYPE_NAME: &'static str = "";

    fn wrap(container: Container) -> Self {
        container
    }

    fn as_container(&self) -> &Container {
        self
    }
}

/// The description of an object that is yet to be written.
pub trait Builder: Sized {
    /// What the object is once it is written.
    type View: View;

    /// The description without its Rust type.
    fn into_draft(self) -> Draft;

    /// Changes the draft inside, for what has no method of its own.
    #[must_use]
    fn map_draft(self, change: impl FnOnce(Draft) -> Draft) -> Self;
}

/// A builder whose object may go wherever a `T` is asked for.
#[diagnostic::on_unimplemented(message = "`{Self}` doesn't build a `{T}` or a subtype of it")]
pub trait Makes<T>: Builder {}

impl Builder for Draft {
    type View = Container;

    fn into_draft(self) -> Draft {
        self
    }

    fn map_draft(self, change: impl FnOnce(Draft) -> Draft) -> Self {
        change(self)
    }
}

/// A draft's type is checked when it is written.
impl<T> Makes<T> for Draft {}

/// The schema that generated code carries, so that files can cache it. It is parsed on first use.
#[derive(Debug)]
pub struct EmbeddedNamespace {
    documents: &'static [(&'static str, &'static str)],
    dependencies: &'static [&'static Self],
    loaded: OnceLock<Result<Namespace, String>>,
}

impl EmbeddedNamespace {
    /// Takes pairs of name and text, the namespace file first, and the embedded namespaces it builds on.
    pub const fn new(
        documents: &'static [(&'static str, &'static str)],
        dependencies: &'static [&'static Self],
    ) -> Self {
        Self { documents, dependencies, loaded: OnceLock::new() }
    }

    /// The namespace, built on the built-in ones where it needs them.
    pub fn load(&self) -> Result<Namespace> {
        let load = || {
            let mut catalog = hdmf_spec::Catalog::new();
            for dependency in self.dependencies {
                catalog.insert(&dependency.load().map_err(|error| error.to_string())?);
            }
            let first = self.documents.first().map_or("", |(name, _)| name);
            let loader = Loader::onto(&catalog).with_built_ins().lenient();
            let loaded = loader.read(&self.documents.to_vec(), first).finish().checked();
            let namespace = loaded.map_err(|error| error.to_string())?.namespaces.pop();
            namespace.ok_or_else(|| format!("{first} holds no namespace"))
        };
        self.loaded.get_or_init(load).clone().map_err(Error::invalid)
    }
}

/// The typed member, link or reference at `field`.
///
/// The file's own schema has the last word on its type, as older versions asked for an ancestor.
pub fn member<V: View>(holder: &Container, field: &str) -> Result<Option<V>> {
    let (group, name) = crate::field::split(field);
    let found = if name.starts_with('@') { None } else { holder.find(field)? };
    let found = match found {
        Some(found) if found.as_group().is_some() || found.stored_type()?.is_some() => found,
        Some(plain) if !plain.dataset()?.dtype().has_references() => plain,
        _ => match holder.optional_value::<Reference>(field)? {
            Some(reference) => holder.dereference(&reference)?,
            None => return Ok(None),
        },
    };
    if V::accepts(&found)? {
        return Ok(Some(V::wrap(found)));
    }
    let group = holder.get::<Container>(group)?;
    let slot = group
        .spec()?
        .and_then(|spec| spec.child(name).or(spec.attribute(name.trim_start_matches('@'))));
    let wanted = slot.and_then(|slot| slot.type_name().or(slot.dtype()?.target_type()));
    // A file that caches no schema may be of any age.
    let is_old = hdmf_build::schema::cache_path(holder.file())?.is_none();
    if is_old || wanted.map_or(Ok(true), |wanted| found.is_a(wanted))? {
        return Ok(Some(V::wrap(found)));
    }
    found.cast().map(Some)
}

/// As [`member`]; an error if it is absent.
pub fn required_member<V: View>(holder: &Container, field: &str) -> Result<V> {
    member(holder, field)?.ok_or_else(|| holder.missing(field))
}

/// As [`member`], and it is added if it is absent. Threads that ask at once all get the same one.
pub fn member_or_new<V: View>(
    holder: &Container,
    field: &str,
    new: impl FnOnce() -> Result<Draft>,
) -> Result<V> {
    let find = || {
        let _claim = Claim::to_look(holder.file(), &[holder.path().join(field)]);
        member(holder, field)
    };
    if let Some(found) = find()? {
        return Ok(found);
    }
    match write::update(holder, vec![(field.to_owned(), new()?.into())], Policy::Add) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => find()?.ok_or(error),
        Err(error) => Err(error),
        Ok(()) => find()?.ok_or_else(|| holder.missing(field)),
    }
}

/// The value of a field, or `default` where the file's schema is too old to know the field.
pub fn value_or<T: Element>(holder: &Container, field: &str, default: T) -> Result<T> {
    Ok(holder.optional_value(field)?.unwrap_or(default))
}

/// The members of type `T` in the plain group at `path`.
pub fn collection<T: View>(holder: &Container, path: &str) -> Collection<T> {
    Collection::new(holder.clone(), path)
}

/// Declares a [`View`] of a schema type: `Name = "TypeName": Parent, Grandparent`.
///
/// It dereferences to its parent, and is `AsRef` of each ancestor. The last is always [`Container`].
#[macro_export]
macro_rules! view {
    ($(#[$meta:meta])* $name:ident = $type_name:literal: $parent:ty $(, $ancestor:ty)*) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, Eq)]
        pub struct $name($parent);

        impl $crate::View for $name {
            const TYPE_NAME: &'static str = $type_name;
            fn wrap(container: $crate::Container) -> Self {
                Self(<$parent as $crate::View>::wrap(container))
            }
            fn as_container(&self) -> &$crate::Container {
                $crate::View::as_container(&self.0)
            }
        }
        impl ::std::fmt::Display for $name {
            fn fmt(&self, out: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                ::std::fmt::Display::fmt($crate::View::as_container(self), out)
            }
        }
        impl ::std::ops::Deref for $name {
            type Target = $parent;
            fn deref(&self) -> &$parent {
                &self.0
            }
        }
        impl ::std::convert::From<&$name> for $crate::Data {
            fn from(view: &$name) -> Self {
                Self::link($crate::View::as_container(view))
            }
        }
        impl ::std::convert::AsRef<$name> for $name {
            fn as_ref(&self) -> &Self {
                self
            }
        }
        impl ::std::convert::AsRef<$parent> for $name {
            fn as_ref(&self) -> &$parent {
                self
            }
        }
        $(impl ::std::convert::AsRef<$ancestor> for $name {
            fn as_ref(&self) -> &$ancestor {
                self
            }
        })*
    };
}

/// Declares the [`Builder`] of a view: `NameBuilder => Name: Parent, Grandparent`.
#[macro_export]
macro_rules! builder {
    ($name:ident => $view:ident: $($ancestor:ty),*) => {
        #[doc = concat!("A [`", stringify!($view), "`] that is yet to be written.")]
        #[derive(Debug)]
        #[must_use = "a builder writes nothing until it is added to a container"]
        pub struct $name($crate::Draft);

        impl $name {
            /// Sets any field by its path in the type, such as `data/unit`.
            pub fn set(self, field: &str, value: impl Into<$crate::Data>) -> Self {
                Self(self.0.set(field, value))
            }
        }
        impl $crate::Builder for $name {
            type View = $view;
            fn into_draft(self) -> $crate::Draft {
                self.0
            }
            fn map_draft(self, change: impl FnOnce($crate::Draft) -> $crate::Draft) -> Self {
                Self(change(self.0))
            }
        }
        impl ::std::convert::From<$name> for $crate::Data {
            fn from(builder: $name) -> Self {
                builder.0.into()
            }
        }
        impl $crate::Makes<$view> for $name {}
        $(impl $crate::Makes<$ancestor> for $name {})*
    };
}
