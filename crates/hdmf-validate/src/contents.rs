//! Checks on every element: references, dates and ASCII text.

use hdmf_build::{Block, Charset, DataType, File, Reference, Texts, Values};
use hdmf_spec::DType;

use crate::FindingKind;
use crate::data::Data;
use crate::finding::Place;
use crate::rules::{TextRule, field_dtype};
use crate::run::Run;
use crate::scan::Tally;

/// The most bytes of a faulty text that a message shows.
const MOST_SHOWN: usize = 80;

impl Run<'_> {
    /// Checks each element against `dtypes`, which are those that the stored type satisfies.
    pub(crate) fn check_contents(&mut self, place: Place, data: Data, dtypes: &[&DType]) {
        let stored = data.dtype();
        if !stored.has_references() && !dtypes.iter().any(|dtype| needs_text(dtype, stored)) {
            return;
        }
        let mut faults = Faults::default();
        self.scan(place, data, |run, block, values| {
            BlockCheck { file: data.file(), block, faults: &mut faults }.check(run, values, dtypes);
        });
        faults.dangling.report(self, FindingKind::DanglingReference, place);
        faults.wrong_type.report(self, FindingKind::WrongType, place);
        faults.not_a_date.report(self, FindingKind::DateTime, place);
        faults.not_ascii.report(self, FindingKind::Dtype, place);
    }
}

/// Whether only the text itself can tell if `stored` satisfies `dtype`.
fn needs_text(dtype: &DType, stored: &DataType) -> bool {
    match (dtype, stored) {
        (DType::DateTime | DType::Date, _) => true,
        (DType::Ascii, DataType::Text(text)) => text.charset != Charset::Ascii,
        (DType::Compound(wanted), DataType::Compound(found)) => {
            wanted.iter().zip(found).any(|(wanted, found)| needs_text(&wanted.dtype, &found.dtype))
        }
        _ => false,
    }
}

#[derive(Default)]
struct Faults {
    dangling: Tally,
    wrong_type: Tally,
    not_a_date: Tally,
    not_ascii: Tally,
}

/// One block on its way through the checks.
struct BlockCheck<'a> {
    file: &'a File,
    block: &'a Block,
    faults: &'a mut Faults,
}

impl BlockCheck<'_> {
    fn check(&mut self, run: &mut Run, values: &Values, dtypes: &[&DType]) {
        match values {
            Values::Compound(columns) => {
                for (position, column) in columns.iter().enumerate() {
                    let of_field: Vec<_> =
                        dtypes.iter().filter_map(|dtype| field_dtype(dtype, position)).collect();
                    self.check(run, column, &of_field);
                }
            }
            Values::Reference(all) => self.check_references(run, all.iter().enumerate(), dtypes),
            Values::Region(all) => {
                let targets = all.iter().map(|region| &region.target);
                self.check_references(run, targets.enumerate(), dtypes);
            }
            Values::Text(texts) => self.check_texts(texts, dtypes),
            // No schema can describe these, but a reference in them can still dangle.
            Values::Array { .. } | Values::Sequence(_) => {
                for index in 0..values.len() {
                    let inner = references_in_element(values, index);
                    let placed = inner.iter().map(|reference| (index, reference));
                    self.check_references(run, placed, &[]);
                }
            }
            _ => {}
        }
    }

    fn check_references<'r>(
        &mut self,
        run: &mut Run,
        references: impl Iterator<Item = (usize, &'r Reference)>,
        dtypes: &[&DType],
    ) {
        // Columns repeat one target for many rows.
        let mut last_sound = None;
        for (index, reference) in references {
            if last_sound == Some(reference) {
                continue;
            }
            let target = match run.target(self.file, reference) {
                Ok(target) => target,
                Err(cause) => {
                    self.faults.dangling.add(self.block, index, || why_dangling(reference, &cause));
                    continue;
                }
            };
            let mut wanted_types = dtypes.iter().filter_map(|dtype| dtype.target_type());
            match wanted_types.find(|wanted| target.is_no(wanted)) {
                Some(wanted) => self.faults.wrong_type.add(self.block, index, || {
                    let found = target.describe();
                    format!("expected a reference to {wanted}, found one to {reference}, {found}")
                }),
                None => last_sound = Some(reference),
            }
        }
    }

    fn check_texts(&mut self, texts: &Texts, dtypes: &[&DType]) {
        // A text counts for the strictest rule that it breaks.
        let mut rules = vec![TextRule::DateTime, TextRule::Date, TextRule::Ascii];
        rules.retain(|&rule| dtypes.iter().any(|dtype| TextRule::of(dtype) == Some(rule)));
        for (index, text) in texts.iter().enumerate() {
            for &rule in &rules {
                let Err(wanted) = rule.check(text) else { continue };
                let tally = match rule {
                    TextRule::Ascii => &mut self.faults.not_ascii,
                    TextRule::Date | TextRule::DateTime => &mut self.faults.not_a_date,
                };
                tally.add(self.block, index, || {
                    let start = String::from_utf8_lossy(&text[..text.len().min(MOST_SHOWN)]);
                    format!("expected {wanted}, found {start:?}")
                });
                break;
            }
        }
    }
}

fn references_in_element(values: &Values, index: usize) -> Vec<Reference> {
    let mut references = Vec::new();
    if let Ok(mut element) = values.slice(index..index + 1) {
        element.for_each_reference(&mut |reference| references.push(reference.clone()));
    }
    references
}

fn why_dangling(reference: &Reference, cause: &str) -> String {
    match reference {
        Reference::Null => "the reference was never set".to_owned(),
        Reference::Dangling => "the reference's target has been removed".to_owned(),
        _ => format!("the reference to {reference} is broken: {cause}"),
    }
}
