//! A folder as it would be after some renames and removals, none of which is made.

use std::collections::BTreeMap;
use std::fs;

use hdmf_build::store::{Part, Store};
use hdmf_build::{Error, Result};

use super::disk;
use crate::store::{self, Folder};

/// Keys are those that the view shows, and places are the keys of the folder itself.
#[derive(Debug, Clone, Default)]
pub(super) struct View {
    /// The place of what shows at each key that differs, or `None` if nothing does. That goes for
    /// all within the key too, up to the next such key.
    redirects: BTreeMap<String, Option<String>>,
}

impl View {
    pub(super) fn is_plain(&self) -> bool {
        self.redirects.is_empty()
    }

    pub(super) fn redirects(&self) -> &BTreeMap<String, Option<String>> {
        &self.redirects
    }

    pub(super) fn redirect(&mut self, key: &str, place: Option<String>) {
        self.redirects.insert(key.to_owned(), place);
    }

    /// The redirects below a key, without its own.
    fn below(&self, key: &str) -> impl Iterator<Item = (&String, &Option<String>)> {
        let prefix = store::key(key, "");
        let from_prefix = self.redirects.range(prefix.clone()..);
        from_prefix.take_while(move |(inner, _)| inner.starts_with(&prefix))
    }

    /// The key at or above `key` whose redirect holds for it. It is empty if none does.
    fn governing<'a>(&self, key: &'a str) -> &'a str {
        let mut above = key;
        while !above.is_empty() && !self.redirects.contains_key(above) {
            above = store::folder_of(above);
        }
        above
    }

    /// The place of what shows at a key; `None` if it has been removed.
    pub(super) fn place(&self, key: &str) -> Option<String> {
        let top = self.governing(key);
        match self.redirects.get(top) {
            Some(place) => Some(store::moved(key, top, place.as_ref()?)),
            None => Some(key.to_owned()),
        }
    }

    /// The place that would show at a key if it had no redirect of its own.
    pub(super) fn covered_place(&self, key: &str) -> Option<String> {
        Some(store::key(&self.place(store::folder_of(key))?, store::name_in(key)))
    }

    /// Ends the redirects at and below a key, and gives them.
    pub(super) fn take_within(&mut self, key: &str) -> Vec<(String, Option<String>)> {
        let mut keys: Vec<_> = self.below(key).map(|(inner, _)| inner.clone()).collect();
        keys.push(key.to_owned());
        keys.iter().filter_map(|key| self.redirects.remove_entry(key)).collect()
    }

    /// Shows at `to`, which is vacant, what showed at `from`.
    pub(super) fn rename(&mut self, from: &str, to: &str) {
        let place = self.place(from);
        for (key, inner_place) in self.take_within(from) {
            self.redirect(&store::moved(&key, from, to), inner_place);
        }
        self.redirect(to, place);
        self.redirect(from, None);
    }

    pub(super) fn look_up(&self, folder: &Folder, key: &str) -> Result<Option<fs::Metadata>> {
        match self.place(key) {
            Some(place) => disk::look_up(folder, &place),
            None => Ok(None),
        }
    }

    pub(super) fn has(&self, folder: &Folder, key: &str) -> Result<bool> {
        Ok(self.look_up(folder, key)?.is_some())
    }

    pub(super) fn get_part(
        &self,
        folder: &Folder,
        key: &str,
        part: Part,
    ) -> Result<Option<Vec<u8>>> {
        match self.place(key) {
            Some(place) => folder.get_part(&place, part),
            None => Ok(None),
        }
    }

    pub(super) fn get_many(
        &self,
        folder: &Folder,
        parts: &[(String, Part)],
    ) -> Result<Vec<Option<Vec<u8>>>> {
        if self.is_plain() {
            return folder.get_many(parts);
        }
        let mut requests = Vec::new();
        let mut positions = Vec::new();
        for (position, (key, part)) in parts.iter().enumerate() {
            if let Some(place) = self.place(key) {
                requests.push((place, part.clone()));
                positions.push(position);
            }
        }
        let mut answers = vec![None; parts.len()];
        for (position, answer) in positions.into_iter().zip(folder.get_many(&requests)?) {
            answers[position] = answer;
        }
        Ok(answers)
    }

    fn folder_place(&self, key: &str) -> Result<String> {
        self.place(key).ok_or_else(|| store::gone(key))
    }

    pub(super) fn folders(&self, folder: &Folder, key: &str) -> Result<Vec<String>> {
        let mut names = folder.folders(&self.folder_place(key)?)?;
        names.retain(|name| !self.redirects.contains_key(&store::key(key, name)));
        for (inner, place) in self.below(key) {
            if store::folder_of(inner) == key
                && place.as_ref().is_some_and(|place| folder.path(place).is_dir())
            {
                names.push(store::name_in(inner).to_owned());
            }
        }
        Ok(names)
    }

    /// Each file at any depth in a folder, by its key relative to it and its size.
    pub(super) fn files(&self, folder: &Folder, key: &str) -> Result<Vec<(String, u64)>> {
        let mut files = self.own_files(folder, key)?;
        let prefix_length = store::key(key, "").len();
        for (inner, place) in self.below(key) {
            let Some(place) = place else { continue };
            let relative = &inner[prefix_length..];
            let found = folder.path(place).metadata();
            let found = found.map_err(|error| Error::from(error).context(inner))?;
            if !found.is_dir() {
                files.push((relative.to_owned(), found.len()));
                continue;
            }
            for (name, size) in self.own_files(folder, inner)? {
                files.push((store::key(relative, &name), size));
            }
        }
        Ok(files)
    }

    /// The files in a folder that no redirect below it governs.
    fn own_files(&self, folder: &Folder, key: &str) -> Result<Vec<(String, u64)>> {
        let mut files = folder.files(&self.folder_place(key)?)?.unwrap_or_default();
        if self.below(key).next().is_some() {
            files.retain(|(name, _)| self.governing(&store::key(key, name)).len() <= key.len());
        }
        Ok(files)
    }

    /// A folder that is put together from several places has no second way of being counted.
    pub(super) fn count_files(&self, folder: &Folder, key: &str) -> Result<Option<u64>> {
        if self.below(key).next().is_some() {
            return Ok(None);
        }
        folder.count_files(&self.folder_place(key)?)
    }
}
