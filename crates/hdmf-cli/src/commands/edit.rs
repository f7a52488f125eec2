//! `hdmf set`, `hdmf rm` and `hdmf mv`

use std::path::{Path, PathBuf};

use hdmf::edit::{self, Assignment, Change, EditOptions};
use hdmf::{File, Format, Mode, Result};

use crate::verdict::Verdict;
use crate::{input, output, signals};

/// Set the values of datasets and attributes, in place
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf set session.nwb /general/subject/age=P92D '/general/lab=Cortex Lab'
  hdmf set session.nwb /acquisition/probe/data@conversion=1.95e-7
  hdmf set session.nwb '/general/experimenter=[\"Doe, Jane\", \"Roe, Sam\"]'")]
pub(crate) struct Set {
    /// The file or store
    file: PathBuf,
    /// A field and its value, whose type comes from the schema or from the present value
    #[arg(required = true, value_name = "PATH[@ATTRIBUTE]=VALUE")]
    assignments: Vec<String>,
    #[command(flatten)]
    flags: Flags,
}

/// Remove groups, datasets, links and columns, in place
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  hdmf rm session.nwb /acquisition/photos /intervals/trials/tags"
)]
pub(crate) struct Rm {
    /// The file or store
    file: PathBuf,
    /// What to remove; nothing that stays may point at it
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<String>,
    #[command(flatten)]
    flags: Flags,
}

/// Rename or move an object in place, and update all that points at it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hdmf mv session.nwb /acquisition/probe /acquisition/shank_a")]
pub(crate) struct Mv {
    /// The file or store
    file: PathBuf,
    /// The group, dataset, link or column
    from: String,
    /// Its whole new path
    to: String,
    #[command(flatten)]
    flags: Flags,
}

#[derive(clap::Args)]
struct Flags {
    /// Check the edit and print its changes, but write nothing
    #[arg(long)]
    dry_run: bool,
}

impl Set {
    pub(super) fn run(self) -> Result<Verdict> {
        let assignments: Vec<Assignment> =
            self.assignments.iter().map(|text| text.parse()).collect::<Result<_>>()?;
        self.flags.edit(&self.file, |file, options| edit::set(file, &assignments, options))
    }
}

impl Rm {
    pub(super) fn run(self) -> Result<Verdict> {
        self.flags.edit(&self.file, |file, options| edit::remove(file, self.paths, options))
    }
}

impl Mv {
    pub(super) fn run(self) -> Result<Verdict> {
        self.flags.edit(&self.file, |file, options| edit::rename(file, self.from, self.to, options))
    }
}

impl Flags {
    fn edit(
        &self,
        path: &Path,
        edit: impl FnOnce(&File, &EditOptions) -> Result<Vec<Change>>,
    ) -> Result<Verdict> {
        // This refuses a URL and a zip archive, which a dry run could otherwise open.
        Format::detect(path)?;
        let file = input::open_as(path, if self.dry_run { Mode::Read } else { Mode::Edit })?;
        let mut options = EditOptions::default();
        options.dry_run = self.dry_run;
        options.cancel = Some(signals::cancel_flag());
        let changes = edit(&file, &options)?;
        let notes = file.sink().map(|sink| sink.take_notes()).unwrap_or_default();
        file.close()?;

        output::print(|out| output::write_lines(out, &changes))?;
        output::diagnose_notes(&notes);
        if self.dry_run {
            output::diagnose("note", "this was a dry run, so nothing was written");
        }
        Ok(Verdict::Fine)
    }
}
