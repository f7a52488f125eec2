//! The typed objects of a file, each once.

use std::collections::HashSet;

use hdmf_build::backend::Entry;
use hdmf_build::schema::cache_path;
use hdmf_build::{Error, ErrorKind, Link, ObjectPath, Result, limits};
use hdmf_container::Container;

/// A typed object, with the path by which this file reaches it.
pub(crate) struct Reached {
    pub(crate) container: Container,
    pub(crate) path: ObjectPath,
}

#[derive(Default)]
pub(crate) struct Objects {
    pub(crate) typed: Vec<Reached>,
    pub(crate) external_links: Vec<ObjectPath>,
    pub(crate) unreadable: Vec<(ObjectPath, Error)>,
}

impl Objects {
    /// Links within a file aren't followed, as their targets are met anyway.
    pub(crate) fn below(root: &Container) -> Self {
        let mut objects = Self::default();
        let cache = cache_path(root.file()).ok().flatten();
        let mut seen = HashSet::new();
        let mut pending = vec![Reached { container: root.clone(), path: ObjectPath::root() }];
        while let Some(reached) = pending.pop() {
            let Reached { container, path } = &reached;
            let place = (container.file().location().to_owned(), container.path().clone());
            if Some(container.path()) == cache.as_ref() || !seen.insert(place) {
                continue;
            }
            match objects.members(&reached) {
                Ok(members) => pending.extend(members.into_iter().rev()),
                Err(error) => objects.unreadable.push((path.clone(), error)),
            }
            match container.stored_type() {
                Ok(Some(_)) => objects.typed.push(reached),
                Ok(None) => {}
                Err(error) => objects.unreadable.push((path.clone(), error)),
            }
        }
        objects
    }

    fn members(&mut self, holder: &Reached) -> Result<Vec<Reached>> {
        let Some(group) = holder.container.as_group() else { return Ok(Vec::new()) };
        if holder.path.segments().count() >= limits::GROUP_DEPTH {
            return Err(Error::limit("the depth of groups", limits::GROUP_DEPTH));
        }
        let mut members = Vec::new();
        for (name, entry) in group.children()? {
            let path = holder.path.join(&name);
            let is_external = matches!(entry, Entry::Link(Link::External { .. }));
            if is_external {
                self.external_links.push(path.clone());
            } else if matches!(entry, Entry::Link(_)) {
                continue;
            }
            match holder.container.get::<Container>(&name) {
                Ok(container) => members.push(Reached { container, path }),
                // That is for validation to report.
                Err(error)
                    if is_external
                        && matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Denied) => {}
                Err(error) => self.unreadable.push((path, error)),
            }
        }
        Ok(members)
    }
}
