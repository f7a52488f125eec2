//! The tables as named columns, which is how both stored forms have them.

use hdmf_build::Result;

use crate::tables::Tables;
use crate::{Annotations, Entity, Object};

pub(crate) enum Column<'a> {
    Texts(Vec<&'a str>),
    Rows(Vec<u32>),
}

/// One table of a stored form.
pub(crate) trait StoredTable {
    fn texts(&self, column: &str) -> Result<Vec<String>>;
    fn rows(&self, column: &str) -> Result<Vec<u32>>;
}

/// What is said of tables from before HERD had its present six.
pub(crate) const OLD_LAYOUT: &str =
    "this is an older layout, in which each entity had one key; add the ties anew";

/// Reads the tables. `open` gets the name of each with those of its columns.
pub(crate) fn read<T: StoredTable>(
    mut open: impl FnMut(&str, &[&str]) -> Result<T>,
) -> Result<Annotations> {
    let entities = open("entities", &["entity_id", "entity_uri"])?;
    let entities = entities.texts("entity_id")?.into_iter().zip(entities.texts("entity_uri")?);
    let table =
        open("objects", &["files_idx", "object_id", "object_type", "relative_path", "field"])?;
    let names = table.texts("object_id")?.into_iter().zip(table.texts("object_type")?);
    let places = table.texts("relative_path")?.into_iter().zip(table.texts("field")?);
    let objects = table.rows("files_idx")?.into_iter().zip(names).zip(places).map(
        |((file, (object_id, object_type)), (relative_path, field))| Object {
            file,
            object_id,
            object_type,
            relative_path,
            field,
        },
    );
    let mut pairs = |name, first| -> Result<_> {
        let table = open(name, &[first, "keys_idx"])?;
        Ok(table.rows(first)?.into_iter().zip(table.rows("keys_idx")?).collect())
    };
    Annotations::checked(Tables {
        entities: entities.map(|(id, uri)| Entity { id, uri }).collect(),
        objects: objects.collect(),
        object_keys: pairs("object_keys", "objects_idx")?,
        entity_keys: pairs("entity_keys", "entities_idx")?,
        keys: open("keys", &["key"])?.texts("key")?,
        files: open("files", &["file_object_id"])?.texts("file_object_id")?,
    })
}

type Table<'a> = (&'static str, Vec<(&'static str, Column<'a>)>);

/// Each table's name, with its named columns.
pub(crate) fn write(herd: &Annotations) -> [Table<'_>; 6] {
    fn texts<T>(rows: &[T], text: fn(&T) -> &str) -> Column<'_> {
        Column::Texts(rows.iter().map(text).collect())
    }
    let pairs = |first, pairs: &[(u32, u32)]| {
        let (own, keys) = pairs.iter().copied().unzip();
        vec![(first, Column::Rows(own)), ("keys_idx", Column::Rows(keys))]
    };
    let (entities, objects) = (herd.entities(), herd.objects());
    let entities = vec![
        ("entity_id", texts(entities, |entity| &entity.id)),
        ("entity_uri", texts(entities, |entity| &entity.uri)),
    ];
    let objects = vec![
        ("files_idx", Column::Rows(objects.iter().map(|object| object.file).collect())),
        ("object_id", texts(objects, |object| &object.object_id)),
        ("object_type", texts(objects, |object| &object.object_type)),
        ("relative_path", texts(objects, |object| &object.relative_path)),
        ("field", texts(objects, |object| &object.field)),
    ];
    [
        ("keys", vec![("key", texts(herd.keys(), String::as_str))]),
        ("files", vec![("file_object_id", texts(herd.files(), String::as_str))]),
        ("entities", entities),
        ("objects", objects),
        ("object_keys", pairs("objects_idx", herd.object_keys())),
        ("entity_keys", pairs("entities_idx", herd.entity_keys())),
    ]
}
