//! Questions over many files.

#[cfg(feature = "remote")]
mod on_server;
mod place;
pub(crate) mod search;
mod summary;

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use hdmf_build::support::side_by_side;
use hdmf_build::{Error, File, Result};
use hdmf_frame::{Combined, Query, Sources};
use hdmf_inspect::{Inspection, Inspector};

use self::place::{Address, Place};
use crate::open::OpenOptions;

/// Files on a server are mostly waited for, so this many are worked on at once.
const REMOTE_THREADS: usize = 32;

type Hook<T> = Arc<dyn Fn(T) -> Result<()> + Send + Sync>;

/// Files and stores that are worked on side by side, with the results in a fixed order.
///
/// ```
/// use hdmf::nwb::NwbFile;
/// use hdmf::{Files, Format, OpenOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # for name in ["day-1.nwb", "day-2.nwb"] {
/// #     let session = NwbFile::session(name, "Running.", "2024-01-31T09:30:00Z".parse()?);
/// #     hdmf::create(folder.path().join(name), Format::Hdf5, |file| session.create(file).map(drop))?;
/// # }
/// let files = Files::find([folder.path()], &OpenOptions::default());
/// assert_eq!(files.summary()?.preview(10)?.rows.len(), 2);
/// assert!(!files.inspect(&hdmf::inspect::Inspector::new())?.findings.is_empty());
/// # Ok::<(), hdmf::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Files {
    places: Arc<[Place]>,
    is_one_named: bool,
    options: OpenOptions,
    threads: usize,
    on_failure: Hook<Error>,
    on_progress: Hook<usize>,
    done: Arc<AtomicUsize>,
}

impl Files {
    /// The files at these paths or URLs.
    ///
    /// A folder, a folder in a bucket or a dandiset stands for the NWB files and stores at any depth
    /// in it, in the order of their names. One that can't be searched, or has none, counts as a file
    /// that can't be opened.
    pub fn find(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: &OpenOptions) -> Self {
        let mut places = Vec::new();
        let mut was_searched = false;
        for path in paths {
            let found = search::find(path.as_ref(), options);
            was_searched |= found.was_searched;
            places.extend(found.places);
        }
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let has_remote = places.iter().any(Place::is_remote);
        Self {
            is_one_named: !was_searched && places.len() == 1,
            places: places.into(),
            options: options.clone(),
            threads: if has_remote { REMOTE_THREADS.max(cores) } else { cores },
            on_failure: Arc::new(Err),
            on_progress: Arc::new(|_| Ok(())),
            done: Arc::default(),
        }
    }

    /// Works on this many files at once. By default it is one for each core, and more on a server.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Has a table or a summary tell `report` of each file that can't be read, and go on without it.
    ///
    /// An error of `report` ends the work, as such a file does by default. If a file fails after
    /// its first 16 MiB of rows, those stay in the table.
    pub fn on_failure(self, report: impl Fn(Error) -> Result<()> + Send + Sync + 'static) -> Self {
        Self { on_failure: Arc::new(report), ..self }
    }

    /// Tells `observe` how many files have been looked at, again and again. An error of it ends the work.
    pub fn on_progress(
        self,
        observe: impl Fn(usize) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self { on_progress: Arc::new(observe), ..self }
    }

    /// What results call each file: its path, or its URL without any secrets.
    pub fn names(&self) -> Vec<String> {
        self.places.iter().map(|place| place.name.clone()).collect()
    }

    /// Fails if a folder or a dandiset couldn't be searched.
    ///
    /// # Errors
    ///
    /// The error of the first such place, which would otherwise come when it is opened.
    pub fn check_found(&self) -> Result<()> {
        self.places.iter().try_for_each(|place| match &place.address {
            Address::Failed(failure) => Err(failure.error()),
            _ => Ok(()),
        })
    }

    /// Whether this is one file that was named itself, and not found in a folder.
    pub fn is_one_named(&self) -> bool {
        self.is_one_named
    }

