//! The places in a file that its HERD annotates.

use hdmf_build::schema::StoredType;
use hdmf_build::{Array, Error, File, ObjectPath, Result};
use hdmf_container::support::{texts_in, with_texts};

use crate::rehearsal::Rehearsal;
use crate::step::Step;
use crate::store::holder_of;
use crate::survey::Survey;
use crate::{Change, ChangeKind, Content};

/// The `objects` table of a HERD.
pub(crate) struct HerdTable {
    pub(crate) path: ObjectPath,
    rows: Array,
    /// The rows that are about this file.
    pub(crate) entries: Vec<HerdEntry>,
}

pub(crate) struct HerdEntry {
    pub(crate) row: usize,
    /// The typed object whose id the row has.
    owner: ObjectPath,
    /// What is annotated. An attribute is a last name in the path.
    pub(crate) place: ObjectPath,
}

impl HerdTable {
    pub(crate) fn all(file: &File, survey: &Survey) -> Result<Vec<Self>> {
        let read = |path| Self::read(file, survey, path).map_err(|error| error.at(path));
        survey.herd_tables.iter().map(read).collect()
    }

    fn read(file: &File, survey: &Survey, path: &ObjectPath) -> Result<Self> {
        let rows = file.dataset(path)?.select(..)?;
        let foreign = foreign_rows(file, survey, path, &rows)?;
        let ids = texts_in(&rows, "object_id")?;
        let relative_paths = texts_in(&rows, "relative_path")?;
        let mut entries = Vec::new();
        for (row, (id, relative_path)) in ids.iter().zip(&relative_paths).enumerate() {
            if let Some(owner) = survey.paths_by_id.get(id)
                && foreign.get(row) != Some(&true)
            {
                let place = owner.join(relative_path.trim_start_matches('/'));
                entries.push(HerdEntry { row, owner: owner.clone(), place });
            }
        }
        Ok(Self { path: path.clone(), rows, entries })
    }

    /// Rewrites the rows whose way from their typed object has changed, after the objects have moved.
    pub(crate) fn follow_moves(
        self,
        rehearsal: &mut Rehearsal,
        present_path: &dyn Fn(&ObjectPath) -> ObjectPath,
    ) -> Result<()> {
        let path = present_path(&self.path);
        let mut rows = self.rows.clone();
        for HerdEntry { row, owner, place } in &self.entries {
            let new_place = present_path(place);
            if new_place.relative_to(&present_path(owner)) == place.relative_to(owner) {
                continue;
            }
            for (field, text) in cells_for(&rehearsal.after, &new_place)? {
                if rows.field(field).is_some() {
                    let mut texts = texts_in(&rows, field)?;
                    texts[*row] = text;
                    rows = with_texts(rows, field, texts)?;
                }
            }
            let old = Some(Content::Path(place.clone()));
            let new = Some(Content::Path(new_place));
            rehearsal.changes.push(Change::new(ChangeKind::Updated, &path, old, new));
        }
        if rows == self.rows {
            return Ok(());
        }
        rehearsal.take(Step::Set { path, attribute: None, values: rows })
    }
}

/// Whether each row is about another file, which may be a copy that has the same object ids.
fn foreign_rows(
    file: &File,
    survey: &Survey,
    table: &ObjectPath,
    rows: &Array,
) -> Result<Vec<bool>> {
    let Some(positions) = rows.field("files_idx") else { return Ok(Vec::new()) };
    let files = holder_of(file, table)?.dataset("files")?.select(..)?;
    if files.values().is_empty() {
        return Ok(Vec::new());
    }
    let is_root = |id: &String| survey.paths_by_id.get(id).is_some_and(ObjectPath::is_root);
    let is_own: Vec<_> = texts_in(&files, "file_object_id")?.iter().map(is_root).collect();
    if !is_own.contains(&true) {
        return Ok(Vec::new());
    }
    let positions = positions.into_vec::<u32>()?;
    Ok(positions.into_iter().map(|at| is_own.get(at as usize) == Some(&false)).collect())
}

/// The cells by which a row names a place, which start from the nearest typed object.
fn cells_for(file: &File, place: &ObjectPath) -> Result<[(&'static str, String); 3]> {
    for path in std::iter::successors(Some(place.clone()), ObjectPath::parent) {
        if let Some(owner) = file.root().find(path.as_str())?
            && let Some(stored) = StoredType::of(&owner)?
            && let Some(id) = owner.attribute("object_id")?
        {
            return Ok([
                ("object_id", id.scalar()?),
                ("object_type", stored.name),
                ("relative_path", place.relative_to(&path).unwrap_or_default().to_owned()),
            ]);
        }
    }
    Err(Error::invalid("HERD annotates it, and here no object with an id would hold it").at(place))
}
