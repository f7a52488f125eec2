//! Many processes writing one file: the first lays it out, all fill the large arrays, and the first publishes it.

mod generated;
mod messages;
mod relay;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use generated::Generated;
use hdmf_build::{Array, Block, Error, File, Mode, Note, ObjectPath, Result};
use messages::{Reader, Writer};
pub use messages::{Team, agree};

use crate::copy::{self, Copier, LargeDataset};
use crate::destination::{check_replaceable, check_spares_all};
use crate::job::{Prepared, renamed};
use crate::work::{self, Workers};
use crate::{ConvertOptions, Report, Resources, Staging, Target, staging};

/// What the first rank tells the others once the file is laid out.
struct Plan {
    path: PathBuf,
    /// The budget decides how datasets are cut into parts, so all must have one.
    memory: u64,
    datasets: Vec<LargeDataset>,
}

impl Plan {
    fn to_bytes(&self) -> Vec<u8> {
        let head =
            Writer::default().bytes(self.path.to_string_lossy().as_bytes()).number(self.memory);
        self.datasets
            .iter()
            .fold(head, |message, dataset| {
                message.bytes(dataset.path.as_str().as_bytes()).number(dataset.bytes)
            })
            .0
    }

    fn parse(message: &[u8]) -> Result<Self> {
        let mut message = Reader(message);
        let mut plan =
            Self { path: message.text()?.into(), memory: message.number()?, datasets: Vec::new() };
        while !message.0.is_empty() {
            plan.datasets
                .push(LargeDataset { path: message.text()?.into(), bytes: message.number()? });
        }
        Ok(plan)
    }
}

/// Like [`convert`](crate::convert), with the work shared among a team. Every rank calls it with the same arguments.
///
/// The first rank's report has the notes. If any rank fails, all do, and nothing is published.
pub fn convert_together(
    team: &dyn Team,
    source: &File,
    destination: impl AsRef<Path>,
    target: &dyn Target,
    options: &ConvertOptions,
) -> Result<Report> {
    let prepared = match options.resume {
        true => Err(Error::unsupported("a conversion by several ranks can't be resumed")),
        false => Prepared::new(source, destination.as_ref(), target, options),
    };
    let destination = destination.as_ref();
    let Prepared { source, copying } =
        agree(team, prepared.map_err(|error| error.in_file(destination.display())))?;
    let job = Job { team, destination, target, options, resources: &copying.resources };
    let lay_out = |file: &File, report: &mut Report| {
        let workers = Workers::new(&copying.resources)?;
        let survey = copy::lay_out(&source, file, &copying, &workers, report)?;
        let outside_files = survey.outside_files.iter().map(AsRef::as_ref);
        check_spares_all(outside_files, &staging::absolute(destination)?)?;
        report.objects = survey.objects;
        report.notes.extend(survey.notes);
        Ok(survey.large_datasets)
    };
    let verify = |copy: &File| match copying.verify {
        true => copy::verify_view(&source, copy, &copying),
        false => Ok(Vec::new()),
    };
    let mut report = Report { notes: source.notes(), ..Report::default() };
    job.run(&mut report, lay_out, |_| Ok(source.file().clone()), verify)?;
    Ok(report)
}

/// Makes a new file with a team, which appears whole or not at all. Every rank calls it with the same arguments.
///
/// The first rank runs `lay_out`, which creates every object and returns the datasets that are to
/// be filled. Then each rank's `fill` is asked, from several threads, for the blocks that are its
/// share of those. No two ranks get parts of one chunk or shard.
pub fn create_together<T: Into<Array>>(
    team: &dyn Team,
    destination: impl AsRef<Path>,
    target: &dyn Target,
    options: &ConvertOptions,
    lay_out: impl FnOnce(&File) -> Result<Vec<ObjectPath>>,
    fill: impl Fn(&ObjectPath, &Block) -> Result<T> + Send + Sync + 'static,
) -> Result<()> {
    let job = Job {
        team,
        destination: destination.as_ref(),
        target,
        options,
        resources: &options.copy.resources,
    };
    let lay_out = |file: &File, _: &mut Report| {
        if options.overwrite {
            check_replaceable(job.destination, target)?;
        }
        let pending = |path| {
            file.dataset(path).map(|dataset| LargeDataset {
                path: dataset.path().clone(),
                bytes: dataset.info().bytes(),
            })
        };
        lay_out(file)?.into_iter().map(pending).collect()
    };
    let fill = Arc::new(move |path: &ObjectPath, block: &Block| fill(path, block).map(Into::into));
    job.run(
        &mut Report::default(),
        lay_out,
        |layouts| Ok(Generated::file(job.destination, layouts, fill)),
        |_| Ok(Vec::new()),
    )
}

