//! Finding every link and reference of a file, and where each leads.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use hdmf_build::backend::Entry;
use hdmf_build::support::present_path;
use hdmf_build::{DataType, Dataset, Error, File, Link, ObjectPath, Result, Values, limits};

use crate::EditOptions;

const BLOCK_BYTES: u64 = 16 << 20;

/// A link, or an attribute or dataset that holds references.
pub(crate) struct Pointer {
    pub(crate) holder: ObjectPath,
    pub(crate) form: Form,
    pub(crate) targets: BTreeSet<ObjectPath>,
}

pub(crate) enum Form {
    Link(Link),
    Attribute(String),
    Dataset,
}

impl Pointer {
    pub(crate) fn attribute(&self) -> Option<&str> {
        if let Form::Attribute(name) = &self.form { Some(name) } else { None }
    }

    pub(crate) fn location(&self) -> String {
        match self.attribute() {
            Some(name) => format!("{}@{name}", self.holder),
            None => self.holder.to_string(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) pointers: Vec<Pointer>,
    /// The `objects` table of each HERD.
    pub(crate) herd_tables: Vec<ObjectPath>,
    pub(crate) paths_by_id: HashMap<String, ObjectPath>,
    link_targets: HashMap<ObjectPath, ObjectPath>,
}

pub(crate) fn is_within(path: &ObjectPath, objects: &[ObjectPath]) -> bool {
    objects.iter().any(|object| path.starts_with(object))
}

impl Survey {
    /// Reads the whole tree. The pointers in what is `leaving` don't count, nor does damage there.
    pub(crate) fn of(file: &File, leaving: &[ObjectPath], options: &EditOptions) -> Result<Self> {
        let mut survey = Self::default();
        let mut pending = vec![(ObjectPath::root(), Entry::Group)];
        while let Some((path, entry)) = pending.pop() {
            options.check_cancelled()?;
            match survey.note(file, &path, entry) {
                Ok(members) => pending.extend(members.into_iter().rev()),
                Err(_) if is_within(&path, leaving) => {}
                Err(error) => {
                    let context = "it can't be read, and may point at what this edit changes";
                    return Err(error.at(&path).context(context));
                }
            }
        }
        survey.pointers.retain(|pointer| !is_within(&pointer.holder, leaving));
        survey.herd_tables.retain(|table| !is_within(table, leaving));
        Ok(survey)
    }

    /// Notes one object, and gives its members.
    fn note(
        &mut self,
        file: &File,
        path: &ObjectPath,
        entry: Entry,
    ) -> Result<Vec<(ObjectPath, Entry)>> {
        let mut members = Vec::new();
        match entry {
            Entry::Link(link) => self.note_link(file, path, link),
            Entry::Unreadable(cause) => return Err(Error::corrupt(cause)),
            Entry::Group => {
                if path.segments().count() >= limits::GROUP_DEPTH {
                    return Err(Error::limit("the depth of groups", limits::GROUP_DEPTH));
                }
                self.note_attributes(file, path)?;
                for (name, entry) in file.source().children(path)? {
                    members.push((path.child(&name)?, entry));
                }
            }
            _ => {
                self.note_attributes(file, path)?;
                self.note_dataset(&file.listed_dataset(path)?)?;
            }
        }
        Ok(members)
    }

    fn note_link(&mut self, file: &File, path: &ObjectPath, link: Link) {
        if matches!(&link, Link::External { file: name, .. } if !is_own_name(file, name)) {
            return;
        }
        self.link_targets.insert(path.clone(), link.path().clone());
        let targets = BTreeSet::from([link.path().clone()]);
        self.pointers.push(Pointer { holder: path.clone(), form: Form::Link(link), targets });
    }

    fn note_attributes(&mut self, file: &File, path: &ObjectPath) -> Result<()> {
        for (name, attribute) in file.source().attributes(path)? {
            if name == "object_id"
                && let Some(id) = attribute.as_text()
            {
                self.paths_by_id.entry(id.into_owned()).or_insert_with(|| path.clone());
            }
            if attribute.dtype().has_references() {
                let mut targets = BTreeSet::new();
                gather_targets(attribute.value.into_values(), &mut targets);
                let form = Form::Attribute(name);
                self.pointers.push(Pointer { holder: path.clone(), form, targets });
            }
        }
        Ok(())
    }

    fn note_dataset(&mut self, dataset: &Dataset) -> Result<()> {
        if dataset.name() == "objects" && is_herd_row(dataset.dtype()) {
            self.herd_tables.push(dataset.path().clone());
        }
        if dataset.dtype().has_references() {
            let mut targets = BTreeSet::new();
            for part in dataset.blocks(BLOCK_BYTES)? {
                let (_, values) = part?;
                gather_targets(values.into_values(), &mut targets);
            }
            let holder = dataset.path().clone();
            self.pointers.push(Pointer { holder, form: Form::Dataset, targets });
        }
        Ok(())
    }

    /// The position among `objects` of the last that `path` names on its way, and the rest of
    /// `path` from there. Where a link on the way leads into one of them, that is the link's concern.
    pub(crate) fn last_on_way(
        &self,
        path: &ObjectPath,
        objects: &[ObjectPath],
    ) -> Option<(usize, String)> {
        let mut reached = ObjectPath::root();
        let mut last = None;
        for (depth, name) in path.segments().enumerate() {
            reached = reached.join(name);
            if let Some(position) = objects.iter().position(|object| *object == reached) {
                let rest: Vec<_> = path.segments().skip(depth + 1).collect();
                last = Some((position, rest.join("/")));
            }
            reached = self.follow(reached, &mut 0);
        }
        last
    }

    /// Where a name leads whose group was reached through no link.
    fn follow(&self, name: ObjectPath, hops: &mut usize) -> ObjectPath {
        let Some(target) = self.link_targets.get(&name) else { return name };
        *hops += 1;
        if *hops > limits::LINK_CHAIN {
            return name;
        }
        target
            .segments()
            .fold(ObjectPath::root(), |reached, next| self.follow(reached.join(next), hops))
    }
}

fn gather_targets(mut values: Values, targets: &mut BTreeSet<ObjectPath>) {
    values.for_each_reference(&mut |reference| targets.extend(reference.path().cloned()));
}

fn is_herd_row(dtype: &DataType) -> bool {
    let DataType::Compound(fields) = dtype else { return false };
    let has = |name: &str| fields.iter().any(|field| field.name == name);
    has("object_id") && has("relative_path")
}

/// Whether an external link that gives this name leads back into the file that holds it.
fn is_own_name(file: &File, name: &str) -> bool {
    let own = present_path(file);
    let named = own.parent().unwrap_or(Path::new("")).join(name);
    own.canonicalize().is_ok_and(|own| named.canonicalize().is_ok_and(|named| named == own))
}
