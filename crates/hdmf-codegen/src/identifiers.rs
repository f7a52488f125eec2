//! Rust identifiers for what a schema names.

use std::collections::HashSet;

use heck::{ToSnakeCase, ToUpperCamelCase};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

/// Methods that every view or builder has.
const METHODS: &str = "builder view set named column ids clone into";

/// Names that generated code uses without a path.
const PRELUDE: &str = "Self Option Some None String Vec Into Ok Err NAMESPACE";

/// A name for a method, an argument or a module.
pub(crate) fn snake(name: &str) -> String {
    let name = ascii(name).to_snake_case();
    if !starts_with_letter(&name) {
        format!("n{name}")
    } else if is_listed(KEYWORDS, &name) || is_listed(METHODS, &name) {
        format!("{name}_")
    } else {
        name
    }
}

/// A name for a method that gives all objects of a type.
pub(crate) fn plural(type_name: &str) -> String {
    let mut name = ascii(type_name).to_snake_case();
    if !name.ends_with('s') && !name.ends_with("data") {
        name.push('s');
    }
    snake(&name)
}

/// A name for a type.
pub(crate) fn camel(name: &str) -> String {
    let name = ascii(name).to_upper_camel_case();
    if starts_with_letter(&name) && !is_listed(PRELUDE, &name) {
        name
    } else {
        format!("Type{name}")
    }
}

fn ascii(name: &str) -> String {
    name.replace(|character: char| !character.is_ascii_alphanumeric(), "_")
}

fn starts_with_letter(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
}

fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

/// Hands out each name once.
#[derive(Default)]
pub(crate) struct NamePool {
    taken: HashSet<String>,
}

impl NamePool {
    pub(crate) fn reserve(&mut self, name: String) {
        self.taken.insert(name);
    }

    /// Takes the first of `wishes` that is free, or else the last with a number.
    pub(crate) fn claim(&mut self, wishes: &[String]) -> String {
        let stem = wishes.last().map_or("", |last| last.trim_end_matches('_'));
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut candidates = wishes.iter().cloned().chain(numbered);
        let name = candidates.find(|name| !self.taken.contains(name)).unwrap_or_default();
        self.reserve(name.clone());
        name
    }
}

impl FromIterator<String> for NamePool {
    fn from_iter<I: IntoIterator<Item = String>>(reserved: I) -> Self {
        Self { taken: reserved.into_iter().collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn awkward_names_become_identifiers() {
        assert_eq!(
            ["type", "2d mask", "µV", "numROIs", ""].map(snake),
            ["type_", "n2d_mask", "v", "num_ro_is", "n"]
        );
        assert_eq!(
            ["NWBFile", "RGBImage", "String", "3D"].map(camel),
            ["NwbFile", "RgbImage", "TypeString", "Type3d"]
        );
    }
}
