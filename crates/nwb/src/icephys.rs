//! The tables that group intracellular recordings, each pointing into the one before.

use hdmf_build::{Error, Result};
use hdmf_common::{Row, row};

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
    pub fn intracellular_recordings_or_new(&self) -> Result<IntracellularRecordingsTable> {
        self.or_new(&path("intracellular_recordings"), || {
            Ok(IntracellularRecordingsTable::builder())
        })
    }

    /// The table of recordings made at one time. Each row lists its `recordings` by position.
    pub fn simultaneous_recordings_or_new(&self) -> Result<SimultaneousRecordingsTable> {
        self.or_new(&path("simultaneous_recordings"), || {
            Ok(SimultaneousRecordingsTable::builder(
                "recordings made at one time",
                &self.intracellular_recordings_or_new()?,
            ))
        })
    }

    /// The table of sequences. Each row has `simultaneous_recordings` and a `stimulus_type`.
    pub fn sequential_recordings_or_new(&self) -> Result<SequentialRecordingsTable> {
        self.or_new(&path("sequential_recordings"), || {
            Ok(SequentialRecordingsTable::builder(
                "recordings made in sequence",
                &self.simultaneous_recordings_or_new()?,
            ))
        })
    }

    /// The table of runs. Each row lists its `sequential_recordings`.
    pub fn repetitions_or_new(&self) -> Result<RepetitionsTable> {
        self.or_new(&path("repetitions"), || {
            Ok(RepetitionsTable::builder(
                "runs of sequences",
                &self.sequential_recordings_or_new()?,
            ))
        })
    }

    /// The table of conditions. Each row lists its `repetitions`.
    pub fn experimental_conditions_or_new(&self) -> Result<ExperimentalConditionsTable> {
        self.or_new(&path("experimental_conditions"), || {
            Ok(ExperimentalConditionsTable::builder(
                "runs by condition",
                &self.repetitions_or_new()?,
            ))
        })
    }
}

impl IntracellularElectrode {
    /// The row for a whole stimulus and its response on this electrode. One of the two may be absent.
    pub fn recording(
        &self,
        stimulus: Option<&PatchClampSeries>,
        response: Option<&PatchClampSeries>,
    ) -> Result<Row> {
        let either = stimulus
            .or(response)
            .ok_or_else(|| Error::invalid("a recording needs a stimulus or a response"));
        let either = self.locate(either)?;
        if let Some((stimulus, response)) = stimulus.zip(response) {
            for (given, answers) in [
                ("CurrentClampStimulusSeries", "VoltageClampSeries"),
                ("VoltageClampStimulusSeries", "CurrentClampSeries"),
            ] {
                if stimulus.is_a(given)? && response.is_a(answers)? {
                    return response.locate(Err(Error::invalid(format!(
                        "a {answers} is no response to a {given}"
                    ))));
                }
            }
        }
        let samples = |series: Option<&PatchClampSeries>| {
            series.map_or_else(|| Ok(Samples::missing(either)), |series| Samples::all_of(series))
        };
        Ok(
            row! { "electrodes/electrode": self, "stimuli/stimulus": samples(stimulus)?, "responses/response": samples(response)? },
        )
    }
}
