//! What was found in one file or in many.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use hdmf_build::{Error, ObjectPath};

use crate::finding::{Finding, Level};

/// What was found in one file or in many.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// The findings, in the order of the files.
    pub findings: Vec<Finding>,
    /// Which checks couldn't be made and why, as sentences.
    pub skipped: BTreeSet<String>,
    /// The number of files.
    pub files: usize,
    /// With the config for DANDI, the files whose upload it would refuse.
    pub refused: Option<Vec<String>>,
    /// The files that have each identifier.
    pub(crate) identifiers: BTreeMap<String, Vec<String>>,
}

/// A finding that is the same in one or more files.
#[derive(Debug)]
#[non_exhaustive]
pub struct Folded<'a> {
    /// The finding in the first of them.
    pub finding: &'a Finding,
    /// The files.
    pub files: Vec<&'a str>,
}

/// The last part of a path or a URL.
fn base_name(file: &str) -> &str {
    file.trim_end_matches('/').rsplit(['/', std::path::MAIN_SEPARATOR]).next().unwrap_or(file)
}

impl Inspection {
    pub(crate) fn add_failure(
        &mut self,
        check: &str,
        file: &str,
        path: &ObjectPath,
        error: &Error,
    ) {
        let message = match error.object().filter(|object| *object != path.as_str()) {
            Some(object) => format!("{object}: {}", error.cause()),
            None => error.cause().to_owned(),
        };
        self.findings.push(Finding::new(Level::Error, check, file, path, message));
    }

    /// Adds the inspection of further files.
    pub fn extend(&mut self, other: Self) {
        self.findings.extend(other.findings);
        self.skipped.extend(other.skipped);
        self.files += other.files;
        if let Some(refused) = other.refused {
            self.refused.get_or_insert_default().extend(refused);
        }
        for (identifier, files) in other.identifiers {
            self.identifiers.entry(identifier).or_default().extend(files);
        }
    }

    /// Adds a finding for each identifier that several files share. Call it once, after the last file.
    pub fn check_across_files(&mut self) {
        for (identifier, files) in std::mem::take(&mut self.identifiers) {
            let [_, .., last] = &files[..] else { continue };
            let names: Vec<_> = files.iter().map(|file| base_name(file)).collect();
            let message = format!(
                "the identifier {identifier:?} is shared by {}; give each file its own, such as a UUID",
                names.join(", ")
            );
            let root = ObjectPath::root();
            let mut finding =
                Finding::new(Level::Critical, "check_unique_identifiers", last, &root, message);
            finding.object_type = Some("NWBFile".into());
            let arguments = vec!["/identifier=IDENTIFIER".to_owned()];
            finding.remedy = Some(crate::finding::Remedy { command: "set", arguments });
            self.findings.push(finding);
        }
    }

    /// The highest level among the findings, if there are any.
    pub fn worst(&self) -> Option<Level> {
        self.findings.iter().map(|finding| finding.level).max()
    }

    /// The findings from the highest level down, with those folded that are the same in several files.
    pub fn folded(&self) -> Vec<Folded<'_>> {
        let mut folded = Vec::<Folded<'_>>::new();
        let mut places = HashMap::new();
        for finding in &self.findings {
            let key =
                (finding.level, &finding.check, &finding.path, &finding.message, &finding.remedy);
            let place = *places.entry(key).or_insert(folded.len());
            if place == folded.len() {
                folded.push(Folded { finding, files: Vec::new() });
            }
            let files = &mut folded[place].files;
            if files.last() != Some(&finding.file.as_str()) {
                files.push(&finding.file);
            }
        }
        folded.sort_by_key(|Folded { finding, .. }| {
            (std::cmp::Reverse((finding.level, finding.is_severe)), &finding.check)
        });
        folded
    }
}
