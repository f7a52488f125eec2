//! The checks of every table.

use std::collections::{BTreeSet, HashSet};

use hdmf_build::{Charset, DataType, Dataset, Index, Result};
use hdmf_common::DynamicTable;
use hdmf_container::{Container, View};
use hdmf_spec::Catalog;

use crate::object::{HEAD, Object, numbers, rows, select, texts};

checks! {
    Critical DynamicTableRegion dynamic_table_region_data_validity,
    Violation DynamicTable empty_table,
    Suggestion DynamicTable single_row,
    Critical DynamicTable ids_unique,
    Suggestion DynamicTable column_binary_capability,
    Violation DynamicTable table_values_for_dict,
    Suggestion DynamicTable col_not_nan,
    Suggestion DynamicTable table_time_columns_are_not_negative,
}

/// Each pair is in the order of the alphabet.
const OPPOSITES: [[&str; 2]; 5] =
    [["no", "yes"], ["n", "y"], ["false", "true"], ["f", "t"], ["hit", "miss"]];

pub(super) fn as_table(table: &Container) -> DynamicTable {
    DynamicTable::wrap(table.clone())
}

/// Shows `check` the values of each column, without their indexes. A damaged one stops no other.
pub(super) fn for_each_column(
    table: &Object<'_>,
    mut check: impl FnMut(&str, &Dataset) -> Result<()>,
) -> Result<()> {
    let mut outcome = Ok(());
    for name in as_table(table).column_names()? {
        let checked = table
            .member(&name)
            .and_then(|column| column.map_or(Ok(()), |column| check(&name, &column)));
        outcome = outcome.and(checked);
    }
    outcome
}

/// All numbers in these rows of a column, which may be ragged.
pub(super) fn numbers_in_rows(
    table: &Container,
    column: &str,
    rows: impl Into<Index>,
) -> Result<Vec<f64>> {
    let cells = as_table(table).column(column)?.read(rows)?;
    Ok(cells.values().values().to_f64().unwrap_or_default())
}

fn dynamic_table_region_data_validity(region: &Object<'_>) -> Result<()> {
    let Some(table) = region.table_of("")? else { return Ok(()) };
    let length = as_table(&table).len()?;
    let positions = numbers(&region.dataset()?, ..HEAD)?;
    if let Some(row) = positions.iter().find(|&&row| row < 0.0 || row >= length as f64) {
        region.report(format!(
            "it points at row {row} of {}, which has {length} rows; give positions from 0, not ids",
            table.path()
        ));
    }
    Ok(())
}

fn empty_table(table: &Object<'_>) -> Result<()> {
    if table.rows_of("id")? == 0 {
        table.report_with("it has no rows; remove it", "rm", vec![table.shown_path().to_string()]);
    }
    Ok(())
}

fn single_row(table: &Object<'_>) -> Result<()> {
    if table.rows_of("id")? == 1 && table.name() != "electrodes" && !table.is_a("Units")? {
        table.report("it has only one row; another type may suit that better than a table");
    }
    Ok(())
}

fn ids_unique(table: &Object<'_>) -> Result<()> {
    let Some(ids) = table.member("id")? else { return Ok(()) };
    let mut seen = HashSet::new();
    if let Some(id) = texts(&select(&ids, ..HEAD)?).into_iter().find(|id| !seen.insert(id.clone()))
    {
        table.report(format!("the id {id} is that of several rows; give each row its own"));
    }
    Ok(())
}

/// Whether the table's type has this column, in the file's schema or in today's.
fn is_predefined(table: &Object<'_>, column: &str) -> Result<bool> {
    if table.spec()?.is_some_and(|spec| spec.child(column).is_some()) {
        return Ok(true);
    }
    let today = Catalog::nwb();
    let known = table.stored_type()?.and_then(|stored| today.find(&stored.name));
    Ok(known.is_some_and(|known| known.spec().child(column).is_some()))
}

