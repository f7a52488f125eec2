//! What generated code, macros and our own crates call. It is no part of the API.

use hdmf_build::schema::cache_path;
use hdmf_build::support::Claim;
use hdmf_build::{Element, ErrorKind, Reference, Result};
pub use hdmf_validate::rules;

pub use crate::compound::{fields_of, next_field};
use crate::field::split;
pub use crate::herd_ids::{texts_in, with_texts};
pub use crate::ids::new_id;
pub use crate::values::{empty_shape, from_schema, integers, stated_value};
pub use crate::write::is_within;
use crate::write::{self, Policy};
use crate::{Collection, Container, Draft, View};

/// The typed member, link or reference at `field`.
///
/// # Errors
///
/// `Invalid` if it is neither a `V` nor of the type that the file's own schema asks for.
pub fn member<V: View>(holder: &Container, field: &str) -> Result<Option<V>> {
    let Some(found) = object_or_target(holder, field)? else { return Ok(None) };
    if V::accepts(&found)? || suits_its_file(holder, field, &found)? {
        return Ok(Some(V::wrap(found)));
    }
    found.cast().map(Some)
}

/// The object at `field` or, if the field is a plain reference, its target.
fn object_or_target(holder: &Container, field: &str) -> Result<Option<Container>> {
    let (_, name) = split(field);
    if !name.starts_with('@')
        && let Some(found) = holder.find(field)?
    {
        let is_object = found.as_group().is_some()
            || found.stored_type()?.is_some()
            || !found.dataset()?.dtype().has_references();
        if is_object {
            return Ok(Some(found));
        }
    }
    let Some(reference) = holder.optional_value::<Reference>(field)? else { return Ok(None) };
    holder.dereference(&reference).map(Some)
}

/// The file's own schema has the last word on a member's type, as older versions asked for an ancestor.
fn suits_its_file(holder: &Container, field: &str, found: &Container) -> Result<bool> {
    let (group, name) = split(field);
    let group: Container = holder.get(group)?;
    let attribute = name.trim_start_matches('@');
    let slot = group.spec()?.and_then(|spec| spec.child(name).or(spec.attribute(attribute)));
    // A file that caches no schema may be of any age.
    if cache_path(holder.file())?.is_none() {
        return Ok(true);
    }
    match slot.and_then(|slot| slot.type_name().or(slot.dtype()?.target_type())) {
        Some(wanted) => found.is_a(wanted),
        None => Ok(true),
    }
}

/// As [`member`], for one that must be there.
///
/// # Errors
///
/// `NotFound` if it is absent, and those of [`member`].
pub fn required_member<V: View>(holder: &Container, field: &str) -> Result<V> {
    member(holder, field)?.ok_or_else(|| holder.missing(field))
}

/// As [`member`], and it is added if it is absent. Threads that ask at once all get the same one.
///
/// # Errors
///
/// Those of [`member`], of `new` and of [`Collection::add`].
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
///
/// # Errors
///
/// Those of [`Container::optional_value`].
pub fn value_or<T: Element>(holder: &Container, field: &str, default: T) -> Result<T> {
    Ok(holder.optional_value(field)?.unwrap_or(default))
}

/// The members of type `T` in the plain group at `path`.
pub fn collection<T: View>(holder: &Container, path: &str) -> Collection<T> {
    Collection::new(holder.clone(), path)
}
