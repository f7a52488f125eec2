//! Sequences of edits, made both on a file and on a simple model of it.

use std::collections::BTreeMap;
use std::path::Path;

use hdmf::common::{DynamicTable, NewColumn};
use hdmf::container::{Container, Data, Draft};
use hdmf::edit::{self, Assignment, EditOptions};
use hdmf::nwb::NwbFile;
use hdmf::{Entry, File, Format, Mode, OpenOptions, Reference, Result, Transaction};

use crate::{assert_no_findings, session};

const SAMPLES: usize = 4;
/// A table of one row, each of whose columns refers to a series.
const PINS: &str = "/analysis/pins";
const SERIES_PATHS: [&str; 5] =
    ["/acquisition/a", "/acquisition/ab", "/acquisition/c", "/analysis/a", "/analysis/longer name"];
const PIN_NAMES: [&str; 3] = ["first", "second", "third"];

/// One step of a sequence. Any three bytes are one: what to do, and two choices for it.
pub type EditCode = [u8; 3];

/// What a file should hold.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct EditModel {
    /// The value of `/general/lab`.
    pub lab: Option<String>,
    /// The value of `/general/keywords`.
    pub keywords: Option<Vec<String>>,
    /// The series, by their paths.
    pub series: BTreeMap<String, SeriesModel>,
    /// The columns of the table `/analysis/pins` in order, each with the path that it refers to.
    pub pins: Vec<(String, String)>,
}

/// What a series should hold.
#[derive(Debug, Clone, PartialEq)]
pub struct SeriesModel {
    /// Its object id.
    pub id: String,
    /// Its description.
    pub description: String,
    /// Its samples.
    pub data: Vec<i32>,
    /// The series whose timestamps it links to.
    pub clock: Option<String>,
}

impl EditModel {
    fn read(nwb: &NwbFile) -> Result<Self> {
        let mut series = BTreeMap::new();
        for group in ["/acquisition", "/analysis"] {
            for (name, _) in nwb.file().group(group)?.children()? {
                let path = format!("{group}/{name}");
                if path != PINS {
                    series.insert(path.clone(), SeriesModel::read(&nwb.get(&path)?)?);
                }
            }
        }
        let table: DynamicTable = nwb.get(PINS)?;
        let mut pins = Vec::new();
        for name in table.column_names()? {
            let target = table.value::<Reference>(&name)?.to_string();
            pins.push((name, target));
        }
        let lab = nwb.optional_value("general/lab")?;
        Ok(Self { lab, keywords: nwb.optional_values("general/keywords")?, series, pins })
    }

    fn targets(&mut self) -> impl Iterator<Item = &mut String> {
        let clocks = self.series.values_mut().filter_map(|series| series.clock.as_mut());
        clocks.chain(self.pins.iter_mut().map(|(_, target)| target))
    }

    fn pin(&self, name: &str) -> Option<usize> {
        self.pins.iter().position(|(known, _)| known == name)
    }
}

impl SeriesModel {
    fn read(series: &Container) -> Result<Self> {
        let clock = match series.file().source().entry(&series.path().join("timestamps"))? {
            Some(Entry::Link(link)) => link.path().parent().map(|path| path.to_string()),
            _ => None,
        };
        assert_eq!(series.values::<f64>("timestamps")?.len(), SAMPLES);
        Ok(Self {
            id: series.value("@object_id")?,
            description: series.value("@description")?,
            data: series.values("data")?,
            clock,
        })
    }
}

/// Creates a file, edits it, and asserts along the way that it agrees with the model, which it gives.
pub fn run_edits(path: &Path, format: Format, codes: &[EditCode]) -> Result<EditModel> {
    hdmf::create(path, format, |file| {
        session(file)?.analysis().add(DynamicTable::builder("pins", "Pins.").ids(vec![0]))
    })?;
    let mut run = Run::open(path, EditModel::default())?;
    for &[action, first, second] in codes {
        match action % 20 {
            0 => run.nwb.file().flush()?,
            1 | 2 => run.begin_or_commit()?,
            3 => run.roll_back()?,
            4 => run = Run::open(path, run.close()?)?,
            action => run.edit(action, first.into(), second.into())?,
        }
        assert_eq!(
            EditModel::read(&run.nwb)?,
            run.model,
            "{format:?}, after action {}",
            action % 20
        );
    }
    let model = run.close()?;
    let file = hdmf::open(path)?;
    assert_eq!(EditModel::read(&NwbFile::view(&file)?)?, model, "{format:?}, reopened");
    assert_no_findings(&file)?;
    Ok(model)
}

struct Run {
    nwb: NwbFile,
    model: EditModel,
    /// The open transaction, with the model as it was when that began.
    open: Option<(Transaction, EditModel)>,
}

impl Run {
    fn open(path: &Path, model: EditModel) -> Result<Self> {
        let nwb = NwbFile::view(&OpenOptions::new(Mode::Edit).open(path)?)?;
        Ok(Self { nwb, model, open: None })
    }

    fn close(mut self) -> Result<EditModel> {
        self.roll_back()?;
        self.nwb.file().clone().close()?;
        Ok(self.model)
    }

