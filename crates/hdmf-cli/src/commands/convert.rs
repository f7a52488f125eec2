//! `hdmf convert`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use hdmf::{Compression, ConvertOptions, Format, ObjectPath, Report, Result};

use super::Verdict;
use crate::progress::Bar;
use crate::{arguments, output};

/// Copy a file to another format or layout, keeping everything
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hdmf convert session.nwb session.zarr --verify
  hdmf convert session.zarr session.nwb --codec gzip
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
    /// keep, none, gzip[:N], zstd[:N], blosc-lz4[:N] or blosc-zstd[:N]
    #[arg(long, default_value = "keep")]
    codec: Compression,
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
        let mut options = ConvertOptions::default();
        (options.overwrite, options.resume, options.no_sync) =
            (self.overwrite, self.resume, self.no_sync);
        let copy = &mut options.copy;
        (copy.compression, copy.copy_external, copy.verify) =
            (self.codec, self.copy_external, self.verify);
        copy.chunks.extend(self.chunks);
        copy.shards.extend(self.shards);
        copy.keep_bits.extend(self.keep_bits);
        (copy.resources.threads, copy.resources.memory) =
            (self.threads.map(usize::from), self.memory);

        let bar = Bar::watch(&mut copy.resources);
        let format = self.format.unwrap_or_else(|| Format::for_name(&self.destination));
        crate::save::check_name(&self.destination, &format.to_string())?;
        let report = match self.mpi {
            true => with_mpi(&self.source, &self.destination, format, &options)?,
            false => Some(hdmf::convert(
                &crate::input::open(&self.source)?,
                &self.destination,
                format,
                &options,
            )?),
        };
        let Some(report) = report else { return Ok(Verdict::Fine) };
        drop(bar);
        output::diagnose_notes(&report.notes);
        let resumed = if report.bytes_resumed > 0 {
            format!(", resumed after {}", indicatif::HumanBytes(report.bytes_resumed))
        } else {
            String::new()
        };
        let verified = if self.verify { ", verified" } else { "" };
        let name = hdmf::location_of(&self.destination);
        output::print(|out| {
            Ok(writeln!(out, "{name}: {} objects in {format}{resumed}{verified}", report.objects)?)
        })
        .map(|()| Verdict::Fine)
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
    let source = hdmf::agree(&team, crate::input::open(source))?;
    Ok(Some(hdmf::convert_together(&team, &source, destination, format, options)?)
        .filter(|_| team.rank() == 0))
}

#[cfg(not(feature = "mpi"))]
fn with_mpi(_: &Path, _: &Path, _: Format, _: &ConvertOptions) -> Result<Option<Report>> {
    Err(hdmf::Error::unsupported("this build has no MPI; install it with `--features mpi`"))
}
