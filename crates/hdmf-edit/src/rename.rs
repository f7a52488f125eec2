//! Renaming and moving an object.

use hdmf_build::backend::Entry;
use hdmf_build::{Array, Error, ErrorKind, File, Link, Object, ObjectPath, Reference, Result};

use crate::herd::HerdTable;
use crate::rehearsal::{Rehearsal, edit};
use crate::step::Step;
use crate::store::{holder_of, read};
use crate::survey::{Form, Pointer, Survey};
use crate::tables::{
    CATEGORIES, COLUMNS, LEGENDS, Table, is_table, legend_target, names_member, part_of,
};
use crate::{Change, ChangeKind, Content, EditOptions};

/// Gives a group, a dataset or a link another path, as one transaction and without copying values.
///
/// Object ids stay. Every link, reference and HERD entry of the file that leads to or into the
/// object follows it. A column takes along its indexes, the elements of its enumeration and its
/// legend, and its table lists it by the new name.
///
/// ```
/// use hdmf_build::Link;
///
/// let file = hdmf_build::File::in_memory();
/// file.root().put("times", vec![0.0, 0.5])?;
/// file.root().link("clock", Link::Soft("/times".into()))?;
///
/// hdmf_edit::rename(&file, "/times", "/timestamps", &Default::default())?;
/// assert_eq!(file.dataset("/clock")?.name(), "timestamps");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// The kind is `NotFound` if `from` or the group that is to hold `to` is absent, and `AlreadyExists`
/// if `to` is taken. It is `Invalid` if the schema doesn't allow the object there, or needs it where
/// it is. It is `ReadOnly` if the file can't be changed or a path leads into another file, and
/// `Cancelled` if [`EditOptions::cancel`] was set. If an object can't be read, its error is returned.
pub fn rename(
    file: &File,
    from: impl Into<ObjectPath>,
    to: impl Into<ObjectPath>,
    options: &EditOptions,
) -> Result<Vec<Change>> {
    let from = from.into();
    let to = to.into();
    edit(file, options, |rehearsal| {
        let from = rehearsal.existing_name(&from)?;
        let to = free_name(rehearsal, &to)?;
        check_may_move(rehearsal, &from, &to).map_err(|error| error.at(&from))?;
        let moves = Moves::with_companions(rehearsal, &from, &to)?;

        let survey = Survey::of(&rehearsal.after, &[], options)?;
        let herd_tables = HerdTable::all(&rehearsal.after, &survey)?;
        for (from, to) in moves.from.iter().zip(&moves.to) {
            move_one(rehearsal, from, to)?;
        }
        if from.parent() != to.parent() {
            list_in_table(rehearsal, &to)?;
        }
        let follower = Follower { survey: &survey, moves: &moves };
        for pointer in &survey.pointers {
            follower.update(rehearsal, pointer)?;
        }
        for table in herd_tables {
            table.follow_moves(rehearsal, &|path| moves.present_path(path))?;
        }
        rehearsal.review_tree(&|path| moves.present_path(path))
    })
}

/// The same name, which must be free, in its group's own path.
fn free_name(rehearsal: &mut Rehearsal, path: &ObjectPath) -> Result<ObjectPath> {
    let holder = rehearsal.holder_for(path)?;
    if path.is_root() || holder.entry(path.name())?.is_some() {
        let cause = "the name is taken; give the whole new path, with the new name at its end";
        return Err(Error::new(ErrorKind::AlreadyExists, cause).at(path));
    }
    holder.path().child(path.name())
}

fn check_may_move(rehearsal: &Rehearsal, from: &ObjectPath, to: &ObjectPath) -> Result<()> {
    let file = &rehearsal.after;
    if to.starts_with(from) {
        return Err(Error::invalid("it can't be moved into itself"));
    }
    if !matches!(file.source().entry(from)?, Some(Entry::Group | Entry::Dataset)) {
        return Ok(());
    }
    let object = file.get(from)?;
    if let Some(data_type) = rehearsal.schema.type_of(&object)?
        && data_type.spec().name() == Some(from.name())
        && to.name() != from.name()
    {
        return Err(Error::invalid(format!("the schema fixes the name of a {}", data_type.name())));
    }
    if let Object::Group(legend) = &object
        && from.parent().is_some_and(|holder| holder.name() == LEGENDS)
        && let Some(column) = legend_target(legend)?
    {
        return Err(part_of(&column, from));
    }
    Ok(())
}

/// The objects that move, none of which is within another, each with its new path.
struct Moves {
    from: Vec<ObjectPath>,
    to: Vec<ObjectPath>,
}

