//! Many processes writing one file: the first lays it out, all fill the large arrays, and the first
//! publishes it.

mod generated;
mod job;
mod messages;
mod plan;
mod relay;
mod share;
mod wire;

use std::path::Path;
use std::sync::Arc;

use hdmf_build::{Array, Block, Error, File, ObjectPath, Result};

use self::generated::Generated;
use self::job::TeamJob;
use self::plan::Layouts;
use crate::copy::{self, LargeDataset};
use crate::destination::{check_replaceable, check_spares_all};
use crate::disk::absolute;
use crate::job::Prepared;
use crate::work::Workers;
use crate::{ConvertOptions, Report, Target};

pub use messages::{Team, agree};

/// Like [`convert`](crate::convert), with the work shared among a team. Every rank calls it with
/// the same arguments.
///
/// The first rank's report has the notes.
///
/// # Errors
///
/// Those of [`convert`](crate::convert), and [`Unsupported`](hdmf_build::ErrorKind::Unsupported) if
/// asked to resume. If any rank fails, the others do with [`Io`](hdmf_build::ErrorKind::Io), and
/// nothing is published.
pub fn convert_together(
    team: &dyn Team,
    source: &File,
    destination: impl AsRef<Path>,
    target: &dyn Target,
    options: &ConvertOptions,
) -> Result<Report> {
    let destination = destination.as_ref();
    let prepared = if options.resume {
        Err(Error::unsupported("a conversion by several ranks can't be resumed"))
    } else {
        Prepared::new(source, destination, target, options)
    };
    let prepared = prepared.map_err(|error| error.in_file(destination.display()));
    let Prepared { source, copying } = agree(team, prepared)?;
    let job = TeamJob { team, destination, target, options, resources: &copying.resources };
    let lay_out = |file: &File, report: &mut Report| {
        let workers = Workers::new(&copying.resources)?;
        let survey = copy::lay_out(&source, file, &copying, &workers, report)?;
        check_spares_all(&survey.outside_files, &absolute(destination)?)?;
        report.objects = survey.objects;
        report.notes.extend(survey.notes);
        Ok(survey.large_datasets)
    };
    let verify = |copy: &File| {
        if copying.verify { copy::verify_view(&source, copy, &copying) } else { Ok(Vec::new()) }
    };
    let mut report = Report { notes: source.notes(), ..Report::default() };
    job.run(&mut report, lay_out, |_| source.file().clone(), verify)?;
    Ok(report)
}

/// Makes a new file with a team, which appears whole or not at all. Every rank calls it with the
/// same arguments.
///
/// The first rank runs `lay_out`, which creates every object and returns the datasets that are to
/// be filled. Then each rank's `fill` is asked, from several threads, for the blocks that are its
/// share of those. No two ranks get parts of one chunk or shard.
///
/// # Errors
///
/// [`AlreadyExists`](hdmf_build::ErrorKind::AlreadyExists) if the destination exists and
/// overwriting wasn't asked for, [`Invalid`](hdmf_build::ErrorKind::Invalid) if `fill` gives values
/// that don't suit their block, and any error of `lay_out`, of `fill` or in writing. If any rank
/// fails, the others do with [`Io`](hdmf_build::ErrorKind::Io), and nothing is published.
pub fn create_together<T: Into<Array>>(
    team: &dyn Team,
    destination: impl AsRef<Path>,
    target: &dyn Target,
    options: &ConvertOptions,
    lay_out: impl FnOnce(&File) -> Result<Vec<ObjectPath>>,
    fill: impl Fn(&ObjectPath, &Block) -> Result<T> + Send + Sync + 'static,
) -> Result<()> {
    let job = TeamJob {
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
        let mut datasets = Vec::new();
        for path in lay_out(file)? {
            let dataset = file.dataset(path)?;
            let bytes = dataset.info().bytes();
            datasets.push(LargeDataset { path: dataset.path().clone(), bytes });
        }
        Ok(datasets)
    };
    let fill = Arc::new(move |path: &ObjectPath, block: &Block| fill(path, block).map(Into::into));
    let source = |layouts: &Layouts| Generated::file(job.destination, layouts, fill);
    job.run(&mut Report::default(), lay_out, source, |_| Ok(Vec::new()))
}
