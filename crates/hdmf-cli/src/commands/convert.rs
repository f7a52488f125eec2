//! `hdmf convert`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use hdmf::{Compression, ConvertOptions, Forecast, Format, ObjectPath, Report, Result};

use crate::progress::Bar;
use crate::verdict::Verdict;
use crate::{arguments, input, output};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Preset {
    /// gzip, chunks of up to 10 MB, and the metadata in one place, as suits the DANDI archive
    Archive,
}

/// Copy a file to another format or layout, keeping everything
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf convert session.nwb session.zarr --verify
  hdmf convert session.zarr session.nwb --codec gzip
  hdmf convert raw.nwb packed.nwb --preset archive
  hdmf convert raw.nwb small.zarr --codec zstd --chunks /acquisition/probe/data=30000,64")]
pub(crate) struct Convert {
    /// The file or store to read
    #[arg(value_name = "SRC")]
    source: PathBuf,
    /// The file or store to write
    #[arg(value_name = "DST")]
    destination: PathBuf,
    /// hdf5, zarr2 or zarr3 [default: zarr3 if DST ends in .zarr, else hdf5]
    #[arg(long)]
    format: Option<Format>,
    /// keep, none, gzip[:N], zstd[:N], blosc-lz4[:N] or blosc-zstd[:N] [default: keep]
    #[arg(long)]
    codec: Option<Compression>,
    /// Choose chunks and codecs for a purpose, and verify the copy; other flags outrank it
    #[arg(long, value_enum)]
    preset: Option<Preset>,
    /// Print each change of storage and an estimated size, but write nothing
    #[arg(long, conflicts_with = "mpi")]
    dry_run: bool,
    /// Give a dataset another chunk shape; may be repeated
    #[arg(long, value_name = "PATH=A,B", value_parser = arguments::path_and_shape)]
    chunks: Vec<(ObjectPath, Vec<u64>)>,
    /// Group a dataset's chunks into shards of this shape, in Zarr v3; may be repeated
    #[arg(long, value_name = "PATH=A,B", value_parser = arguments::path_and_shape)]
    shards: Vec<(ObjectPath, Vec<u64>)>,
    /// LOSSY: round a floating-point dataset to N bits of mantissa; may be repeated
    #[arg(long, value_name = "PATH=N", value_parser = arguments::path_and_bits)]
    keep_bits: Vec<(ObjectPath, u8)>,
    /// Copy what external links lead to, so that DST stands alone
    #[arg(long)]
    copy_external: bool,
    /// The number of threads [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The memory for data in flight, such as 256MiB [default: 32MiB a thread, at least 64MiB]
    #[arg(long, value_name = "SIZE", value_parser = arguments::size)]
    memory: Option<u64>,
    /// Replace DST if it is a data file or a store
    #[arg(long)]
    overwrite: bool,
    /// Read the copy back and compare it with SRC before it takes DST's name
    #[arg(long)]
    verify: bool,
    /// Continue a conversion that was interrupted
    #[arg(long)]
    resume: bool,
    /// Don't wait for the disk; a power cut soon afterwards may damage DST
    #[arg(long)]
    no_sync: bool,
    /// Share the work among the ranks of an MPI job: mpirun -n 4 hdmf convert --mpi SRC DST
    #[arg(long)]
    mpi: bool,
}

impl Convert {
    pub(super) fn run(self) -> Result<Verdict> {
        let mut options = self.options();
        let bar = Bar::watch(&mut options.copy.resources);
        let format = self.format.unwrap_or_else(|| Format::for_name(&self.destination));
        hdmf::check_name(&self.destination, &format.to_string())?;
        if self.dry_run {
            let forecast = hdmf::forecast(&input::open(&self.source)?, format, &options)?;
            return self.print_forecast(&forecast, format);
        }
        let report = if self.mpi {
            with_mpi(&self.source, &self.destination, format, &options)?
        } else {
            let source = input::open(&self.source)?;
            Some(hdmf::convert(&source, &self.destination, format, &options)?)
        };
        drop(bar);

        if let Some(report) = report {
            output::diagnose_notes(&report.notes);
            output::print(|out| Ok(writeln!(out, "{}", self.summary(&report, format))?))?;
        }
        Ok(Verdict::Fine)
    }

    fn options(&self) -> ConvertOptions {
        let mut options = match self.preset {
            Some(Preset::Archive) => ConvertOptions::archive(),
            None => ConvertOptions::default(),
        };
        options.overwrite = self.overwrite;
        options.resume = self.resume;
        options.no_sync = self.no_sync;

        let copy = &mut options.copy;
        copy.compression = self.codec.clone().unwrap_or_default();
        if let Some(archive) = &mut copy.archive {
            archive.keeps_codecs = self.codec == Some(Compression::Keep);
        }
        copy.copy_external = self.copy_external;
        copy.verify |= self.verify;
        copy.chunks.extend(self.chunks.iter().cloned());
        copy.shards.extend(self.shards.iter().cloned());
        copy.keep_bits.extend(self.keep_bits.iter().cloned());
        copy.resources.threads = self.threads.map(usize::from);
        copy.resources.memory = self.memory.or(copy.resources.memory);
        options
    }

    fn print_forecast(&self, forecast: &Forecast, format: Format) -> Result<Verdict> {
        let name = hdmf::location_of(&self.destination);
        let size = indicatif::DecimalBytes(forecast.estimated_bytes);
        let changed = output::counted(forecast.changes.len(), "dataset");
        output::print(|out| {
            output::write_lines(out, &forecast.changes)?;
            Ok(writeln!(
                out,
                "{name}: {changed} would change, for an estimated size of {size} in {format}"
            )?)
        })?;
        output::diagnose_notes(&forecast.notes);
        output::diagnose("note", "this was a dry run, so nothing was written");
        Ok(Verdict::Fine)
    }

    fn summary(&self, report: &Report, format: Format) -> String {
        let name = hdmf::location_of(&self.destination);
        let mut summary = format!("{name}: {} objects in {format}", report.objects);
        if report.bytes_resumed > 0 {
            summary += &format!(", resumed after {}", indicatif::HumanBytes(report.bytes_resumed));
        }
        if self.verify || self.preset.is_some() {
            summary += ", verified";
        }
        summary
    }
}

/// Gives the report on the first rank only, so that it is printed once.
#[cfg(feature = "mpi")]
fn with_mpi(
    source: &Path,
    destination: &Path,
    format: Format,
    options: &ConvertOptions,
) -> Result<Option<Report>> {
    use hdmf::Team;

    let team = hdmf::Mpi::world();
    let source = hdmf::agree(&team, input::open(source))?;
    let report = hdmf::convert_together(&team, &source, destination, format, options)?;
    Ok(if team.rank() == 0 { Some(report) } else { None })
}

#[cfg(not(feature = "mpi"))]
fn with_mpi(_: &Path, _: &Path, _: Format, _: &ConvertOptions) -> Result<Option<Report>> {
    Err(hdmf::Error::unsupported("this build has no MPI; install it with `--features mpi`"))
}
