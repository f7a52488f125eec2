//! Rules that a declaration can break on its own.

use std::collections::HashSet;

use crate::report::Report;
use crate::{DType, Dialect, FieldSpec, Kind, Quantity, Spec};

const ONE_OF_A_NAME: &str = "has a fixed name, so there can be at most one";

/// Checks a spec that stands at the top of a source.
pub(super) fn check_defines_type(spec: &Spec, dialect: Dialect, report: &mut Report) {
    if !spec.kind.can_have_type() || spec.type_def.is_none() {
        let cause = "stands at the top of a source, so it must define a type with";
        report.error(spec.lines.start, format!("{} {cause} `{}`", spec.label(), dialect.def_key()));
    }
}

/// Checks a spec and all its members.
pub(super) fn check(spec: &Spec, report: &mut Report) {
    let mut checker = Checker { spec, report };
    checker.check_required_keys();
    checker.check_name_and_quantity();
    checker.check_values();
    checker.check_fits_kind();
    checker.warn_of_likely_mistakes();
    if let Some(dtype) = &spec.dtype {
        checker.check_dtype(dtype);
    }
    check_members(spec, report);
}

fn check_members(spec: &Spec, report: &mut Report) {
    let mut identities = HashSet::new();
    for member in &spec.members {
        if !identities.insert(member.identity()) {
            let cause = match member.name {
                Some(_) => "is declared twice",
                None => "is the second unnamed member of its type",
            };
            let message = format!("{} {cause} in {}", member.label(), spec.label());
            report.error(member.lines.start, message);
        }
        check(member, report);
    }
}

/// Checks one spec, and names it in each message.
struct Checker<'a, 'r> {
    spec: &'a Spec,
    report: &'a mut Report<'r>,
}

impl Checker<'_, '_> {
    fn error(&mut self, cause: &str) {
        self.report.error(self.spec.lines.start, format!("{} {cause}", self.spec.label()));
    }

    fn error_at(&mut self, key: &str, cause: &str) {
        self.report.error(self.spec.lines.of(key), format!("{} {cause}", self.spec.label()));
    }

    fn warn_at(&mut self, key: &str, cause: &str) {
        self.report.warn(self.spec.lines.of(key), format!("{} {cause}", self.spec.label()));
    }

    fn check_required_keys(&mut self) {
        let spec = self.spec;
        if spec.doc.is_empty() && !spec.lines.has("doc") {
            self.error("needs a `doc`");
        }
        if spec.kind.can_have_type() && spec.name.is_none() && spec.type_name().is_none() {
            self.error("needs a `name` or a type");
        }
        if spec.kind == Kind::Attribute && spec.name.is_none() {
            self.error("needs a `name`");
        }
        // A dtype that was given but not understood has its own error.
        if spec.kind == Kind::Attribute && spec.dtype.is_none() && !spec.lines.has("dtype") {
            self.error("needs a `dtype`");
        }
        if spec.kind == Kind::Link && spec.type_inc.is_none() {
            self.error("needs a `target_type`");
        }
    }

    fn check_name_and_quantity(&mut self) {
        let spec = self.spec;
        let is_bad_name =
            |name: &String| name.is_empty() || (spec.kind != Kind::Attribute && name.contains('/'));
        if spec.name.iter().chain(&spec.default_name).any(is_bad_name) {
            self.error_at("name", "has a name that is empty or holds `/`");
        }
        if self.has_many_of_one_name() && spec.kind != Kind::Link {
            self.error_at("quantity", ONE_OF_A_NAME);
        }
        if spec.quantity == Quantity::Exactly(0) {
            self.error_at("quantity", "needs a quantity of at least 1");
        }
    }

    fn has_many_of_one_name(&self) -> bool {
        self.spec.name.is_some() && self.spec.quantity.is_many()
    }

    fn check_values(&mut self) {
        let spec = self.spec;
        if spec.value.is_some() && spec.default_value.is_some() {
            self.error_at("value", "can't have both a `value` and a `default_value`");
        }
        if spec.shapes.iter().any(|shape| shape.axes.is_empty()) {
            self.error_at("shape", "has a shape with no axes; a scalar has no `shape`");
        }
    }

    fn check_fits_kind(&mut self) {
        let spec = self.spec;
        if spec.states_values() && !spec.kind.can_have_values() {
            self.error("can't have a dtype, a shape or a value");
        }
        if spec.type_def.is_some() && !spec.kind.can_have_type() {
            self.error("can't define a type");
        }
        if spec.type_inc.is_some() && spec.kind == Kind::Attribute {
            self.error("can't include a type");
        }
        if !spec.members.iter().all(|member| spec.kind.member_kinds().contains(&member.kind)) {
            self.error("can't hold such members");
        }
    }

    fn warn_of_likely_mistakes(&mut self) {
        let spec = self.spec;
        if spec.name.is_some() && spec.default_name.is_some() {
            self.warn_at("default_name", "has a `name`, so its `default_name` is ignored");
        }
        if spec.type_def.is_some() && spec.type_def == spec.type_inc {
            self.warn_at("_inc", "can't extend itself, so it extends nothing");
        }
        if self.has_many_of_one_name() && spec.kind == Kind::Link {
            self.warn_at("quantity", ONE_OF_A_NAME);
        }
        if spec.kind == Kind::Attribute && matches!(spec.dtype, Some(DType::Compound(_))) {
            self.warn_at("dtype", "is a compound, which Python HDMF allows in datasets only");
        }
    }

    fn check_dtype(&mut self, dtype: &DType) {
        match dtype {
            DType::Region(_) => {
                self.warn_at("dtype", "has a region reference, which Python HDMF 4 dropped");
            }
            DType::Compound(fields) if fields.is_empty() => {
                self.error_at("dtype", "has a compound with no fields");
            }
            DType::Compound(fields) => self.check_fields(fields),
            _ => {}
        }
    }

    fn check_fields(&mut self, fields: &[FieldSpec]) {
        let mut names = HashSet::new();
        for field in fields {
            if !names.insert(&field.name) {
                self.field_error(field, "is declared twice");
            } else if matches!(field.dtype, DType::Compound(_)) {
                self.field_error(field, "is a compound inside a compound");
            } else {
                self.check_dtype(&field.dtype);
            }
        }
    }

    fn field_error(&mut self, field: &FieldSpec, cause: &str) {
        let message = format!("the field `{}` of {} {cause}", field.name, self.spec.label());
        self.report.error(self.spec.lines.of("dtype"), message);
    }
}