struct Job<'a> {
    team: &'a dyn Team,
    destination: &'a Path,
    target: &'a dyn Target,
    options: &'a ConvertOptions,
    resources: &'a Resources,
}

impl Job<'_> {
    fn agree<T>(&self, partial: &Path, outcome: Result<T>) -> Result<T> {
        agree(self.team, outcome.map_err(|error| renamed(error, partial, self.destination)))
    }

    fn run(
        &self,
        report: &mut Report,
        lay_out: impl FnOnce(&File, &mut Report) -> Result<Vec<LargeDataset>>,
        source: impl FnOnce(&relay::Layouts) -> Result<File>,
        verify: impl FnOnce(&File) -> Result<Vec<Note>>,
    ) -> Result<()> {
        let staging = agree(
            self.team,
            (self.team.rank() == 0)
                .then(|| Staging::new(self.destination, self.options.overwrite))
                .transpose(),
        )?;
        let planned = staging.as_ref().map(|staging| {
            self.plan(staging.path(), report, lay_out)
                .map_err(|error| renamed(error, staging.path(), self.destination))
        });
        let plan = Plan::parse(&messages::broadcast(
            self.team,
            planned.map_or(Ok(Vec::new()), |plan| plan.map(|plan| plan.to_bytes())),
        )?)?;

        // Every rank has closed the file again before the first opens it for writing.
        let layouts = self.target.open(&plan.path, Mode::Read).and_then(|file| {
            plan.datasets
                .iter()
                .map(|dataset| {
                    Ok((dataset.path.clone(), file.listed_dataset(&dataset.path)?.info().clone()))
                })
                .collect()
        });
        let layouts = self.agree(&plan.path, layouts)?;
        let workers =
            Workers::new(&Resources { memory: Some(plan.memory), ..self.resources.clone() });
        let (source, workers) =
            self.agree(&plan.path, source(&layouts).and_then(|source| Ok((source, workers?))))?;
        let copier = Copier::new(&workers, &plan.datasets);
        let filled = relay::fill(self.team, self.target, &plan.path, &copier, &source, &layouts);
        copier.add_to(report);
        let filled = filled.and_then(|()| source.source().confirm_unchanged());
        // Each machine has its own unwritten pages.
        let synced = filled.and_then(|()| {
            if self.options.no_sync { Ok(()) } else { Ok(staging::sync_all(&plan.path)?) }
        });
        self.agree(&plan.path, synced)?;

        let publish = |staging: Staging| {
            report.notes.extend(verify(&self.target.open(&plan.path, Mode::Read)?)?);
            if self.options.overwrite {
                check_replaceable(self.destination, self.target)?;
            }
            staging.publish(!self.options.no_sync)
        };
        self.agree(&plan.path, staging.map_or(Ok(()), publish))
    }

    fn plan(
        &self,
        path: &Path,
        report: &mut Report,
        lay_out: impl FnOnce(&File, &mut Report) -> Result<Vec<LargeDataset>>,
    ) -> Result<Plan> {
        let file = self.target.open(path, Mode::CreateNew)?;
        let (sink, datasets) = (file.sink()?.clone(), lay_out(&file, report)?);
        file.close()?;
        report.notes.extend(sink.take_notes());
        Ok(Plan { path: path.to_owned(), memory: work::budget(self.resources), datasets })
    }
}
