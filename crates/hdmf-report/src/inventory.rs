//! The one walk over the file, from which every section is made.

use hdmf_build::backend::Entry;
use hdmf_build::schema::cache_path;
use hdmf_build::{ObjectPath, Result};
use hdmf_container::Container;

use crate::item::{Item, Role};

const MOST_OBJECTS: usize = 30_000;
const MOST_MEMBERS: usize = 3000;
const MOST_DEPTH: usize = 48;

pub(crate) struct Inventory {
    /// The objects, depth first.
    pub(crate) items: Vec<Item>,
    /// The group of the cached schema, whose members aren't listed.
    cache: Option<ObjectPath>,
}

impl Inventory {
    pub(crate) fn of(top: &Container) -> Self {
        let cache = cache_path(top.file()).ok().flatten();
        let mut inventory = Self { items: Vec::new(), cache };
        inventory.visit(Ok(top.clone()), Item::new(0, top.path(), 0));
        inventory
    }

    pub(crate) fn find(&self, path: &str) -> Option<&Item> {
        self.items.iter().find(|item| item.path == path)
    }

    pub(crate) fn with_role(&self, role: Role) -> impl Iterator<Item = (&Item, &Container)> {
        let items = self.items.iter().filter(move |item| item.roles.contains(&role));
        items.filter_map(|item| Some((item, item.container.as_ref()?)))
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.items.iter().all(|item| item.unlisted_members == 0)
    }

    /// Adds an object, and then all within it.
    fn visit(&mut self, opened: Result<Container>, mut item: Item) {
        let Some(container) = item.keep(opened) else {
            self.items.push(item);
            return;
        };
        item.read_attributes(&container);
        let mut members = Vec::new();
        match container.as_group() {
            Some(_) if self.cache.as_ref() == Some(container.path()) => {
                item.value = Some("the cached schema".to_owned());
            }
            Some(group) => members = item.keep(group.children()).unwrap_or_default(),
            None => item.read_dataset(&container),
        }
        item.find_roles(&container, &members);
        item.container = Some(container.clone());

        let number = item.number;
        let depth = item.depth;
        self.items.push(item);
        let listed = self.visit_members(&container, &members, depth + 1);
        self.items[number].unlisted_members = members.len() - listed;
    }

    /// Adds members for as long as the limits allow, and tells how many those were.
    fn visit_members(
        &mut self,
        group: &Container,
        members: &[(String, Entry)],
        depth: usize,
    ) -> usize {
        for (listed, (name, entry)) in members.iter().enumerate() {
            // The top level is always listed, so that one crowded group doesn't hide the others.
            let is_full = depth > 1 && self.items.len() >= MOST_OBJECTS;
            if is_full || listed >= MOST_MEMBERS || depth > MOST_DEPTH {
                return listed;
            }
            let mut member = Item::new(self.items.len(), &group.path().join(name), depth);
            match entry {
                Entry::Link(link) => {
                    member.value = Some(format!("→ {link}"));
                    self.items.push(member);
                }
                Entry::Unreadable(cause) => {
                    member.problems.push(cause.clone());
                    self.items.push(member);
                }
                _ => self.visit(group.get(name), member),
            }
        }
        members.len()
    }
}