impl Moves {
    fn with_companions(
        rehearsal: &mut Rehearsal,
        from: &ObjectPath,
        to: &ObjectPath,
    ) -> Result<Self> {
        let mut moves = Self { from: vec![from.clone()], to: vec![to.clone()] };
        let Some(table) = Table::holding(rehearsal, from)? else { return Ok(moves) };
        table.check_is_no_part(from.name())?;
        let new_holder = to.parent().unwrap_or_else(ObjectPath::root);
        for companion in table.companions(from.name())? {
            let name = match companion.name().strip_prefix(from.name()) {
                Some(ending) if ending.starts_with('_') => format!("{}{ending}", to.name()),
                _ => companion.name().to_owned(),
            };
            let is_legend = companion.parent() != from.parent();
            let holder = if is_legend { new_holder.join(LEGENDS) } else { new_holder.clone() };
            if holder.join(&name) != companion {
                moves.to.push(free_name(rehearsal, &holder.join(&name))?);
                moves.from.push(companion);
            }
        }
        Ok(moves)
    }

    /// Where the object is now that had this path, which leads through no link.
    fn present_path(&self, path: &ObjectPath) -> ObjectPath {
        let mut pairs = self.from.iter().zip(&self.to);
        let moved = pairs.find_map(|(from, to)| Some(to.join(path.relative_to(from)?)));
        moved.unwrap_or_else(|| path.clone())
    }
}

fn move_one(rehearsal: &mut Rehearsal, from: &ObjectPath, to: &ObjectPath) -> Result<()> {
    rehearsal.take(Step::Rename { from: from.clone(), to: to.clone() })?;
    rehearsal.check_not_needed(from)?;
    let old = Some(Content::Path(from.clone()));
    let new = Some(Content::Path(to.clone()));
    rehearsal.changes.push(Change::new(ChangeKind::Moved, from, old, new));

    let holder = from.parent().unwrap_or_else(ObjectPath::root);
    for list in [COLUMNS, CATEGORIES] {
        rehearsal.change_list(&holder, list, |names| {
            if to.parent().as_ref() != Some(&holder) {
                return names.retain(|name| !names_member(name, from));
            }
            for name in names.iter_mut().filter(|name| names_member(name, from)) {
                to.name().clone_into(name);
            }
        })?;
    }
    Ok(())
}

/// Enters a column or a category that has come from elsewhere in the list of its new table.
fn list_in_table(rehearsal: &mut Rehearsal, path: &ObjectPath) -> Result<()> {
    let holder = holder_of(&rehearsal.after, path)?;
    if !is_table(&Object::Group(holder.clone()))? {
        return Ok(());
    }
    let list = if is_table(&holder.get(path.name())?)? { CATEGORIES } else { COLUMNS };
    rehearsal.change_list(holder.path(), list, |names| names.push(path.name().to_owned()))
}

/// Has the pointers that a survey found before the moves lead to the same objects after them.
struct Follower<'a> {
    survey: &'a Survey,
    moves: &'a Moves,
}

impl Follower<'_> {
    fn new_target(&self, target: &ObjectPath) -> Option<ObjectPath> {
        let (position, rest) = self.survey.last_on_way(target, &self.moves.from)?;
        Some(self.moves.to[position].join(&rest))
    }

    fn update(&self, rehearsal: &mut Rehearsal, pointer: &Pointer) -> Result<()> {
        let path = self.moves.present_path(&pointer.holder);
        let mut has_moved_target = false;
        for old in &pointer.targets {
            let Some(new) = self.new_target(old) else { continue };
            has_moved_target = true;
            let old = Some(Content::Path(old.clone()));
            let mut change = Change::new(ChangeKind::Updated, &path, old, Some(Content::Path(new)));
            change.attribute = pointer.attribute().map(str::to_owned);
            rehearsal.changes.push(change);
        }
        match &pointer.form {
            // A link that itself moves may have named its target relative to its group.
            Form::Link(old) if has_moved_target || self.moves.from.contains(&pointer.holder) => {
                rehearsal.take(Step::Relink { path, old: old.clone(), new: self.new_link(old) })
            }
            Form::Attribute(_) | Form::Dataset if has_moved_target => {
                let values =
                    self.new_references(read(&rehearsal.after, &path, pointer.attribute())?)?;
                let attribute = pointer.attribute().map(str::to_owned);
                rehearsal.take(Step::Repoint { path, attribute, values })
            }
            _ => Ok(()),
        }
    }

    fn new_link(&self, old: &Link) -> Link {
        let path = self.new_target(old.path()).unwrap_or_else(|| old.path().clone());
        match old {
            Link::Hard(_) => Link::Hard(path),
            Link::External { file, .. } => Link::External { file: file.clone(), path },
            _ => Link::Soft(path),
        }
    }

    fn new_references(&self, old: Array) -> Result<Array> {
        let dtype = old.dtype().clone();
        let shape = old.shape().clone();
        let mut values = old.into_values();
        values.for_each_reference(&mut |reference| {
            if let Some(new) = reference.path().and_then(|target| self.new_target(target)) {
                *reference = Reference::to(new);
            }
        });
        Array::new(dtype, shape, values)
    }
}