fn is_yes_or_no(column: &Dataset) -> Result<bool> {
    let DataType::Text(text) = column.dtype() else {
        let head = numbers(column, ..HEAD)?;
        return Ok(head.contains(&0.0)
            && head.contains(&1.0)
            && head.iter().all(|value| [0.0, 1.0].contains(value)));
    };
    let ignores_case = text.length.is_some() && text.charset == Charset::Utf8;
    let distinct = BTreeSet::from_iter(texts(&select(column, ..HEAD)?));
    let mut words = Vec::from_iter(
        distinct.into_iter().map(|word| if ignores_case { word.to_lowercase() } else { word }),
    );
    words.sort();
    Ok(OPPOSITES.iter().any(|pair| words == pair))
}

fn column_binary_capability(table: &Object<'_>) -> Result<()> {
    for_each_column(table, |name, column| {
        let width = column.dtype().size().unwrap_or(size_of::<usize>()) as u64;
        if width > 1 && is_yes_or_no(column)? && !is_predefined(table, name)? {
            let saved = (width - 1).saturating_mul(column.info().shape.count()? as u64);
            table.report(format!(
                "the column `{name}` says only yes or no; \
                 store it as booleans, which saves {saved} bytes"
            ));
        }
        Ok(())
    })
}

/// Whether a line has `{`, something, `:`, something and `}`.
fn has_dictionary(cell: &str) -> bool {
    cell.split('\n').any(|line| {
        let inside = line.split_once('{').and_then(|(_, rest)| Some(rest.rsplit_once('}')?.0));
        let mut inside = inside.unwrap_or_default().chars();
        inside.next().and(inside.next_back()).is_some() && inside.as_str().contains(':')
    })
}

fn table_values_for_dict(table: &Object<'_>) -> Result<()> {
    for_each_column(table, |name, column| {
        if !matches!(column.dtype(), DataType::Text(_)) {
            return Ok(());
        }
        for cell in texts(&select(column, ..HEAD)?).iter().filter(|cell| has_dictionary(cell)) {
            let is_json = serde_json::from_str::<serde_json::Value>(cell).is_ok();
            let form = if is_json { "in JSON" } else { "that isn't JSON" };
            table.report(format!(
                "a cell of `{name}` holds a dictionary {form}; give each of its keys a column"
            ));
        }
        Ok(())
    })
}

fn col_not_nan(table: &Object<'_>) -> Result<()> {
    for_each_column(table, |name, column| {
        let is_nan = |rows: Index| -> Result<bool> {
            let values = numbers(column, rows)?;
            Ok(!values.is_empty() && values.iter().all(|value| value.is_nan()))
        };
        let step = rows(column).div_ceil(HEAD).max(1);
        let spread = Index::Slice { start: None, end: None, step: step as i64 };
        // The first row rules out most columns, whose cells may be whole images.
        if column.dtype().is_float()
            && is_nan((..1).into())?
            && is_nan((..HEAD).into())?
            && is_nan(spread)?
        {
            let extent =
                if step == 1 { "is all NaN" } else { "is NaN in every row that was looked at" };
            let path = table.shown_path().join(name).to_string();
            table.report_with(
                format!("the column `{name}` {extent}; remove it if it holds nothing"),
                "rm",
                vec![path],
            );
        }
        Ok(())
    })
}

fn table_time_columns_are_not_negative(table: &Object<'_>) -> Result<()> {
    for_each_column(table, |name, _| {
        if name.ends_with("_time")
            && numbers_in_rows(table, name, ..1)?.iter().any(|time| *time < 0.0)
        {
            table.report(format!(
                "`{name}` starts below 0; count all times from the earliest event of the session"
            ));
        }
        Ok(())
    })
}

#[test]
fn dictionaries() {
    assert!(["{a:b}", "x {'a': 1} y", "{{:}}"].into_iter().all(has_dictionary));
    assert!(!["{:b}", "{a:}", "{a:\nb}", "}a:b{", "a:b", "{}"].into_iter().any(has_dictionary));
}