    /// Runs `work` on the name of each file and on the outcome of opening it.
    pub fn map<R: Send + 'static, W>(&self, work: W) -> impl Iterator<Item = R> + Send + use<R, W>
    where
        W: Fn(&str, Result<File>) -> R + Send + Sync + 'static,
    {
        self.map_places(move |place, options| work(&place.name, place.open(options)))
    }

    /// The name of each file, with its bytes if those can be told. Nothing is opened.
    pub fn sizes(&self) -> impl Iterator<Item = (String, Result<Option<u64>>)> + use<> {
        self.map_places(|place, options| (place.name.clone(), place.size(options)))
    }

    fn map_places<R: Send + 'static, W>(
        &self,
        work: W,
    ) -> impl Iterator<Item = R> + Send + use<R, W>
    where
        W: Fn(&Place, &OpenOptions) -> R + Send + Sync + 'static,
    {
        let places = self.places.clone();
        let options = self.options.clone();
        let positions = (0..places.len()).collect();
        side_by_side(positions, self.threads, move |position| work(&places[position], &options))
    }

    /// The table at `path` in every file, as one table with a column `file`.
    ///
    /// Every file is looked at now, to learn the columns. The rows are read as they are written out.
    ///
    /// # Errors
    ///
    /// The kind is [`NotFound`](crate::ErrorKind::NotFound) if no file has the table or a column that
    /// is named, and [`Invalid`](crate::ErrorKind::Invalid) if no type holds a column of every file or
    /// the condition doesn't suit its columns. A file that can't be read or lacks the table goes to
    /// [`Self::on_failure`].
    pub fn table(&self, path: &str, query: &Query) -> Result<Combined> {
        Combined::of_tables(Arc::new(AsSources(self.clone())), path, query)
    }

    /// A row for each file: its session, its subject, its versions, its size, and counts of what it holds.
    ///
    /// # Errors
    ///
    /// Nothing is read until the rows are written out. A file that can't be read then goes to
    /// [`Self::on_failure`].
    pub fn summary(&self) -> Result<Combined> {
        let files = self.clone();
        let records =
            self.map_places(summary::record).enumerate().filter_map(move |(nth, record)| {
                let record =
                    record.map(Some).or_else(|error| (files.on_failure)(error).map(|()| None));
                (files.on_progress)(nth + 1).and(record).transpose()
            });
        Combined::of_records(&summary::COLUMNS, records)
    }

    /// Checks every file for best practice, and that no two share an identifier.
    ///
    /// # Errors
    ///
    /// Only an error of [`Self::on_progress`]. A file that can't be read is a finding.
    pub fn inspect(&self, inspector: &Inspector) -> Result<Inspection> {
        let inspector = inspector.clone();
        let inspect = move |place: &Place, options: &OpenOptions| {
            inspector.inspect_in(place.open(options).as_ref(), &*place.surroundings(options))
        };
        let mut inspection = Inspection::default();
        let mut seen = std::collections::HashSet::new();
        for (nth, (one, place)) in self.map_places(inspect).zip(self.places.iter()).enumerate() {
            // A file that is named twice doesn't share its identifier with itself.
            if seen.insert(place.identity()) {
                inspection.extend(one);
            }
            (self.on_progress)(nth + 1)?;
        }
        inspection.check_across_files();
        Ok(inspection)
    }
}

impl fmt::Debug for Files {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Files").field(&self.names()).finish()
    }
}

struct AsSources(Files);

impl Sources for AsSources {
    fn names(&self) -> Vec<String> {
        self.0.names()
    }

    fn threads(&self) -> usize {
        self.0.threads
    }

    fn open(&self, position: usize) -> Result<File> {
        self.0.places[position].open(&self.0.options)
    }

    fn advance(&self, done: Option<usize>) -> Result<()> {
        if let Some(done) = done {
            self.0.done.store(done, Ordering::Relaxed);
        }
        (self.0.on_progress)(self.0.done.load(Ordering::Relaxed))
    }

    fn fail(&self, error: Error) -> Result<()> {
        (self.0.on_failure)(error)
    }
}
