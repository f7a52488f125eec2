//! Where a declaration stands in its file.

/// Where a declaration and its keys stand in their file. It takes no part in equality.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lines {
    pub(crate) start: Option<usize>,
    /// The keys that were given a value, understood or not, each with its line.
    pub(crate) keys: Vec<(&'static str, Option<usize>)>,
}

impl Lines {
    /// The line of the first key that ends with `suffix`, or else of the declaration.
    ///
    /// A suffix such as `_inc` finds the key in either dialect.
    pub(crate) fn of(&self, suffix: &str) -> Option<usize> {
        let key = self.keys.iter().find(|(key, _)| key.ends_with(suffix));
        key.and_then(|(_, line)| *line).or(self.start)
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|(given, _)| *given == key)
    }
}

impl PartialEq for Lines {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
