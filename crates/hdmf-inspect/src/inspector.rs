//! The settings of an inspection, and running its checks on a file.

use std::collections::BTreeSet;

use hdmf_build::{Error, File, ObjectPath, Result};
use hdmf_container::TypedFile;
use hdmf_validate::Validator;

use crate::atlas::Atlas;
use crate::checks::{self, Check, OF_LIVING_SUBJECTS};
use crate::config::Config;
use crate::finding::{Finding, Level};
use crate::inspection::Inspection;
use crate::object::{Context, Object, Remark};
use crate::objects::{Objects, Reached};
use crate::surroundings::{OnDisk, Surroundings};
use crate::{dandi, schema_errors};

/// It is no check of one file, so choosing checks doesn't affect it.
const ACROSS_FILES: &str = "check_unique_identifiers";

/// Which checks are made, and at which levels. One inspector serves any number of files.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Inspector {
    config: Config,
    selected: Option<BTreeSet<String>>,
    ignored: BTreeSet<String>,
    threshold: Option<Level>,
    skips_validation: bool,
    atlas: Option<Atlas>,
    most_values: Option<u64>,
}

fn is_check(name: &str) -> bool {
    name == ACROSS_FILES || checks::all().any(|check| check.name == name)
}

fn known_names(names: impl IntoIterator<Item = impl Into<String>>) -> Result<BTreeSet<String>> {
    let names: BTreeSet<String> = names.into_iter().map(Into::into).collect();
    let Some(unknown) = names.iter().find(|name| !is_check(name)) else { return Ok(names) };
    let nearest = checks::all().min_by_key(|check| strsim::levenshtein(unknown, check.name));
    let nearest = nearest.map_or("", |check| check.name);
    Err(Error::invalid(format!("there is no check `{unknown}`; did you mean `{nearest}`?")))
}

impl Inspector {
    /// One that validates a file, and makes every check at its usual level.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives checks the levels of a config.
    pub fn config(self, config: Config) -> Self {
        Self { config, ..self }
    }

    /// Makes only these checks.
    ///
    /// # Errors
    ///
    /// The kind is [`Invalid`](hdmf_build::ErrorKind::Invalid) for a name that no check has.
    pub fn select(self, checks: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        Ok(Self { selected: Some(known_names(checks)?), ..self })
    }

    /// Leaves out these checks.
    ///
    /// # Errors
    ///
    /// The kind is [`Invalid`](hdmf_build::ErrorKind::Invalid) for a name that no check has.
    pub fn ignore(self, checks: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        Ok(Self { ignored: known_names(checks)?, ..self })
    }

    /// Leaves out the checks whose level, after the config, is below this one.
    pub fn threshold(self, level: Level) -> Self {
        Self { threshold: Some(level), ..self }
    }

    /// Doesn't validate files against their schema.
    pub fn skip_validation(self) -> Self {
        Self { skips_validation: true, ..self }
    }

    /// Takes the names of regions from this atlas. Without one, the three checks of regions are skipped.
    pub fn atlas(self, atlas: Atlas) -> Self {
        Self { atlas: Some(atlas), ..self }
    }

    /// Skips the checks that would read all of a dataset with more than this many elements.
    pub fn reading_at_most(self, elements: u64) -> Self {
        Self { most_values: Some(elements), ..self }
    }

    /// Whether a check that could make DANDI refuse a file is left out.
    pub fn is_partial(&self) -> bool {
        let is_critical = |check: &&Check| self.level_of(check) == Some(Level::Critical);
        self.skips_validation
            || checks::all().filter(is_critical).any(|check| !self.is_chosen(check))
    }

    fn level_of(&self, check: &Check) -> Option<Level> {
        self.config.levels.get(check.name).copied().unwrap_or(Some(check.level))
    }

    fn is_chosen(&self, check: &Check) -> bool {
        self.selected.as_ref().is_none_or(|selected| selected.contains(check.name))
            && !self.ignored.contains(check.name)
            && self.level_of(check) >= self.threshold
    }

    /// Inspects a file. What can't be read is a finding too, and stops no other check.
    pub fn inspect(&self, file: &File) -> Inspection {
        self.inspect_in(Ok(file), &OnDisk::of(file))
    }

    /// Inspects a file, or notes that it couldn't be opened.
    #[doc(hidden)]
    pub fn inspect_in(&self, file: Result<&File, &Error>, place: &dyn Surroundings) -> Inspection {
        let mut inspection = Inspection { files: 1, ..Inspection::default() };
        let unknown = self.config.levels.keys().filter(|name| !is_check(name));
        inspection
            .skipped
            .extend(unknown.map(|name| format!("the config names `{name}`, which is no check")));
        match file {
            Ok(file) => self.examine(file, place, &mut inspection),
            Err(error) => inspection.add_failure("open", place.name(), &ObjectPath::root(), error),
        }
        if self.config.is_for_dandi {
            // The archive holds a store to its rules for Zarr alone.
            let is_store = is_store_for_dandi(place);
            let blocks = |finding: &Finding| {
                let applies =
                    !is_store || finding.check == "open" || finding.check.starts_with("dandi");
                applies && finding.level >= Level::Critical
            };
            let is_refused = inspection.findings.iter().any(blocks);
            inspection.refused = Some(Vec::from_iter(is_refused.then(|| place.name().to_owned())));
        }
        inspection
    }

