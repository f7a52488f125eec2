//! Reading a folder of Schemasheets TSV files.

use std::fs;
use std::path::{Path, PathBuf};

use hdmf_build::Result;

use crate::declarations::Declarations;
use crate::error::TermError;
use crate::sheet::{SheetRow, sheet_rows};
use crate::{Term, file};

/// It starts a row that describes the columns.
const DESCRIPTOR_MARK: char = '>';

pub(crate) fn load(folder: &Path) -> Result<Declarations> {
    let mut declarations = Declarations::default();
    for sheet in sheets_in(folder)? {
        file::load(&sheet, |bytes| add_sheet(&mut declarations, &sheet_rows(bytes)?))?;
    }
    for (name, expression) in &declarations.enumerations {
        // Most likely its name is misspelt, and it would stand in for the real one.
        if expression.listed.is_empty() {
            return Err(TermError::EmptyEnumeration(name.clone()).into());
        }
    }
    // In Python too, the first enumeration of a folder is the first by name.
    declarations.enumerations.sort_keys();
    Ok(declarations)
}

/// The sheets, sorted by name. There is at least one.
fn sheets_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut sheets = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        // Editors and file managers leave such files beside the real ones.
        let is_leftover = name.starts_with(['.', '~']);
        if name.ends_with(".tsv") && !is_leftover {
            sheets.push(entry.path());
        }
    }
    if sheets.is_empty() {
        return Err(TermError::NoSheets.into());
    }
    sheets.sort();
    Ok(sheets)
}

fn add_sheet(declarations: &mut Declarations, rows: &[SheetRow]) -> Result<()> {
    let position = find_descriptor_row(rows).ok_or(TermError::NoDescriptorRow)?;
    let columns = Columns::new(&rows[position])?;
    for row in &rows[position + 1..] {
        if !is_descriptor_row(row) {
            add_row(declarations, &columns, row).map_err(|error| error.on_line(Some(row.line)))?;
        }
    }
    Ok(())
}

fn is_descriptor_row(row: &SheetRow) -> bool {
    row.cells.first().is_some_and(|cell| cell.starts_with(DESCRIPTOR_MARK))
}

fn find_descriptor_row(rows: &[SheetRow]) -> Option<usize> {
    // The mark moves with its column when someone reorders them.
    let has_mark = |row: &SheetRow| row.cells.iter().any(|cell| cell.starts_with(DESCRIPTOR_MARK));
    rows.iter().position(is_descriptor_row).or_else(|| rows.iter().position(has_mark))
}

/// What each column of a sheet holds.
struct Columns {
    roles: Vec<String>,
}

impl Columns {
    fn new(descriptors: &SheetRow) -> Result<Self> {
        if let [only] = descriptors.cells.as_slice()
            && (only.contains([',', ';', '|']) || only.contains("  "))
        {
            return Err(TermError::NotTabSeparated.on_line(Some(descriptors.line)));
        }
        let mut roles = Vec::new();
        for cell in &descriptors.cells {
            let descriptor = cell.trim_start_matches(DESCRIPTOR_MARK);
            let role = descriptor.split_once(':').map_or(descriptor, |(role, _settings)| role);
            roles.push(role.trim().to_lowercase());
        }
        Ok(Self { roles })
    }

    /// The first cell with this role that isn't empty.
    fn cell(&self, row: &SheetRow, role: &str) -> Option<String> {
        let mut cells = self.roles.iter().zip(&row.cells);
        let (_, cell) = cells.find(|(found, cell)| *found == role && !cell.is_empty())?;
        Some(cell.clone())
    }

    fn term(&self, row: &SheetRow) -> Option<Term> {
        Some(Term {
            text: self.cell(row, "permissible_value")?,
            id: self.cell(row, "meaning"),
            uri: None,
            title: self.cell(row, "title"),
            description: self.cell(row, "description"),
        })
    }
}

fn add_row(
    declarations: &mut Declarations,
    columns: &Columns,
    row: &SheetRow,
) -> Result<(), TermError> {
    if let Some(prefix) = columns.cell(row, "prefix")
        && let Some(start) = columns.cell(row, "prefix_reference")
    {
        declarations.prefixes.insert(prefix, start);
    }
    match (columns.cell(row, "enum"), columns.term(row)) {
        (Some(name), term) => add_to_enumeration(declarations, name, term),
        (None, Some(term)) => Err(TermError::ValueWithoutEnumeration(term.text)),
        (None, None) => Ok(()),
    }
}

/// Declares the enumeration `name` if it is new, and adds the term if there is one.
fn add_to_enumeration(
    declarations: &mut Declarations,
    name: String,
    term: Option<Term>,
) -> Result<(), TermError> {
    let differs_in_case =
        |other: &&String| **other != name && other.to_lowercase() == name.to_lowercase();
    if let Some(other) = declarations.enumerations.keys().find(differs_in_case) {
        return Err(TermError::TwoSpellings { other: other.clone(), name });
    }
    let terms = &mut declarations.enumerations.entry(name).or_default().listed;
    let Some(term) = term else { return Ok(()) };
    if terms.get(&term.text).is_some_and(|earlier| *earlier != term) {
        return Err(TermError::ValueDefinedTwice(term.text));
    }
    terms.insert(term.text.clone(), term);
    Ok(())
}
