//! Describing an object that is yet to be written.

use std::borrow::Cow;

use hdmf_build::Result;
use hdmf_spec::Namespace;

use crate::data::Origin;
use crate::{Builder, Data, Draft, EmbeddedNamespace};

impl Draft {
    fn of(origin: Origin, type_name: Cow<'static, str>) -> Self {
        Self {
            origin,
            type_name,
            name: None,
            id: None,
            data: None,
            fields: Vec::new(),
            error: None,
        }
    }

    /// An object of a type in a built-in namespace, or in one that the file has.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// let draft = Draft::new("core", "OpticalChannel").set("description", "green");
    /// let channel = file.create(draft.set("emission_lambda", 510.0))?;
    /// assert_eq!(channel.value::<String>("description")?, "green");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn new(
        namespace: impl Into<Cow<'static, str>>,
        type_name: impl Into<Cow<'static, str>>,
    ) -> Self {
        Self::of(Origin::Named(namespace.into()), type_name.into())
    }

    /// An object of a type in `namespace`, which joins the file's schema when the object is written.
    pub fn in_namespace(namespace: &Namespace, type_name: impl Into<Cow<'static, str>>) -> Self {
        Self::of(Origin::Loaded(namespace.clone()), type_name.into())
    }

    /// As [`Self::in_namespace`], for generated code.
    pub fn embedded(namespace: &'static EmbeddedNamespace, type_name: &'static str) -> Self {
        Self::of(Origin::Embedded(namespace), type_name.into())
    }

    /// The same fields, for an object of another type.
    pub fn with_type(
        self,
        namespace: impl Into<Cow<'static, str>>,
        type_name: impl Into<Cow<'static, str>>,
    ) -> Self {
        Self { origin: Origin::Named(namespace.into()), type_name: type_name.into(), ..self }
    }

    /// Names the object. Without this it gets its type's default name.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets its `object_id` in place of a random one, for files that must come out the same each time.
    pub fn with_object_id(self, id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), ..self }
    }

    /// Gives an object of a dataset type its values.
    pub fn data(self, data: impl Into<Data>) -> Self {
        Self { data: Some(data.into()), ..self }
    }

    /// Sets a field by its path in the type, such as `description`, `general/lab` or `data/unit`.
    pub fn set(self, field: &str, value: impl Into<Data>) -> Self {
        self.set_data(field, value.into())
    }

    fn set_data(mut self, field: &str, value: Data) -> Self {
        let field = field.trim_matches('/');
        match self.fields.iter_mut().find(|(known, _)| known == field) {
            Some((_, earlier)) => *earlier = value,
            None => self.fields.push((field.to_owned(), value)),
        }
        self
    }

    /// Sets a field if there is a value for it.
    pub fn set_some(self, field: &str, value: Option<impl Into<Data>>) -> Self {
        match value {
            Some(value) => self.set(field, value),
            None => self,
        }
    }

    /// Sets a field unless it is set already.
    pub fn set_default(self, field: &str, value: impl Into<Data>) -> Self {
        if self.fields.iter().any(|(known, _)| known == field) {
            self
        } else {
            self.set(field, value)
        }
    }

    /// Adds a member, under its own name.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// let inner = Draft::new("hdmf-common", "SimpleMultiContainer").named("inner");
    /// let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer").with(inner))?;
    /// assert_eq!(root.members().names()?, ["inner"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn with(self, member: impl Builder) -> Self {
        self.with_in("", member)
    }

    /// Adds a member to the plain group at `path`, under its own name.
    pub fn with_in(mut self, path: &str, member: impl Builder) -> Self {
        let path = path.trim_matches('/');
        let field = if path.is_empty() { String::new() } else { format!("{path}/") };
        self.fields.push((field, member.into_draft().into()));
        self
    }

    /// Makes a change that can fail. Its error is reported when the draft is written.
    pub fn try_with<T>(mut self, part: Result<T>, change: impl FnOnce(Self, T) -> Self) -> Self {
        match part {
            Ok(part) => change(self, part),
            Err(error) => {
                self.error.get_or_insert(error);
                self
            }
        }
    }
}
