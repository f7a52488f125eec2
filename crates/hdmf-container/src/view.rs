//! The traits behind typed views and builders, and the macros that generated code is made of.

use hdmf_build::Result;

use crate::{Container, Draft};

/// A Rust type that stands for the containers of one schema type and its subtypes.
pub trait View: Sized {
    /// The type's name in the schema. It is empty for [`Container`], which stands for any object.
    const TYPE_NAME: &'static str;

    /// Views a container without looking at its type. [`Container::cast`] looks first.
    fn wrap(container: Container) -> Self;

    /// The container that it views.
    fn as_container(&self) -> &Container;

    /// Whether `container` is of this type or a subtype.
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if the container's type or the cached schema
    /// can't be read.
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
///
/// A [`Draft`] and every generated builder are `Send`, so one thread can describe what another writes.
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
