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
    pub fn create(self, file: &File) -> Result<NwbFile> {
        TypedFile::new(file).create(self)
    }
}

/// The `…_or_new` methods give a table that the file has, and otherwise add it empty.
impl NwbFile {
    /// Starts a file that is created now, and whose times count from `start`.
    pub fn session(identifier: &str, description: &str, start: DateTime) -> NwbFileBuilder {
        Self::builder(DateTime::now(), identifier, description, start, start)
    }

    /// The root of an open file. It reads the root's type and nothing else.
    ///
    /// # Errors
    ///
    /// It fails if the root is no `NWBFile`, and says so if that is because the file is of NWB 1.
    pub fn view(file: &File) -> Result<Self> {
        TypedFile::new(file).root().cast().map_err(|error| match nwb_1_cause(file) {
            Some(cause) => Error::new(error.kind(), cause).in_file(file.location()),
            None => error,
        })
    }

    pub(crate) fn or_new<B: Builder>(
        &self,
        path: &str,
        new: impl FnOnce() -> Result<B>,
    ) -> Result<B::View> {
        member_or_new(self, path, || Ok(new()?.into_draft()))
    }

    /// The processing module called `name`, which is added if the file has none.
    pub fn module_or_new(&self, name: &str, description: &str) -> Result<ProcessingModule> {
        let path = self.locate(self.path().join("processing").child(name))?;
        let field = format!("processing/{}", path.name());
        self.or_new(&field, || Ok(ProcessingModule::builder(name, description)))?.cast()
    }

    /// The table of trials.
    pub fn trials_or_new(&self) -> Result<TimeIntervals> {
        self.or_new("intervals/trials", || {
            Ok(TimeIntervals::builder("trials", "experimental trials"))
        })
    }

    /// The table of epochs.
    pub fn epochs_or_new(&self) -> Result<TimeIntervals> {
        self.or_new("intervals/epochs", || {
            Ok(TimeIntervals::builder("epochs", "experimental epochs"))
        })
    }

    /// The table of spans to leave out of analysis.
    pub fn invalid_times_or_new(&self) -> Result<TimeIntervals> {
        self.or_new("intervals/invalid_times", || {
            Ok(TimeIntervals::builder("invalid_times", "spans to leave out"))
        })
    }

    /// The table of sorted units.
    pub fn units_or_new(&self) -> Result<Units> {
        self.or_new("units", || Ok(Units::builder("sorted units")))
    }

    /// The table of extracellular electrodes. Under a schema from before NWB 2.9 it is stored as a
    /// plain `DynamicTable`, with the columns that that version requires.
    pub fn electrodes_or_new(&self) -> Result<ElectrodesTable> {
        self.or_new("general/extracellular_ephys/electrodes", || {
            Ok(ElectrodesTable::builder("extracellular electrodes"))
        })
    }

    /// Starts adding trials. Each row needs `start_time` and `stop_time`.
    pub fn trials_writer(&self) -> Result<TableWriter> {
        self.trials_or_new()?.writer()
    }

    /// Starts adding epochs. Each row needs `start_time` and `stop_time`.
    pub fn epochs_writer(&self) -> Result<TableWriter> {
        self.epochs_or_new()?.writer()
    }

    /// Starts adding units, whose `electrodes` are positions in the file's table of electrodes.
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
    pub fn electrodes_writer(&self) -> Result<TableWriter> {
        self.electrodes_or_new()?.writer()?.unique_ids()
    }

    /// Picks electrodes by position, for the channels of a recording.
    pub fn electrode_region(
        &self,
        rows: impl Into<Index>,
        description: &str,
    ) -> Result<DynamicTableRegionBuilder> {
        Ok(self
            .get::<DynamicTable>("general/extracellular_ephys/electrodes")?
            .region(rows, description))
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
    pub fn spike_times_of(&self, row: u64) -> Result<Vec<f64>> {
        self.column("spike_times")?.list(row)
    }
}
