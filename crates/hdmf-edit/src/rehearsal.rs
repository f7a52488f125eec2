//! Trying an edit on an overlay, and then making it in the file.

use hdmf_build::schema::{FileSchema, cache_path};
use hdmf_build::support::{Claim, TransactionMisuse};
use hdmf_build::{Error, ErrorKind, File, Object, ObjectPath, Result, Transaction};

use crate::step::Step;
use crate::{Change, EditOptions};

pub(crate) struct Rehearsal<'a> {
    /// The file, which stays as it was for as long as the rehearsal lasts.
    pub(crate) before: &'a File,
    /// The file with the steps so far.
    pub(crate) after: File,
    pub(crate) schema: FileSchema,
    pub(crate) options: &'a EditOptions,
    pub(crate) changes: Vec<Change>,
    steps: Vec<Step>,
    cache: Option<ObjectPath>,
}

/// Rehearses an edit, and makes it unless that fails or this is a dry run.
pub(crate) fn edit(
    file: &File,
    options: &EditOptions,
    rehearse: impl FnOnce(&mut Rehearsal) -> Result<()>,
) -> Result<Vec<Change>> {
    let attempt = || {
        if !options.dry_run {
            file.sink()?;
        }
        let _claim = Claim::to_change(file, &[ObjectPath::root()])?;
        let mut rehearsal = Rehearsal::new(file, options)?;
        rehearse(&mut rehearsal)?;
        // The overlay holds datasets of the file open.
        let Rehearsal { after, steps, changes, .. } = rehearsal;
        drop(after);
        if !options.dry_run {
            perform(file, &steps, options)?;
        }
        Ok(changes)
    };
    attempt().map_err(|error: Error| error.in_file(file.location()))
}

fn perform(file: &File, steps: &[Step], options: &EditOptions) -> Result<()> {
    let transaction = begin(file)?;
    for step in steps {
        step.apply(file, options)?;
    }
    let Some(transaction) = transaction else { return Ok(()) };
    options.check_cancelled()?;
    transaction.commit()
}

/// There is none within the caller's own transaction, nor for a file that is being created.
fn begin(file: &File) -> Result<Option<Transaction>> {
    if file.sink()?.transactions().is_none() {
        return Ok(None);
    }
    match file.begin() {
        Ok(transaction) => Ok(Some(transaction)),
        Err(error) if matches!(error.downcast_ref(), Some(TransactionMisuse::Nested)) => Ok(None),
        Err(error) => Err(error),
    }
}

impl<'a> Rehearsal<'a> {
    fn new(file: &'a File, options: &'a EditOptions) -> Result<Self> {
        Ok(Self {
            before: file,
            after: hdmf_container::overlay(file),
            schema: FileSchema::of(file)?,
            options,
            changes: Vec::new(),
            steps: Vec::new(),
            cache: cache_path(file)?,
        })
    }

    pub(crate) fn take(&mut self, step: Step) -> Result<()> {
        step.apply(&self.after, self.options)?;
        self.steps.push(step);
        Ok(())
    }

    /// The object that `path` leads to, if there is one. It must be one that may be edited.
    pub(crate) fn find(&self, path: &ObjectPath) -> Result<Option<Object>> {
        let Some(object) = self.after.root().find(path.as_str())? else { return Ok(None) };
        if !object.file().is_same(&self.after) {
            let cause = format!(
                "it leads through an external link into {}; edit that file itself",
                object.file().location()
            );
            return Err(Error::new(ErrorKind::ReadOnly, cause).at(path));
        }
        if self.cache.as_ref().is_some_and(|cache| object.path().starts_with(cache)) {
            return Err(part_of_cache(path));
        }
        Ok(Some(object))
    }

    /// The same name, which must exist, in its group's own path. If it is a link, it isn't followed.
    pub(crate) fn existing_name(&self, path: &ObjectPath) -> Result<ObjectPath> {
        let Some(parent) = path.parent() else {
            return Err(Error::invalid("the root can't be removed or moved").at(path));
        };
        let absent = |hint: String| Error::not_found(format!("no such object{hint}")).at(path);
        let Some(Object::Group(group)) = self.find(&parent)? else {
            return Err(absent(String::new()));
        };
        if group.entry(path.name())?.is_none() {
            let members = group.children()?.into_iter().map(|(name, _)| group.path().join(&name));
            let names = members.map(|member| (member.name().to_owned(), member.to_string()));
            return Err(absent(suggestion(path.name(), names)));
        }
        let name = group.path().child(path.name())?;
        if self.cache.as_ref().is_some_and(|cache| cache.starts_with(&name)) {
            return Err(part_of_cache(path));
        }
        Ok(name)
    }
}

fn part_of_cache(path: &ObjectPath) -> Error {
    Error::invalid("this is the cached schema, which the file's readers need as it is").at(path)
}

/// The end of a message that points to the nearest candidate, each a name with its full path.
pub(crate) fn suggestion(
    name: &str,
    candidates: impl IntoIterator<Item = (String, String)>,
) -> String {
    const CHARACTERS_PER_EDIT: usize = 3;
    const MOST_EDITS: usize = 3;

    let name = name.to_lowercase();
    let allowed = name.len().div_ceil(CHARACTERS_PER_EDIT).min(MOST_EDITS);
    let rate = |(known, path): (String, String)| {
        (strsim::osa_distance(&name, &known.to_lowercase()), path)
    };
    match candidates.into_iter().map(rate).min() {
        Some((edits, path)) if edits <= allowed => format!("; did you mean `{path}`?"),
        _ => String::new(),
    }
}
