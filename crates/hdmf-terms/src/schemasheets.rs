//! Reading a folder of Schemasheets TSV files.

use std::path::Path;

use hdmf_build::{Error, Result};

use crate::text::{self, SheetRow, fault};
use crate::{Term, TermSchema};

pub(crate) fn load(folder: &Path) -> Result<TermSchema> {
    let entries = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut sheets = entries.collect::<Result<Vec<_>>>()?;
    sheets.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // Editors and file managers leave such files beside the real ones.
        name.ends_with(".tsv") && !name.starts_with(['.', '~'])
    });
    if sheets.is_empty() {
        return Err(Error::not_found("the folder has no .tsv file"));
    }
    sheets.sort();
    let mut schema = TermSchema::default();
    for sheet in sheets {
        text::load(&sheet, |bytes| add(&mut schema, &text::sheet_rows(bytes)?))?;
    }
    // Most likely its name is misspelt, and it would stand in for the real one.
    if let Some((name, _)) = schema.enumerations.iter().find(|(_, found)| found.listed.is_empty()) {
        return Err(Error::invalid(format!("the enumeration {name:?} has no permissible value")));
    }
    // In Python too, the first enumeration of a folder is the first by name.
    schema.enumerations.sort_keys();
    Ok(schema)
}

fn is_descriptor(row: &SheetRow) -> bool {
    row.cells.first().is_some_and(|cell| cell.starts_with('>'))
}

fn add(schema: &mut TermSchema, rows: &[SheetRow]) -> Result<()> {
    // The mark moves with its column when someone reorders them.
    let is_marked = |row: &SheetRow| row.cells.iter().any(|cell| cell.starts_with('>'));
    let start = rows.iter().position(is_descriptor).or_else(|| rows.iter().position(is_marked));
    let Some(start) = start else {
        return Err(Error::invalid(
            "no row starts with `>` to say what the columns are, as in `> enum`, `permissible_value`, `meaning`",
        ));
    };
    let descriptors = &rows[start];
    if matches!(&descriptors.cells[..], [only] if only.contains([',', ';', '|']) || only.contains("  "))
    {
        let cause = "the columns aren't separated by tabs; save the sheet as TSV";
        return Err(fault((Some(descriptors.line), cause.to_owned())));
    }
    let roles: Vec<_> = descriptors
        .cells
        .iter()
        .map(|cell| cell.trim_start_matches('>').split(':').next().unwrap_or_default())
        .map(|role| role.trim().to_lowercase())
        .collect();
    for row in rows[start + 1..].iter().filter(|row| !is_descriptor(row)) {
        let cell = |role: &str| {
            let mut cells = roles.iter().zip(&row.cells);
            cells
                .find(|(found, cell)| *found == role && !cell.is_empty())
                .map(|(_, cell)| cell.clone())
        };
        let wrong = |cause: String| Err(fault((Some(row.line), cause)));
        if let Some((prefix, start)) = cell("prefix").zip(cell("prefix_reference")) {
            schema.prefixes.insert(prefix, start);
        }
        let (name, text) = match (cell("enum"), cell("permissible_value")) {
            (Some(name), text) => (name, text),
            (None, Some(text)) => return wrong(format!("the value {text:?} has no enumeration")),
            (None, None) => continue,
        };
        let is_respelt =
            |known: &&str| *known != name && known.to_lowercase() == name.to_lowercase();
        if let Some(known) = schema.names().find(is_respelt) {
            return wrong(format!("the enumeration {name:?} is also spelt {known:?}"));
        }
        let terms = &mut schema.enumerations.entry(name).or_default().listed;
        let Some(text) = text else { continue };
        let (id, title, description) = (cell("meaning"), cell("title"), cell("description"));
        let term = Term { text: text.clone(), id, uri: None, title, description };
        if terms.insert(text.clone(), term.clone()).is_some_and(|earlier| earlier != term) {
            return wrong(format!("the value {text:?} is defined twice, in different ways"));
        }
    }
    Ok(())
}
