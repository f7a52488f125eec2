//! Refusing an edit that leaves a file with a fault that it didn't have.

use std::collections::HashMap;

use hdmf_build::{Error, ObjectPath, Result};
use hdmf_validate::support::{Focus, findings};
use hdmf_validate::{Finding, FindingKind, Severity};

use crate::rehearsal::Rehearsal;

const MOST_NAMED: usize = 20;

/// The warnings that are refused too, since PyNWB fails on such a file or overlooks the object.
const GRAVE_WARNINGS: [FindingKind; 6] = [
    FindingKind::UnknownMember,
    FindingKind::FixedValue,
    FindingKind::NotALink,
    FindingKind::UnusedData,
    FindingKind::Timing,
    FindingKind::ListedIndex,
];

/// What makes a finding after an edit the same as one before it.
#[derive(PartialEq, Eq, Hash)]
struct Fault {
    kind: FindingKind,
    path: ObjectPath,
    attribute: Option<String>,
    message: Option<String>,
}

impl Rehearsal<'_> {
    /// Checks the objects that got values, and those that depend on them.
    pub(crate) fn review_values(&self, focus: &Focus) -> Result<()> {
        self.review(Some(focus), &Clone::clone)
    }

    /// Checks the whole file. `present_path` tells where an object is now.
    pub(crate) fn review_tree(
        &self,
        present_path: &dyn Fn(&ObjectPath) -> ObjectPath,
    ) -> Result<()> {
        self.review(None, present_path)
    }

    fn review(
        &self,
        focus: Option<&Focus>,
        present_path: &dyn Fn(&ObjectPath) -> ObjectPath,
    ) -> Result<()> {
        let mut found = findings(&self.after, &self.schema, focus);
        found.retain(|finding| {
            finding.severity() == Severity::Error || GRAVE_WARNINGS.contains(&finding.kind)
        });
        self.options.check_cancelled()?;
        if found.is_empty() {
            return Ok(());
        }
        // Messages hold paths, names and counts, which change when objects move or go.
        let fault = |finding: &Finding, path| Fault {
            kind: finding.kind,
            path,
            attribute: finding.attribute.clone(),
            message: focus.map(|_| finding.message.clone()),
        };
        let mut known = HashMap::<_, usize>::new();
        for finding in findings(self.before, &self.schema, focus) {
            *known.entry(fault(&finding, present_path(&finding.path))).or_default() += 1;
        }
        let mut added = Vec::new();
        for finding in found {
            match known.get_mut(&fault(&finding, finding.path.clone())) {
                Some(count @ 1..) => *count -= 1,
                _ => added.push(format!("{}: {}", finding.location(), finding.message)),
            }
        }
        if added.is_empty() {
            return Ok(());
        }
        Err(Error::invalid(format!("the edit would make the file invalid: {}", listed(&added))))
    }
}

/// Joins the first items, and counts the rest.
pub(crate) fn listed(items: &[String]) -> String {
    let (named, others) = items.split_at(items.len().min(MOST_NAMED));
    match others.len() {
        0 => named.join("; "),
        count => format!("{}; and {count} more", named.join("; ")),
    }
}
