//! Checks on every element: references, dates and ASCII text.

use hdmf_build::{Block, Charset, DataType, File, Reference, Texts, Values};
use hdmf_spec::DType;

use crate::finding::Place;
use crate::run::Run;
use crate::scan::Tally;
use crate::values::Data;
use crate::{FindingKind, timestamp};

#[derive(Default)]
struct Faults {
    dangling: Tally,
    wrong_type: Tally,
    not_a_date: Tally,
    not_ascii: Tally,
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

/// The dtypes that apply to the field at `position` of a compound.
fn field_dtypes<'a>(dtypes: &[&'a DType], position: usize) -> Vec<&'a DType> {
    let field = |dtype: &&'a DType| match dtype {
        DType::Compound(fields) => fields.get(position).map(|field| &field.dtype),
        _ => None,
    };
    dtypes.iter().filter_map(field).collect()
}

/// One block on its way through the checks.
struct Pass<'a> {
    file: &'a File,
    block: &'a Block,
    faults: &'a mut Faults,
}

impl Run<'_> {
    /// `dtypes` are those that the data's stored type satisfies.
    pub(crate) fn check_contents(&mut self, place: Place, data: Data, dtypes: &[&DType]) {
        let stored = data.dtype();
        if !stored.has_references() && !dtypes.iter().any(|dtype| needs_text(dtype, stored)) {
            return;
        }
        let mut faults = Faults::default();
        self.scan(place, data, |run, block, values| {
            Pass { file: data.file(), block, faults: &mut faults }.check(run, values, dtypes);
        });
        faults.dangling.report(self, FindingKind::DanglingReference, place);
        faults.wrong_type.report(self, FindingKind::WrongType, place);
        faults.not_a_date.report(self, FindingKind::DateTime, place);
        faults.not_ascii.report(self, FindingKind::Dtype, place);
    }
}

impl Pass<'_> {
    fn check(&mut self, run: &mut Run, values: &Values, dtypes: &[&DType]) {
        match values {
            Values::Compound(columns) => {
                for (position, column) in columns.iter().enumerate() {
                    self.check(run, column, &field_dtypes(dtypes, position));
                }
            }
            Values::Reference(all) => self.check_references(run, all.iter().enumerate(), dtypes),
            Values::Region(all) => {
                self.check_references(
                    run,
                    all.iter().map(|region| &region.target).enumerate(),
                    dtypes,
                );
            }
            Values::Text(texts) => self.check_texts(texts, dtypes),
            // No schema can describe these, but a reference in them can still dangle.
            Values::Array { .. } | Values::Sequence(_) => {
                for index in 0..values.len() {
                    let mut inner = Vec::new();
                    if let Ok(mut element) = values.slice(index..index + 1) {
                        element.for_each_reference(&mut |reference| inner.push(reference.clone()));
                    }
                    self.check_references(
                        run,
                        inner.iter().map(|reference| (index, reference)),
                        &[],
                    );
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
            let mut wanted = dtypes.iter().filter_map(|dtype| dtype.target_type());
            match run.target(self.file, reference) {
                Err(cause) => self.faults.dangling.add(self.block, index, || match reference {
                    Reference::Null => "the reference was never set".to_owned(),
                    Reference::Dangling => "the reference's target has been removed".to_owned(),
                    _ => format!("the reference to {reference} is broken: {cause}"),
                }),
                Ok(target) => match wanted.find(|wanted| target.is_no(wanted)) {
                    Some(wanted) => self.faults.wrong_type.add(self.block, index, || {
                        let found = target.describe();
                        format!(
                            "expected a reference to {wanted}, found one to {reference}, {found}"
                        )
                    }),
                    None => last_sound = Some(reference),
                },
            }
        }
    }

    fn check_texts(&mut self, texts: &Texts, dtypes: &[&DType]) {
        let needs_time = dtypes.contains(&&DType::DateTime);
        let is_date = needs_time || dtypes.contains(&&DType::Date);
        let is_ascii = dtypes.contains(&&DType::Ascii);
        for (index, text) in texts.iter().enumerate().filter(|_| is_date || is_ascii) {
            let shown = || format!("{:?}", String::from_utf8_lossy(&text[..text.len().min(80)]));
            if is_date && let Err(wanted) = timestamp::check(text, needs_time) {
                self.faults
                    .not_a_date
                    .add(self.block, index, || format!("expected {wanted}, found {}", shown()));
            } else if is_ascii && !text.is_ascii() {
                self.faults
                    .not_ascii
                    .add(self.block, index, || format!("expected ascii, found {}", shown()));
            }
        }
    }
}
