//! References and links as hdmf-zarr spells them: a `source` store and a `path` in it.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use hdmf_build::{Hyperslab, Link, ObjectPath, Reference, Region, RegionSelection};

use crate::json::{self, Json, object};
use crate::names;

/// The path of a reference whose target has gone. It is not absolute, so it is no object's.
const DANGLING: &str = "?";

/// Where a store is, which is what its `source`s are relative to.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    name: String,
    /// The folder that holds the store, if it is local.
    beside: Option<PathBuf>,
    /// The `object_id` of its root, which pointers into the store repeat.
    root_id: OnceLock<String>,
}

fn is_absolute(file: &str) -> bool {
    file.contains("://") || Path::new(file).is_absolute()
}

/// The text of a field, for which Python writes null to mean `default`.
fn text_or<'a>(field: &'a Json, default: &'a str) -> Option<&'a str> {
    if *field == Json::Null { Some(default) } else { field.text() }
}

impl Origin {
    pub(crate) fn new(location: &str, is_remote: bool) -> Self {
        let path = if is_remote {
            location.into()
        } else {
            std::path::absolute(location).unwrap_or_default()
        };
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let beside = path.parent().filter(|_| !is_remote).map(Path::to_owned);
        Self { name, beside, root_id: OnceLock::new() }
    }

    pub(crate) fn learn_root(&self, attributes: &Json) {
        if let Some(id) = attributes.at("object_id").text() {
            self.root_id.get_or_init(|| id.to_owned());
        }
    }

    /// Whether `file`, as an external link names it, is a Zarr store that exists.
    pub(crate) fn has_store(&self, file: &str) -> bool {
        self.beside.as_ref().is_some_and(|folder| crate::version_of(folder.join(file)).is_some())
    }

    /// The other file that a `source` names, relative to the folder that holds this store.
    ///
    /// `root_id` is that of the file, if the pointer states it.
    fn file(&self, source: &str, root_id: Option<&str>) -> Option<String> {
        let is_other_root =
            root_id.zip(self.root_id.get()).is_some_and(|(theirs, ours)| theirs != ours);
        let source = source.trim_start_matches("./").trim_end_matches('/');
        let file = match source.strip_prefix("../") {
            Some(file) => file,
            None if matches!(source, "" | ".") => return None,
            None if is_absolute(source) => source,
            // hdmf-zarr 0.10 wrote the store's own name, which may have changed since.
            None if is_other_root || self.has_store(source) => source,
            None => return None,
        };
        (file != self.name).then(|| file.to_owned())
    }

    pub(crate) fn reference(&self, json: &Json) -> Option<Reference> {
        match json {
            Json::Null => Some(Reference::Null),
            Json::Text(text) if text.is_empty() => Some(Reference::Null),
            Json::Text(text) if text.starts_with('{') => {
                self.reference(&json::parse(text.as_bytes()).ok()?)
            }
            Json::Text(path) => Some(reference_to(None, path)),
            _ => {
                let source = text_or(json.get("source")?, ".")?;
                let path = text_or(json.get("path")?, "/")?;
                Some(reference_to(self.file(source, json.at("source_object_id").text()), path))
            }
        }
    }

    pub(crate) fn link(&self, json: &Json) -> Option<Link> {
        match self.reference(json)? {
            Reference::Object(path) => Some(Link::Soft(path)),
            Reference::External { file, path } => Some(Link::External { file, path }),
            _ => None,
        }
    }

    pub(crate) fn region(&self, json: &Json) -> Option<Region> {
        let selection = read_selection(json)?;
        Some(Region::new(self.reference(json)?, selection))
    }
}

fn reference_to(file: Option<String>, path: &str) -> Reference {
    match file {
        Some(file) => Reference::External { file, path: names::object_path(path) },
        None if path == DANGLING => Reference::Dangling,
        None => Reference::Object(names::object_path(path)),
    }
}

fn read_selection(json: &Json) -> Option<RegionSelection> {
    if let Some(points) = json.get("points") {
        let points = points.list()?.iter().map(Json::lengths);
        return points.collect::<Option<_>>().map(RegionSelection::Points);
    }
    if let Some(slabs) = json.get("hyperslabs") {
        let slabs = slabs.list()?.iter().map(read_hyperslab);
        return slabs.collect::<Option<_>>().map(RegionSelection::Hyperslabs);
    }
    (*json.at("region") == Json::Null).then_some(RegionSelection::All)
}

/// A hyperslab has a list of four numbers for each axis.
fn read_hyperslab(axes: &Json) -> Option<Vec<Hyperslab>> {
    let read_axis = |axis: &Json| {
        let [start, stride, count, block] = *axis.lengths()? else { return None };
        Some(Hyperslab { start, stride, count, block })
    };
    axes.list()?.iter().map(read_axis).collect()
}

fn hyperslab_json(axes: &[Hyperslab]) -> Json {
    axes.iter().map(|axis| vec![axis.start, axis.stride, axis.count, axis.block]).collect()
}

fn stored_path(path: &ObjectPath) -> String {
    format!("/{}", names::folder(path))
}

/// A pointer to `path` in another file, or in this one.
fn place(file: Option<&str>, path: &str) -> Json {
    let source = match file {
        None => ".".to_owned(),
        Some(file) if is_absolute(file) => file.to_owned(),
        Some(file) => format!("../{file}"),
    };
    object! {"source": source, "path": path}
}

pub(crate) fn link_json(link: &Link) -> Json {
    let path = stored_path(link.path());
    match link {
        Link::External { file, .. } => place(Some(file), &path),
        _ => place(None, &path),
    }
}

pub(crate) fn reference_json(reference: &Reference) -> Json {
    match reference {
        Reference::Object(path) => place(None, &stored_path(path)),
        Reference::External { file, path } => place(Some(file), &stored_path(path)),
        Reference::Dangling => place(None, DANGLING),
        _ => Json::Null,
    }
}

/// A reference as an element of a Zarr v3 array.
pub(crate) fn reference_text(reference: &Reference) -> String {
    match reference {
        Reference::Object(path) => stored_path(path),
        Reference::External { .. } => reference_json(reference).to_string(),
        Reference::Dangling => DANGLING.to_owned(),
        _ => String::new(),
    }
}

pub(crate) fn region_json(region: &Region) -> Json {
    let mut json = reference_json(&region.target);
    if json == Json::Null {
        return json;
    }
    match &region.selection {
        RegionSelection::Points(points) => json.set("points", points.clone()),
        RegionSelection::Hyperslabs(slabs) => {
            let slabs: Json = slabs.iter().map(|axes| hyperslab_json(axes)).collect();
            json.set("hyperslabs", slabs);
        }
        _ => {}
    }
    json
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sources_of_every_release_are_understood() {
        let origin = Origin::new("/no/such/folder/now.zarr", false);
        for own in [".", "./", "../now.zarr", "now.zarr", "before-it-was-renamed.zarr"] {
            assert_eq!(origin.file(own, None), None, "{own}");
        }
        assert_eq!(origin.file("../other.zarr", None).as_deref(), Some("other.zarr"));
        assert_eq!(origin.file("../../up/other.zarr", None).as_deref(), Some("../up/other.zarr"));
    }

    #[test]
    fn a_missing_store_with_another_root_is_not_taken_for_this_one() {
        let origin = Origin::new("/no/such/folder/now.zarr", false);
        origin.learn_root(&object! {"object_id": "ours"});
        assert_eq!(origin.file("renamed.zarr", Some("ours")), None);
        assert_eq!(origin.file("gone.zarr", Some("theirs")).as_deref(), Some("gone.zarr"));
    }
}
