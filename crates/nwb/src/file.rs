//! Starting a file, and the tables and modules that most files have.

use hdmf_build::support::nwb_1_cause;
use hdmf_build::{Error, File, Index, Result};
use hdmf_common::{DynamicTable, DynamicTableRegionBuilder, Row, TableWriter};
use hdmf_container::support::member_or_new;
use hdmf_container::{Builder, DateTime, TypedFile, View};

use crate::{
    ElectrodeGroup, ElectrodesTable, NwbFile, NwbFileBuilder, ProcessingModule, TimeIntervals,
    Units,
};

impl NwbFileBuilder {
    /// Sets the moment from which all times in the file count, if that isn't the session's start.
    pub fn timestamps_reference_time(self, moment: DateTime) -> Self {
        self.set("timestamps_reference_time", moment)
    }

    /// Checks the session and writes it into an empty file, with the schema cached.
    ///
    /// # Errors
    ///
    /// `AlreadyExists` if the file has a root already, `Invalid` if the session would not validate,
    /// and `ReadOnly` if the file can't be changed.
    pub fn create(self, file: &File) -> Result<NwbFile> {
        TypedFile::new(file).create(self)
    }
}

const ELECTRODES: &str = "general/extracellular_ephys/electrodes";

/// The `…_or_new` methods give a table that the file has, and otherwise add it empty.
impl NwbFile {
    /// Starts a file that is created now, and whose times count from `start`.
    ///
    /// ```
    /// use nwb::{File, NwbFile};
    ///
    /// let start = "2024-01-31T09:30:00+01:00".parse()?;
    /// let nwb = NwbFile::session("run-1", "Wheel running.", start).create(&File::in_memory())?;
    /// assert_eq!(nwb.session_start_time()?, start);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn session(identifier: &str, description: &str, start: DateTime) -> NwbFileBuilder {
        Self::builder(DateTime::now(), identifier, description, start, start)
    }

    /// The root of an open file. It reads the root's type and nothing else.
    ///
    /// ```
    /// # use nwb::prelude::*;
    /// # use nwb::{File, NwbFile, TimeSeries};
    /// # let file = File::in_memory();
    /// # let nwb = NwbFile::session("run-1", "Running.", "2024-01-31T09:30:00Z".parse()?).create(&file)?;
    /// assert_eq!(NwbFile::view(&file)?.identifier()?, "run-1");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if the root is no `NWBFile`. The message says so if that is because the file is of
    /// NWB 1.
    pub fn view(file: &File) -> Result<Self> {
        TypedFile::new(file).root().cast().map_err(|error| match nwb_1_cause(file) {
            Some(cause) => {
                Error::new(error.kind(), cause).caused_by(error).in_file(file.location())
            }
            None => error,
        })
    }

    /// The member at `path`, which is added from `new` if it is absent.
    pub(crate) fn or_new<B: Builder>(
        &self,
        path: &str,
        new: impl FnOnce() -> Result<B>,
    ) -> Result<B::View> {
        member_or_new(self, path, || Ok(new()?.into_draft()))
    }

    /// The processing module called `name`, which is added if the file has none.
    ///
    /// ```
    /// # use nwb::prelude::*;
    /// # use nwb::{File, NwbFile, TimeSeries};
    /// # let file = File::in_memory();
    /// # let nwb = NwbFile::session("run-1", "Running.", "2024-01-31T09:30:00Z".parse()?).create(&file)?;
    /// let behavior = nwb.module_or_new("behavior", "What the animal did.")?;
    /// assert_eq!(nwb.module_or_new("behavior", "Not used.")?, behavior);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if `name` is no valid name, or belongs to an object of another type. `ReadOnly` if
    /// the module must be added and the file can't be changed.
    pub fn module_or_new(&self, name: &str, description: &str) -> Result<ProcessingModule> {
        let path = self.locate(self.path().join("processing").child(name))?;
        let field = format!("processing/{}", path.name());
        self.or_new(&field, || Ok(ProcessingModule::builder(name, description)))?.cast()
    }

    /// The table of trials.
    ///
    /// # Errors
    ///
    /// `ReadOnly` if the table must be added and the file can't be changed, and `Invalid` if an
    /// object of another type has its place.
    pub fn trials_or_new(&self) -> Result<TimeIntervals> {
        self.or_new("intervals/trials", || {
            Ok(TimeIntervals::builder("trials", "experimental trials"))
        })
    }

    /// The table of epochs.
    ///
    /// # Errors
    ///
    /// `ReadOnly` if the table must be added and the file can't be changed, and `Invalid` if an
    /// object of another type has its place.
    pub fn epochs_or_new(&self) -> Result<TimeIntervals> {
        self.or_new("intervals/epochs", || {
            Ok(TimeIntervals::builder("epochs", "experimental epochs"))
        })
    }

    /// The table of spans to leave out of analysis.
    ///
    /// # Errors
    ///
    /// `ReadOnly` if the table must be added and the file can't be changed, and `Invalid` if an
    /// object of another type has its place.
    pub fn invalid_times_or_new(&self) -> Result<TimeIntervals> {
        self.or_new("intervals/invalid_times", || {
            Ok(TimeIntervals::builder("invalid_times", "spans to leave out"))
        })
    }

    /// The table of sorted units.
    ///
    /// # Errors
    ///
    /// `ReadOnly` if the table must be added and the file can't be changed, and `Invalid` if an
    /// object of another type has its place.
    pub fn units_or_new(&self) -> Result<Units> {
        self.or_new("units", || Ok(Units::builder("sorted units")))
    }

    /// The table of extracellular electrodes. Under a schema from before NWB 2.9 it is stored as a
    /// plain `DynamicTable`, with the columns that that version requires.
    ///
    /// # Errors
    ///
    /// `ReadOnly` if the table must be added and the file can't be changed, and `Invalid` if an
    /// object of another type has its place.
    pub fn electrodes_or_new(&self) -> Result<ElectrodesTable> {
        self.or_new(ELECTRODES, || Ok(ElectrodesTable::builder("extracellular electrodes")))
    }

    /// Starts adding trials. Each row needs `start_time` and `stop_time`.
    ///
    /// ```
    /// # use nwb::prelude::*;
    /// # use nwb::{File, NwbFile, TimeSeries};
    /// # let file = File::in_memory();
    /// # let nwb = NwbFile::session("run-1", "Running.", "2024-01-31T09:30:00Z".parse()?).create(&file)?;
    /// let mut trials = nwb.trials_writer()?;
    /// trials.add_row(row! { start_time: 0.5, stop_time: 1.5 })?;
    /// trials.finish()?;
    /// assert_eq!(nwb.trials_or_new()?.len()?, 1);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::trials_or_new`] and [`DynamicTable::writer`].
    pub fn trials_writer(&self) -> Result<TableWriter> {
        self.trials_or_new()?.writer()
    }

    /// Starts adding epochs. Each row needs `start_time` and `stop_time`.
    ///
    /// # Errors
    ///
    /// Those of [`Self::epochs_or_new`] and [`DynamicTable::writer`].
    pub fn epochs_writer(&self) -> Result<TableWriter> {
        self.epochs_or_new()?.writer()
    }

    /// Starts adding units, whose `electrodes` are positions in the file's table of electrodes.
    ///
    /// # Errors
    ///
    /// Those of [`Self::units_or_new`] and [`DynamicTable::writer`].
    pub fn units_writer(&self) -> Result<TableWriter> {
        let writer = self.units_or_new()?.writer()?;
        Ok(match self.electrodes()? {
            Some(table) if writer.table().find("electrodes")?.is_none() => {
                writer.target_table("electrodes", &table)
            }
            _ => writer,
        })
    }

    /// Starts adding electrodes. [`ElectrodeGroup::electrode`] starts each row.
    ///
    /// # Errors
    ///
    /// Those of [`Self::electrodes_or_new`] and [`DynamicTable::writer`].
    pub fn electrodes_writer(&self) -> Result<TableWriter> {
        self.electrodes_or_new()?.writer()?.unique_ids()
    }

    /// Picks electrodes by position, for the channels of a recording.
    ///
    /// # Errors
    ///
    /// `NotFound` if the file has no table of electrodes. A row that it lacks is reported when the
    /// region is written.
    pub fn electrode_region(
        &self,
        rows: impl Into<Index>,
        description: &str,
    ) -> Result<DynamicTableRegionBuilder> {
        let electrodes: DynamicTable = self.get(ELECTRODES)?;
        Ok(electrodes.region(rows, description))
    }
}

impl ElectrodeGroup {
    /// The row of an electrode in this group, to which further cells can be added.
    pub fn electrode(&self, location: &str) -> Row {
        Row::new()
            .with("location", location)
            .with("group", self)
            .with("group_name", self.as_container().name())
    }
}

impl Units {
    /// When the unit in this row fired. It reads that unit's spikes only.
    ///
    /// ```
    /// # use nwb::prelude::*;
    /// # use nwb::{File, NwbFile, TimeSeries};
    /// # let file = File::in_memory();
    /// # let nwb = NwbFile::session("run-1", "Running.", "2024-01-31T09:30:00Z".parse()?).create(&file)?;
    /// let units = nwb.units_or_new()?;
    /// units.add_row(row! { spike_times: vec![0.1, 0.7] })?;
    /// assert_eq!(units.spike_times_of(0)?, [0.1, 0.7]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if the table has no `spike_times`, and `Invalid` if it has no such row.
    pub fn spike_times_of(&self, row: u64) -> Result<Vec<f64>> {
        self.column("spike_times")?.list(row)
    }
}