    fn begin_or_commit(&mut self) -> Result<()> {
        match self.open.take() {
            Some((transaction, _)) => transaction.commit()?,
            None => self.open = Some((self.nwb.file().begin()?, self.model.clone())),
        }
        Ok(())
    }

    fn roll_back(&mut self) -> Result<()> {
        if let Some((transaction, before)) = self.open.take() {
            transaction.roll_back()?;
            self.model = before;
        }
        Ok(())
    }

    fn edit(&mut self, action: u8, first: usize, second: usize) -> Result<()> {
        let file = self.nwb.file().clone();
        let any_path = SERIES_PATHS[second % SERIES_PATHS.len()];
        let present = self.model.series.keys().nth(first % self.model.series.len().max(1)).cloned();
        let text = "é=[7], ".repeat(second % 40);
        match (action, present) {
            (5, _) => {
                set(&file, "/general/lab", &text)?;
                self.model.lab = Some(text);
            }
            (6, _) => {
                let keywords: Vec<_> =
                    (0..=first % 4).map(|at| format!("k{}", at + second)).collect();
                set(&file, "/general/keywords", &format!("{keywords:?}"))?;
                self.model.keywords = Some(keywords);
            }
            (7 | 8, _) | (_, None) => self.add(any_path, None)?,
            (9, Some(path)) => {
                let clock = self.model.series[&path].clock.clone().unwrap_or(path);
                self.add(any_path, Some(clock))?;
            }
            (10, Some(path)) => {
                set(&file, &format!("{path}@description"), &text)?;
                self.model.series.entry(path).and_modify(|series| series.description = text);
            }
            (11, Some(path)) => {
                let data = vec![-(second as i32); SAMPLES];
                set(&file, &format!("{path}/data"), &format!("{data:?}"))?;
                self.model.series.entry(path).and_modify(|series| series.data = data);
            }
            (12, Some(path)) => {
                let at = second % SAMPLES;
                let value = second as i32;
                self.nwb.field(&format!("{path}/data")).overwrite(&[at as u64], vec![value])?;
                self.model.series.entry(path).and_modify(|series| series.data[at] = value);
            }
            (13 | 14, Some(path)) => self.remove(&path),
            (15 | 16, Some(path)) => self.rename(&path, any_path),
            (17 | 18, Some(path)) => self.toggle_pin(PIN_NAMES[second % PIN_NAMES.len()], path)?,
            (_, Some(_)) => self.rename_pin(PIN_NAMES[second % PIN_NAMES.len()])?,
        }
        Ok(())
    }

    fn add(&mut self, path: &str, clock: Option<String>) -> Result<()> {
        if self.model.series.contains_key(path) {
            return Ok(());
        }
        let timestamps = match &clock {
            Some(clock) => Data::link_to_path(format!("{clock}/timestamps")),
            None => Vec::from_iter((0..SAMPLES).map(|at| at as f64)).into(),
        };
        let data = vec![0; SAMPLES];
        let draft =
            Draft::new("core", "TimeSeries").set("data", data.clone()).set("data/unit", "m");
        self.nwb.set(path, draft.set("@description", "New.").set("timestamps", timestamps))?;
        let id = self.nwb.get::<Container>(path)?.value("@object_id")?;
        self.model
            .series
            .insert(path.into(), SeriesModel { id, description: "New.".into(), data, clock });
        Ok(())
    }

    fn remove(&mut self, path: &str) {
        let is_needed = self.model.targets().any(|target| target == path);
        let outcome = edit::remove(self.nwb.file(), [path], &EditOptions::default());
        assert_eq!(outcome.is_err(), is_needed, "{outcome:?}");
        if !is_needed {
            self.model.series.remove(path);
        }
    }

    fn rename(&mut self, from: &str, to: &str) {
        let is_taken = self.model.series.contains_key(to);
        let outcome = edit::rename(self.nwb.file(), from, to, &EditOptions::default());
        assert_eq!(outcome.is_err(), is_taken, "{outcome:?}");
        if !is_taken && let Some(series) = self.model.series.remove(from) {
            self.model.series.insert(to.into(), series);
            for target in self.model.targets().filter(|target| *target == from) {
                to.clone_into(target);
            }
        }
    }

    fn toggle_pin(&mut self, name: &str, target: String) -> Result<()> {
        if let Some(position) = self.model.pin(name) {
            edit::remove(self.nwb.file(), [format!("{PINS}/{name}")], &EditOptions::default())?;
            self.model.pins.remove(position);
        } else {
            let column = NewColumn::new(name, "A pin.", vec![Reference::to(target.as_str())]);
            self.nwb.get::<DynamicTable>(PINS)?.add_column(column)?;
            self.model.pins.push((name.into(), target));
        }
        Ok(())
    }

    fn rename_pin(&mut self, new: &str) -> Result<()> {
        if self.model.pin(new).is_none()
            && let Some((name, _)) = self.model.pins.first_mut()
        {
            let options = EditOptions::default();
            edit::rename(
                self.nwb.file(),
                format!("{PINS}/{name}"),
                format!("{PINS}/{new}"),
                &options,
            )?;
            new.clone_into(name);
        }
        Ok(())
    }
}

fn set(file: &File, target: &str, value: &str) -> Result<()> {
    edit::set(file, &[Assignment::spelled(target, value)], &EditOptions::default())?;
    Ok(())
}
