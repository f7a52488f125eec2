//! What the page knows of one object.

use hdmf_build::backend::Entry;
use hdmf_build::schema::StoredType;
use hdmf_build::{Attributes, Dataset, ObjectPath, Result};
use hdmf_container::Container;

use crate::html::{self, escape, shortened};
use crate::sample;
use crate::size::StoredSize;

/// A dataset with no more elements has its values shown.
const FEW_VALUES: u64 = 16;
const ATTRIBUTE_CHARACTERS: usize = 1000;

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
    pub(crate) attributes: Vec<(String, String)>,
    pub(crate) dataset: Option<Dataset>,
    pub(crate) stored_size: StoredSize,
    /// The values of a small dataset, or the target of a link.
    pub(crate) value: Option<String>,
    pub(crate) problems: Vec<String>,
    pub(crate) unlisted_members: usize,
    pub(crate) roles: Vec<Role>,
    pub(crate) container: Option<Container>,
    type_name: Option<String>,
}

impl Item {
    pub(crate) fn new(number: usize, path: &ObjectPath, depth: usize) -> Self {
        Self { number, path: path.to_string(), depth, ..Self::default() }
    }

    pub(crate) fn link(&self) -> String {
        format!("<a href=\"#o{}\">{}</a>", self.number, escape(&self.path))
    }

    pub(crate) fn badge(&self) -> String {
        match &self.type_name {
            Some(name) => format!(" <span class=\"type\">{}</span>", escape(name)),
            None => String::new(),
        }
    }

    pub(crate) fn heading(&self) -> String {
        self.link() + &self.badge()
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(found, _)| found == name)?;
        Some(value)
    }

    /// Its dataset, if that has any axis.
    pub(crate) fn array(&self) -> Option<&Dataset> {
        self.dataset.as_ref().filter(|dataset| !dataset.shape().is_empty())
    }

    /// Gives what was read, or else notes the failure as a problem of this object.
    pub(crate) fn keep<T>(&mut self, read: Result<T>) -> Option<T> {
        if let Err(error) = &read {
            self.problems.push(error.cause().to_owned());
        }
        read.ok()
    }

    pub(crate) fn read_attributes(&mut self, container: &Container) {
        let attributes = match container.attributes() {
            Ok(all) => all,
            Err(_) => self.readable_attributes(container),
        };
        self.type_name = StoredType::in_attributes(&attributes).map(|stored| stored.name);
        for (name, value) in attributes.iter() {
            let shown = shortened(&html::brief(value), ATTRIBUTE_CHARACTERS);
            self.attributes.push((name.clone(), shown));
        }
    }

    /// Reads the attributes one by one, so that a damaged one doesn't hide the others.
    fn readable_attributes(&mut self, container: &Container) -> Attributes {
        let mut readable = Vec::new();
        for name in self.keep(container.attribute_names()).unwrap_or_default() {
            if let Some(attribute) = self.keep(container.attribute(&name)).flatten() {
                readable.push((name, attribute));
            }
        }
        readable.into_iter().collect()
    }

    pub(crate) fn read_dataset(&mut self, container: &Container) {
        let Some(dataset) = self.keep(container.dataset()) else { return };
        let count = dataset.info().shape.count().map_or(u64::MAX, |count| count as u64);
        if (1..=FEW_VALUES).contains(&count) && sample::is_cheap(&dataset) {
            self.value = self.keep(dataset.select(..)).as_ref().map(html::brief);
        }
        if self.type_name.is_some() && container.is_a("Image").unwrap_or(false) {
            self.roles.push(Role::Image);
        }
        self.stored_size = StoredSize::of(&dataset);
        self.dataset = Some(dataset);
    }

    pub(crate) fn find_roles(&mut self, container: &Container, members: &[(String, Entry)]) {
        let has = |name| members.iter().any(|(found, _)| found == name);
        if has("data") && (has("timestamps") || has("starting_time")) {
            let is_movie = container.is_a("ImageSeries").unwrap_or(false);
            self.roles.push(if is_movie { Role::Image } else { Role::Series });
        }
        if has("id") && self.attribute("colnames").is_some() {
            self.roles.push(Role::Table);
            if has("spike_times_index") {
                self.roles.push(Role::Units);
            }
        }
    }
}
