//! The tables that group intracellular recordings, each pointing into the one before.

use hdmf_build::{Error, Result};
use hdmf_common::Row;

use crate::{
    ExperimentalConditionsTable, IntracellularElectrode, IntracellularRecordingsTable, NwbFile,
    PatchClampSeries, RepetitionsTable, Samples, SequentialRecordingsTable,
    SimultaneousRecordingsTable,
};

fn path(table: &str) -> String {
    format!("general/intracellular_ephys/{table}")
}

impl NwbFile {
    /// The table of stimuli with their responses. [`IntracellularElectrode::recording`] makes its rows.
    ///
    /// # Errors
    ///
    /// `NotFound` if the file's schema is too old for this table. `ReadOnly` if the table must be
    /// added and the file can't be changed, and `Invalid` if an object of another type has its
    /// place.
    pub fn intracellular_recordings_or_new(&self) -> Result<IntracellularRecordingsTable> {
        self.or_new(&path("intracellular_recordings"), || {
            Ok(IntracellularRecordingsTable::builder())
        })
    }

    /// The table of recordings made at one time. Each row lists its `recordings` by position.
    ///
    /// # Errors
    ///
    /// Those of [`Self::intracellular_recordings_or_new`], for this table and for those that it
    /// points into.
    pub fn simultaneous_recordings_or_new(&self) -> Result<SimultaneousRecordingsTable> {
        self.or_new(&path("simultaneous_recordings"), || {
            let target = self.intracellular_recordings_or_new()?;
            Ok(SimultaneousRecordingsTable::builder("recordings made at one time", &target))
        })
    }

    /// The table of sequences. Each row has `simultaneous_recordings` and a `stimulus_type`.
    ///
    /// # Errors
    ///
    /// Those of [`Self::intracellular_recordings_or_new`], for this table and for those that it
    /// points into.
    pub fn sequential_recordings_or_new(&self) -> Result<SequentialRecordingsTable> {
        self.or_new(&path("sequential_recordings"), || {
            let target = self.simultaneous_recordings_or_new()?;
            Ok(SequentialRecordingsTable::builder("recordings made in sequence", &target))
        })
    }

    /// The table of runs. Each row lists its `sequential_recordings`.
    ///
    /// # Errors
    ///
    /// Those of [`Self::intracellular_recordings_or_new`], for this table and for those that it
    /// points into.
    pub fn repetitions_or_new(&self) -> Result<RepetitionsTable> {
        self.or_new(&path("repetitions"), || {
            let target = self.sequential_recordings_or_new()?;
            Ok(RepetitionsTable::builder("runs of sequences", &target))
        })
    }

    /// The table of conditions. Each row lists its `repetitions`.
    ///
    /// # Errors
    ///
    /// Those of [`Self::intracellular_recordings_or_new`], for this table and for those that it
    /// points into.
    pub fn experimental_conditions_or_new(&self) -> Result<ExperimentalConditionsTable> {
        self.or_new(&path("experimental_conditions"), || {
            let target = self.repetitions_or_new()?;
            Ok(ExperimentalConditionsTable::builder("runs by condition", &target))
        })
    }
}

impl IntracellularElectrode {
    /// The row for a whole stimulus and its response on this electrode. One of the two may be absent.
    ///
    /// # Errors
    ///
    /// `Invalid` if both are absent, or one is of a current clamp and the other of a voltage clamp.
    /// Otherwise those of [`Samples::all_of`].
    pub fn recording(
        &self,
        stimulus: Option<&PatchClampSeries>,
        response: Option<&PatchClampSeries>,
    ) -> Result<Row> {
        let Some(stand_in) = stimulus.or(response) else {
            return self.locate(Err(Error::invalid("a recording needs a stimulus or a response")));
        };
        if let (Some(stimulus), Some(response)) = (stimulus, response) {
            check_clamps_agree(stimulus, response)?;
        }
        let samples = |series: Option<&PatchClampSeries>| match series {
            Some(series) => Samples::all_of(series),
            None => Ok(Samples::missing(stand_in)),
        };
        Ok(Row::new()
            .with("electrodes/electrode", self)
            .with("stimuli/stimulus", samples(stimulus)?)
            .with("responses/response", samples(response)?))
    }
}

/// Each type of stimulus, with the type of series that can't be a response to it.
const MISMATCHED_CLAMPS: [(&str, &str); 2] = [
    ("CurrentClampStimulusSeries", "VoltageClampSeries"),
    ("VoltageClampStimulusSeries", "CurrentClampSeries"),
];

fn check_clamps_agree(stimulus: &PatchClampSeries, response: &PatchClampSeries) -> Result<()> {
    for (stimulus_type, response_type) in MISMATCHED_CLAMPS {
        if stimulus.is_a(stimulus_type)? && response.is_a(response_type)? {
            let cause = format!("a {response_type} is no response to a {stimulus_type}");
            return response.locate(Err(Error::invalid(cause)));
        }
    }
    Ok(())
}
