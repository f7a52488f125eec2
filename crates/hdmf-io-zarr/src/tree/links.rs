//! The links of a group. hdmf-zarr's list shows each as Python can follow it, if at all, and our
//! record holds those that really are otherwise.

use hdmf_build::{Error, Link, Note, ObjectPath, Result, limits};

use super::node::Node;
use super::node_files::list_in;
use super::state::Tree;
use crate::json::{Json, object};
use crate::pointers::{Origin, link_json};
use crate::{Version, names};

const HIDDEN_LINK: &str = "the link is kept, but hidden from hdmf-zarr, which couldn't follow it \
                           and would refuse the store";

impl Tree {
    /// Brings hdmf-zarr's list of a group's links up to date.
    pub(super) fn list_links(&self, group: &ObjectPath) -> Result<()> {
        let node = self.require(group)?;
        let shown: Vec<_> =
            node.links.values().map(|link| self.link_to_show(group, link)).collect();
        // A hidden link is looked at again, as its target may yet be created.
        if shown.iter().all(Option::is_some) {
            self.state().unlisted_links.remove(group);
        }
        let mut relisted = (*node).clone();
        relisted.store_links(&shown, self.version);
        if relisted.attributes == node.attributes && relisted.entry == node.entry {
            return Ok(());
        }
        self.change_with_record(group, |node| node.store_links(&shown, self.version))
    }

    /// Has the groups listed anew whose lists lead to where a node was before it moved.
    ///
    /// The list shows the end of a chain of links, so it can be outdated though no link has changed.
    pub(super) fn find_outdated_links(&self) {
        let moved_from = std::mem::take(&mut self.state().moved_from);
        if moved_from.is_empty() {
            return;
        }
        let is_outdated = |json: &Json| match self.origin.link(json) {
            Some(Link::Soft(target)) => moved_from.iter().any(|old| target.starts_with(old)),
            _ => false,
        };
        self.visit(|path, node| {
            let lists = [names::V2_LINKS, names::V3_LINKS].map(|key| node.attributes.at(key));
            if lists.iter().flat_map(|list| list.items()).any(is_outdated) {
                self.state().unlisted_links.insert(path.clone());
            }
        });
    }

    /// hdmf-zarr follows a link only straight to a node of a Zarr store, and never comes back from
    /// an ancestor.
    fn link_to_show(&self, group: &ObjectPath, link: &Link) -> Option<Link> {
        if let Link::External { file, .. } = link {
            return self.origin.has_store(file).then(|| link.clone());
        }
        let target = self.resolve(link.path(), &mut 0)?;
        (!group.starts_with(&target)).then_some(Link::Soft(target))
    }

    /// The node that a path leads to through links within the store.
    fn resolve(&self, path: &ObjectPath, hops: &mut usize) -> Option<ObjectPath> {
        let mut reached = ObjectPath::root();
        for name in path.segments() {
            let member = reached.join(name);
            if self.is_array(&member).ok()?.is_some() {
                reached = member;
                continue;
            }
            *hops += 1;
            let group = self.node(&reached).ok()??;
            reached = match group.links.get(name)? {
                Link::Soft(target) | Link::Hard(target) if *hops <= limits::LINK_CHAIN => {
                    self.resolve(target, hops)?
                }
                _ => return None,
            };
        }
        Some(reached)
    }

    /// Adds a note for each link that is still hidden when the store is closed.
    pub(super) fn note_hidden_links(&self) {
        let mut state = self.state();
        let mut groups: Vec<_> = state.unlisted_links.drain().collect();
        groups.sort();
        for group in groups {
            let Ok(Some(node)) = state.nodes.get(&group) else { continue };
            let Some(entry) = &node.entry else { continue };
            for (name, recorded) in entry.at("links").entries() {
                if recorded.at("shown").entries().is_empty() {
                    state.notes.push(Note::new(&group.join(name), HIDDEN_LINK));
                }
            }
        }
    }
}

impl Node {
    /// Gathers the links from hdmf-zarr's list and from our record.
    pub(super) fn load_links(&mut self, origin: &Origin) -> Result<()> {
        let v2_links = list_in(&self.attributes, names::V2_LINKS)?;
        let v3_links = list_in(&self.attributes, names::V3_LINKS)?;
        for json in v2_links.iter().chain(v3_links) {
            let not_a_link = || Error::corrupt(format!("{} is not a link", json.excerpt()));
            let name = json.at("name").text().ok_or_else(not_a_link)?;
            let link = origin.link(json).ok_or_else(not_a_link)?;
            self.links.insert(name.to_owned(), link);
        }

        let Some(entry) = &self.entry else { return Ok(()) };
        let is_sound = matches!(entry, Json::Object(_))
            && entry.at("links").is_object_or_null()
            && entry.at("attributes").is_object_or_null();
        if !is_sound {
            return Err(damaged_entry());
        }
        for (name, recorded) in entry.at("links").entries() {
            let link = read_recorded(recorded).ok_or_else(damaged_entry)?;
            // It holds only while the list shows what we left there.
            if self.links.get(name) == origin.link(recorded.at("shown")).as_ref() {
                self.links.insert(name.clone(), link);
            }
        }
        Ok(())
    }

    /// Lists each link as it is `shown`, if at all, and records those that then differ.
    fn store_links(&mut self, shown: &[Option<Link>], version: Version) {
        let mut listed = Vec::new();
        let mut recorded = Vec::new();
        for ((name, link), shown) in self.links.iter().zip(shown) {
            if shown.as_ref() != Some(link) {
                recorded.push((name.clone(), write_recorded(link, shown.as_ref())));
            }
            if let Some(shown) = shown {
                let mut json = link_json(shown);
                json.set("name", name.as_str());
                listed.push(json);
            }
        }

        let entry = self.entry.get_or_insert(object! {});
        entry.remove("links");
        if !recorded.is_empty() {
            entry.set("links", Json::Object(recorded));
        }
        self.attributes.remove(names::V2_LINKS);
        self.attributes.remove(names::V3_LINKS);
        if !listed.is_empty() {
            let key = if version == Version::V2 { names::V2_LINKS } else { names::V3_LINKS };
            self.attributes.set(key, listed);
        }
    }
}

fn damaged_entry() -> Error {
    Error::corrupt(format!("its entry in {} is damaged", names::RECORD))
}

fn read_recorded(json: &Json) -> Option<Link> {
    let path = json.at("path").text()?.into();
    Some(match json.at("file").text() {
        Some(file) => Link::External { file: file.to_owned(), path },
        None if json.at("hard").is_true() => Link::Hard(path),
        None => Link::Soft(path),
    })
}

fn write_recorded(link: &Link, shown: Option<&Link>) -> Json {
    let mut json = object! {"path": link.path().as_str(), "shown": shown.map(link_json)};
    match link {
        Link::External { file, .. } => json.set("file", file.as_str()),
        Link::Hard(_) => json.set("hard", true),
        _ => {}
    }
    json
}
