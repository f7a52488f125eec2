//! The steps that all ranks take together. After each, they agree on whether to go on.

use std::path::Path;

use hdmf_build::{File, Mode, Note, Result};

use super::messages::{agree, broadcast};
use super::plan::{Layouts, Plan};
use super::share;
use crate::copy::{Copier, LargeDataset};
use crate::destination::check_replaceable;
use crate::job::renamed;
use crate::work::{self, Workers};
use crate::{ConvertOptions, Report, Resources, Staging, Target, Team, disk};

pub(super) struct TeamJob<'a> {
    pub(super) team: &'a dyn Team,
    pub(super) destination: &'a Path,
    pub(super) target: &'a dyn Target,
    pub(super) options: &'a ConvertOptions,
    pub(super) resources: &'a Resources,
}

impl TeamJob<'_> {
    /// Only the first rank calls `lay_out` and `verify`. Each calls `source` for its values.
    pub(super) fn run(
        &self,
        report: &mut Report,
        lay_out: impl FnOnce(&File, &mut Report) -> Result<Vec<LargeDataset>>,
        source: impl FnOnce(&Layouts) -> File,
        verify: impl FnOnce(&File) -> Result<Vec<Note>>,
    ) -> Result<()> {
        let staging = agree(self.team, self.reserve())?;
        let planned = match &staging {
            Some(staging) => self
                .plan(staging.path(), report, lay_out)
                .map(|plan| plan.to_bytes())
                .map_err(|error| renamed(error, staging.path(), self.destination)),
            None => Ok(Vec::new()),
        };
        let plan = Plan::parse(&broadcast(self.team, planned)?)?;

        // Every rank has closed the file again before the first opens it for writing.
        let layouts = self.agree(&plan, plan.read_layouts(self.target))?;
        let resources = Resources { memory: Some(plan.memory), ..self.resources.clone() };
        let workers = self.agree(&plan, Workers::new(&resources))?;
        let source = source(&layouts);
        let copier = Copier::new(&workers, &plan.datasets);
        let filled = self.fill(&plan, &copier, &source, &layouts);
        copier.add_to(report);
        self.agree(&plan, filled)?;

        let published = match staging {
            Some(staging) => self.publish(staging, &plan, report, verify),
            None => Ok(()),
        };
        self.agree(&plan, published)
    }

    fn agree<T>(&self, plan: &Plan, outcome: Result<T>) -> Result<T> {
        agree(self.team, outcome.map_err(|error| renamed(error, &plan.path, self.destination)))
    }

    /// Only the first rank gets a place to write.
    fn reserve(&self) -> Result<Option<Staging>> {
        if self.team.rank() > 0 {
            return Ok(None);
        }
        Ok(Some(Staging::new(self.destination, self.options.overwrite)?))
    }

    fn plan(
        &self,
        path: &Path,
        report: &mut Report,
        lay_out: impl FnOnce(&File, &mut Report) -> Result<Vec<LargeDataset>>,
    ) -> Result<Plan> {
        let file = self.target.open(path, Mode::CreateNew)?;
        let sink = file.sink()?.clone();
        let datasets = lay_out(&file, report)?;
        file.close()?;
        report.notes.extend(sink.take_notes());
        Ok(Plan { path: path.to_owned(), memory: work::budget(self.resources), datasets })
    }

    fn fill(
        &self,
        plan: &Plan,
        copier: &Copier<'_>,
        source: &File,
        layouts: &Layouts,
    ) -> Result<()> {
        share::fill(self.team, self.target, &plan.path, copier, source, layouts)?;
        source.source().confirm_unchanged()?;
        // Each machine has its own unwritten pages.
        if !self.options.no_sync {
            disk::sync_all(&plan.path)?;
        }
        Ok(())
    }

    fn publish(
        &self,
        staging: Staging,
        plan: &Plan,
        report: &mut Report,
        verify: impl FnOnce(&File) -> Result<Vec<Note>>,
    ) -> Result<()> {
        report.notes.extend(verify(&self.target.open(&plan.path, Mode::Read)?)?);
        if self.options.overwrite {
            check_replaceable(self.destination, self.target)?;
        }
        staging.publish(!self.options.no_sync)
    }
}
