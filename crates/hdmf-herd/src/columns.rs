//! The tables as named columns, which is how both stored forms have them.

use hdmf_build::Result;

use crate::tables::Tables;
use crate::{Annotations, Entity, Object};

/// What is said of tables from before HERD had its present six.
pub(crate) const OLD_LAYOUT: &str =
    "this is an older layout, in which each entity had one key; add the ties anew";

/// The name of a table, and those of its columns.
#[derive(Clone, Copy)]
struct Layout<const COLUMNS: usize> {
    name: &'static str,
    columns: [&'static str; COLUMNS],
}

const KEYS: Layout<1> = Layout { name: "keys", columns: ["key"] };
const FILES: Layout<1> = Layout { name: "files", columns: ["file_object_id"] };
const ENTITIES: Layout<2> = Layout { name: "entities", columns: ["entity_id", "entity_uri"] };
const OBJECTS: Layout<5> = Layout {
    name: "objects",
    columns: ["files_idx", "object_id", "object_type", "relative_path", "field"],
};
const OBJECT_KEYS: Layout<2> = Layout { name: "object_keys", columns: ["objects_idx", "keys_idx"] };
const ENTITY_KEYS: Layout<2> =
    Layout { name: "entity_keys", columns: ["entities_idx", "keys_idx"] };

/// A stored form of the six tables.
pub(crate) trait StoredTables {
    type Table: StoredTable;

    /// Opens the table `name`, which should have these columns.
    fn open(&mut self, name: &str, columns: &[&str]) -> Result<Self::Table>;
}

/// One table of a stored form.
pub(crate) trait StoredTable {
    fn texts(&self, column: &str) -> Result<Vec<String>>;
    fn row_numbers(&self, column: &str) -> Result<Vec<u32>>;
}

pub(crate) fn read(stored: &mut impl StoredTables) -> Result<Annotations> {
    Annotations::checked(Tables {
        entities: read_entities(stored)?,
        objects: read_objects(stored)?,
        object_keys: read_pairs(stored, OBJECT_KEYS)?,
        entity_keys: read_pairs(stored, ENTITY_KEYS)?,
        keys: read_texts(stored, KEYS)?,
        files: read_texts(stored, FILES)?,
    })
}

fn read_texts(stored: &mut impl StoredTables, layout: Layout<1>) -> Result<Vec<String>> {
    let [column] = layout.columns;
    stored.open(layout.name, &layout.columns)?.texts(column)
}

fn read_pairs(stored: &mut impl StoredTables, layout: Layout<2>) -> Result<Vec<(u32, u32)>> {
    let table = stored.open(layout.name, &layout.columns)?;
    let [user, key] = layout.columns;
    let users = table.row_numbers(user)?;
    let keys = table.row_numbers(key)?;
    Ok(users.into_iter().zip(keys).collect())
}

fn read_entities(stored: &mut impl StoredTables) -> Result<Vec<Entity>> {
    let table = stored.open(ENTITIES.name, &ENTITIES.columns)?;
    let [id, uri] = ENTITIES.columns;
    let ids = table.texts(id)?;
    let uris = table.texts(uri)?;
    Ok(ids.into_iter().zip(uris).map(|(id, uri)| Entity { id, uri }).collect())
}

fn read_objects(stored: &mut impl StoredTables) -> Result<Vec<Object>> {
    let table = stored.open(OBJECTS.name, &OBJECTS.columns)?;
    let [file, object_id, object_type, relative_path, field] = OBJECTS.columns;
    let mut object_ids = table.texts(object_id)?.into_iter();
    let mut object_types = table.texts(object_type)?.into_iter();
    let mut relative_paths = table.texts(relative_path)?.into_iter();
    let mut fields = table.texts(field)?.into_iter();
    let mut files = table.row_numbers(file)?.into_iter();
    let next_object = || {
        Some(Object {
            file: files.next()?,
            object_id: object_ids.next()?,
            object_type: object_types.next()?,
            relative_path: relative_paths.next()?,
            field: fields.next()?,
        })
    };
    Ok(std::iter::from_fn(next_object).collect())
}

/// A table that is ready to be written.
pub(crate) struct Table<'a> {
    pub(crate) name: &'static str,
    pub(crate) row_count: usize,
    pub(crate) columns: Vec<Column<'a>>,
}

pub(crate) struct Column<'a> {
    pub(crate) name: &'static str,
    pub(crate) cells: Cells<'a>,
}

pub(crate) enum Cells<'a> {
    Texts(Vec<&'a str>),
    RowNumbers(Vec<u32>),
}

impl<const COLUMNS: usize> Layout<COLUMNS> {
    /// The table of `rows`, with a column for each of `properties`.
    fn table<'a, R>(self, rows: &'a [R], properties: [Property<R>; COLUMNS]) -> Table<'a> {
        let mut columns = Vec::new();
        for (name, property) in self.columns.into_iter().zip(properties) {
            let cells = match property {
                Property::Text(get) => Cells::Texts(rows.iter().map(get).collect()),
                Property::RowNumber(get) => Cells::RowNumbers(rows.iter().map(get).collect()),
            };
            columns.push(Column { name, cells });
        }
        Table { name: self.name, row_count: rows.len(), columns }
    }
}

/// How a column's cell is taken from a row of the type `R`.
enum Property<R> {
    Text(fn(&R) -> &str),
    RowNumber(fn(&R) -> u32),
}

/// The six tables, in the order in which they are written.
pub(crate) fn tables_of(herd: &Annotations) -> [Table<'_>; 6] {
    use Property::{RowNumber, Text};

    [
        KEYS.table(herd.keys(), [Text(String::as_str)]),
        FILES.table(herd.files(), [Text(String::as_str)]),
        ENTITIES.table(herd.entities(), [Text(|entity| &entity.id), Text(|entity| &entity.uri)]),
        OBJECTS.table(
            herd.objects(),
            [
                RowNumber(|object| object.file),
                Text(|object| &object.object_id),
                Text(|object| &object.object_type),
                Text(|object| &object.relative_path),
                Text(|object| &object.field),
            ],
        ),
        table_of_pairs(OBJECT_KEYS, herd.object_keys()),
        table_of_pairs(ENTITY_KEYS, herd.entity_keys()),
    ]
}

fn table_of_pairs(layout: Layout<2>, pairs: &[(u32, u32)]) -> Table<'_> {
    layout.table(
        pairs,
        [Property::RowNumber(|&(user, _)| user), Property::RowNumber(|&(_, key)| key)],
    )
}
