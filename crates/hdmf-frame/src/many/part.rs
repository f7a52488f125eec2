//! What one file gives to a table of many.

use std::sync::atomic::{AtomicU64, Ordering};

use hdmf_build::{Error, File, Result};
use hdmf_container::TypedFile;

use super::FILE;
use super::kind::Kind;
use super::query::Query;
use crate::plan::Plan;
use crate::search::find_table;
use crate::sheet::{BatchStream, usable};

pub(super) struct PartColumn {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) description: Option<String>,
    /// Writers give any type to a column without values, so its type yields to that of other files.
    pub(super) has_values: bool,
}

/// The table of one file, with its chosen rows known.
pub(super) struct Part {
    /// All that could have been chosen.
    pub(super) available: Vec<String>,
    pub(super) columns: Vec<PartColumn>,
    pub(super) description: Option<String>,
    pub(super) row_count: u64,
    plan: Option<Plan>,
}

impl Part {
    pub(super) fn open(file: &File, name: &str, path: &str, query: &Query) -> Result<Self> {
        let table = find_table(&TypedFile::new(file), path)?;
        let mut export = query.export(&table);
        export.file_name = Some(name.to_owned());
        let plan = export.plan()?;
        let mut columns = Vec::new();
        for (open, blank) in plan.columns.iter().zip(plan.read(&[])?) {
            columns.push(PartColumn {
                name: open.name.clone(),
                kind: Kind::of(&blank),
                description: usable(open.column.description()),
                has_values: !open.column.dataset().shape().contains(&0),
            });
        }
        if columns.iter().any(|column| column.name == FILE) {
            let cause =
                format!("it has a column `{FILE}` of its own; exclude that, or choose others");
            return table.locate(Err(Error::invalid(cause)));
        }
        let available = export.available_columns()?;
        let description = usable(table.description());
        Ok(Self { available, columns, description, row_count: plan.rows.len(), plan: Some(plan) })
    }

    /// The rows, if the `budget` has room for them. Either way the file is let go.
    ///
    /// The types of all files must be known before the first row is written, and this saves opening
    /// each a second time.
    pub(super) fn read_early(
        &mut self,
        file: &File,
        budget: &AtomicU64,
    ) -> Result<Option<BatchStream>> {
        let Some(plan) = self.plan.take() else { return Ok(None) };
        let bytes = plan.bytes();
        let take = |left: u64| left.checked_sub(bytes);
        if budget.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_err() {
            return Ok(None);
        }
        let batches: Vec<_> = plan.into_batches().collect::<Result<_>>()?;
        // The estimate takes all rows for alike, and the chosen ones may be the long ones.
        let held: u64 =
            batches.iter().flat_map(|batch| &batch.columns).map(|cells| cells.bytes()).sum();
        let charge = |left: u64| Some(left.saturating_sub(held.saturating_sub(bytes)));
        let _ = budget.fetch_update(Ordering::Relaxed, Ordering::Relaxed, charge);
        confirm(file)?;
        Ok(Some(Box::new(batches.into_iter().map(Ok))))
    }

    /// The rows, of which the first batch is read at once.
    pub(super) fn read(self, file: File) -> Result<BatchStream> {
        let mut batches = self.plan.into_iter().flat_map(Plan::into_batches);
        let first = batches.next().transpose()?;
        let change = std::iter::once_with(move || confirm(&file).err().map(Err)).flatten();
        Ok(Box::new(first.map(Ok).into_iter().chain(batches).chain(change)))
    }
}

/// A store may be changed between two reads, which would mix its versions.
fn confirm(file: &File) -> Result<()> {
    file.root().locate(file.source().confirm_unchanged())
}