    fn examine(&self, file: &File, place: &dyn Surroundings, inspection: &mut Inspection) {
        let name = place.name();
        let root = ObjectPath::root();
        let mut validation = None;
        if !self.skips_validation {
            match Validator::new().validate(file) {
                Ok(report) => validation = Some(report),
                Err(error) => inspection.add_failure("validate", name, &root, &error),
            }
        }
        let typed = match &validation {
            Some(report) => TypedFile::with_catalog(file, report.catalog.clone()),
            None => TypedFile::new(file),
        };
        let objects = Objects::below(&typed.root());
        if let Some(report) = &validation {
            inspection.findings.extend(schema_errors::findings(report, &objects.typed, name));
        }
        for (path, error) in &objects.unreadable {
            inspection.add_failure("read", name, path, error);
        }

        let context = Context {
            root: typed.root(),
            objects: &objects.typed,
            surroundings: place,
            atlas: self.atlas.as_ref(),
            most_values: self.most_values,
        };
        let checks = self.checks_for(&context);
        for reached in &objects.typed {
            run(&checks, reached, &context, inspection);
        }
        // One that can't be read is reported by validation.
        if let Ok(Some(identifier)) = context.root.optional_value::<String>("identifier") {
            inspection.identifiers.insert(identifier, vec![name.to_owned()]);
        }
        if self.config.is_for_dandi
            && let Err(error) = add_rules_of_dandi(file, &objects, place, inspection)
        {
            inspection.add_failure("dandi", name, &root, &error);
        }
    }

    fn checks_for(&self, context: &Context<'_>) -> Vec<(&'static Check, Level)> {
        let chosen = checks::all().filter(|check| self.is_chosen(check));
        let mut checks: Vec<_> =
            chosen.filter_map(|check| Some((check, self.level_of(check)?))).collect();
        let is_of_the_living = |check: &Check| OF_LIVING_SUBJECTS.contains(&check.name);
        let subject = context.root.optional_value::<String>("general/subject/subject_id");
        let is_in_vitro = matches!(subject, Ok(Some(id)) if id.starts_with("protein"));
        if is_in_vitro
            && checks
                .iter()
                .any(|(check, level)| is_of_the_living(check) && *level == Level::Critical)
        {
            checks.retain(|(check, _)| !is_of_the_living(check));
        }
        checks
    }
}

fn run(
    checks: &[(&Check, Level)],
    reached: &Reached,
    context: &Context<'_>,
    inspection: &mut Inspection,
) {
    let file = context.surroundings.name();
    let path = &reached.path;
    let object = Object::new(reached, context);
    let type_name = match object.data_type().and(object.stored_type()) {
        Ok(stored) => stored.map(|stored| stored.name.clone()),
        Err(error) => return inspection.add_failure("read", file, path, &error),
    };
    for &(check, level) in checks {
        let applies = check.applies_to.map_or(Ok(true), |wanted| object.is_a(wanted));
        let outcome =
            applies.and_then(|applies| if applies { (check.run)(&object) } else { Ok(()) });
        for remark in object.remarks.take() {
            match remark {
                Remark::Fault(fault) => inspection.findings.push(Finding {
                    is_severe: fault.is_severe,
                    object_type: type_name.clone(),
                    remedy: fault.remedy,
                    ..Finding::new(level, check.name, file, path, fault.message)
                }),
                Remark::Skipped(reason) => {
                    inspection.skipped.insert(format!("{} was skipped, as {reason}", check.name));
                }
            }
        }
        if let Err(error) = outcome {
            inspection.add_failure(check.name, file, path, &error);
        }
    }
}

fn is_store_for_dandi(place: &dyn Surroundings) -> bool {
    place.is_store().unwrap_or_else(|| place.name().trim_end_matches('/').ends_with(".zarr"))
}

fn add_rules_of_dandi(
    file: &File,
    objects: &Objects,
    place: &dyn Surroundings,
    inspection: &mut Inspection,
) -> Result<()> {
    let breaches = if is_store_for_dandi(place) {
        dandi::of_store(file, place)?
    } else {
        Some(dandi::of_file(file, &objects.external_links, place)?)
    };
    let Some(breaches) = breaches else {
        inspection
            .skipped
            .insert("the depth of a store wasn't checked, as its server can't list it".into());
        return Ok(());
    };
    for (id, path, message) in breaches {
        inspection.findings.push(Finding::new(Level::Critical, id, place.name(), &path, message));
    }
    Ok(())
}
