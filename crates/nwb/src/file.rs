//! Starting a file, and the tables and modules that most files have.

use hdmf_build::{File, Index, Result};
use hdmf_common::{DynamicTable, DynamicTableRegionBuilder, Row, TableWriter};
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
    pub fn view(file: &File) -> Result<Self> {
        TypedFile::new(file).root().cast()
    }

    pub(crate) fn or_new<B: Builder>(
        &self,
        path: &str,
        new: impl FnOnce() -> Result<B>,
    ) -> Result<B::View> {
        if self.find(path)?.is_none() {
            self.set(path, new()?.into_draft())?;
        }
        hdmf_container::support::required_member(self, path)
    }

    /// The processing module called `name`, which is added if the file has none.
    pub fn module_or_new(&self, name: &str, description: &str) -> Result<ProcessingModule> {
        let found = self.processing().find(name)?;
        found
            .map_or_else(|| self.processing().add(ProcessingModule::builder(name, description)), Ok)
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

    /// The table of extracellular electrodes.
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
        Ok(self
            .electrodes()?
            .iter()
            .fold(writer, |writer, table| writer.target_table("electrodes", table)))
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
