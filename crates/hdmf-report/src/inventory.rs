//! The one walk over the file, from which every section is made.

use hdmf_build::backend::Entry;
use hdmf_build::schema::{StoredType, cache_path};
use hdmf_build::{Attributes, Dataset, ObjectPath, Result};
use hdmf_container::Container;

use crate::html::{self, escape, shortened};
use crate::sample;
use crate::storage::Stored;

const MOST_OBJECTS: usize = 30_000;
const MOST_MEMBERS: usize = 3000;
const MOST_DEPTH: usize = 48;
/// A dataset with no more elements has its values shown.
const FEW_VALUES: u64 = 16;

/// What an object is drawn as. It goes by what the object holds, so unknown types are drawn too.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Series,
    Image,
    Table,
    Units,
}

#[derive(Default)]
pub(crate) struct Item {
    /// Its place in the walk, by which the page links to it.
    pub(crate) number: usize,
    pub(crate) path: String,
    pub(crate) depth: usize,
    pub(crate) type_name: Option<String>,
    pub(crate) attributes: Vec<(String, String)>,
    pub(crate) dataset: Option<(Dataset, Stored)>,
    /// The values of a small dataset, or the target of a link.
    pub(crate) value: Option<String>,
    pub(crate) problems: Vec<String>,
    pub(crate) unlisted_members: usize,
    roles: Vec<Role>,
    container: Option<Container>,
}

impl Item {
    pub(crate) fn link(&self) -> String {
        format!("<a href=\"#o{}\">{}</a>", self.number, escape(&self.path))
    }

    pub(crate) fn badge(&self) -> String {
        let badge = |name: &String| format!(" <span class=\"type\">{}</span>", escape(name));
        self.type_name.as_ref().map(badge).unwrap_or_default()
    }

    pub(crate) fn heading(&self) -> String {
        self.link() + &self.badge()
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(found, _)| found == name).map(|(_, value)| &**value)
    }

    fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.problems.push(error.cause().to_owned())).ok()
    }

    fn read_attributes(&mut self, container: &Container) {
        let attributes = container.attributes().unwrap_or_else(|_| {
            let names = self.keep(container.attribute_names()).unwrap_or_default();
            let read = |name: String| Some((name.clone(), self.keep(container.attribute(&name))??));
            names.into_iter().filter_map(read).collect::<Attributes>()
        });
        self.type_name = StoredType::in_attributes(&attributes).map(|stored| stored.name);
        let shown = attributes.iter().map(|(name, value)| (name.clone(), html::brief(value)));
        self.attributes = shown.map(|(name, value)| (name, shortened(&value, 1000))).collect();
    }

    fn read_dataset(&mut self, container: &Container) {
        let Some(dataset) = self.keep(container.dataset()) else { return };
        let count = dataset.info().shape.count().map_or(u64::MAX, |count| count as u64);
        if (1..=FEW_VALUES).contains(&count) && sample::is_cheap(&dataset) {
            self.value = self.keep(dataset.select(..)).as_ref().map(html::brief);
        }
        let is_image = self.type_name.is_some() && container.is_a("Image").unwrap_or(false);
        self.roles.extend(is_image.then_some(Role::Image));
        let stored = Stored::of(&dataset);
        self.dataset = Some((dataset, stored));
    }

    fn find_roles(&mut self, container: &Container, members: &[(String, Entry)]) {
        let has = |name| members.iter().any(|(found, _)| found == name);
        if has("data") && (has("timestamps") || has("starting_time")) {
            let is_movie = container.is_a("ImageSeries").unwrap_or(false);
            self.roles.push(if is_movie { Role::Image } else { Role::Series });
        }
        if has("id") && self.attribute("colnames").is_some() {
            self.roles.push(Role::Table);
            self.roles.extend(has("spike_times_index").then_some(Role::Units));
        }
    }
}

pub(crate) struct Inventory {
    /// Depth first.
    pub(crate) items: Vec<Item>,
    cache: Option<ObjectPath>,
}

impl Inventory {
    pub(crate) fn of(top: &Container) -> Self {
        let mut inventory =
            Self { items: Vec::new(), cache: cache_path(top.file()).ok().flatten() };
        inventory.visit(Ok(top.clone()), inventory.item(top.path(), 0));
        inventory
    }

    pub(crate) fn with_role(&self, role: Role) -> impl Iterator<Item = (&Item, &Container)> {
        let items = self.items.iter().filter(move |item| item.roles.contains(&role));
        items.filter_map(|item| Some((item, item.container.as_ref()?)))
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.items.iter().all(|item| item.unlisted_members == 0)
    }

    fn item(&self, path: &ObjectPath, depth: usize) -> Item {
        Item { number: self.items.len(), path: path.to_string(), depth, ..Item::default() }
    }

    fn visit(&mut self, container: Result<Container>, mut item: Item) {
        let Some(container) = item.keep(container) else { return self.items.push(item) };
        item.read_attributes(&container);
        let members = match container.as_group() {
            Some(_) if self.cache.as_ref() == Some(container.path()) => {
                item.value = Some("the cached schema".to_owned());
                Vec::new()
            }
            Some(group) => item.keep(group.children()).unwrap_or_default(),
            None => {
                item.read_dataset(&container);
                Vec::new()
            }
        };
        item.find_roles(&container, &members);
        item.container = Some(container.clone());
        let (number, depth) = (item.number, item.depth + 1);
        self.items.push(item);
        for (listed, (name, entry)) in members.iter().enumerate() {
            // The top level is always listed, so that one crowded group doesn't hide the others.
            let is_full = depth > 1 && self.items.len() >= MOST_OBJECTS;
            if is_full || listed >= MOST_MEMBERS || depth > MOST_DEPTH {
                self.items[number].unlisted_members = members.len() - listed;
                break;
            }
            let mut member = self.item(&container.path().join(name), depth);
            match entry {
                Entry::Link(link) => member.value = Some(format!("→ {link}")),
                Entry::Unreadable(cause) => member.problems.push(cause.clone()),
                _ => {
                    self.visit(container.get(name), member);
                    continue;
                }
            }
            self.items.push(member);
        }
    }
}
