//! Putting the keys of a store together, and taking them apart.

/// The key of `name` in `folder`.
pub(crate) fn key(folder: &str, name: &str) -> String {
    if folder.is_empty() { name.to_owned() } else { [folder, "/", name].concat() }
}

/// The folder that directly holds `key`.
pub(crate) fn folder_of(key: &str) -> &str {
    key.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// The last part of `key`.
pub(crate) fn name_in(key: &str) -> &str {
    key.rsplit_once('/').map_or(key, |(_, name)| name)
}

/// Whether `key` is `folder`, or lies at any depth in it.
pub(crate) fn is_within(key: &str, folder: &str) -> bool {
    folder.is_empty()
        || key.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The key that `key` has once the folder `from` is moved to `to`.
pub(crate) fn moved(key: &str, from: &str, to: &str) -> String {
    match key.strip_prefix(from) {
        Some(rest) if is_within(key, from) => [to, rest].concat(),
        _ => key.to_owned(),
    }
}
