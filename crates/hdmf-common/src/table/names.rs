//! Which columns and categories a table has, however its writer listed them.

use hdmf_build::Result;
use hdmf_container::Container;
use hdmf_container::support::rules::unpadded;

use super::DynamicTable;

impl DynamicTable {
    /// The names of the columns in their order, without `id` and the indexes.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// assert_eq!(cells.column_names()?, ["depth", "genes"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if `colnames` isn't text, and the file's error if it can't be read.
    pub fn column_names(&self) -> Result<Vec<String>> {
        let listed = self.listed_names("colnames")?;
        // Python leaves the list empty while a table has no rows.
        if listed.is_empty() {
            return self.stored_column_names();
        }
        let mut names = Vec::new();
        for name in &listed {
            if !self.is_index_of_listed(name, &listed) {
                names.push(name.clone());
            }
        }
        Ok(names)
    }

    /// The names of its columns, then those of its categories as `category/name`.
    ///
    /// # Errors
    ///
    /// `NotFound` if a category that it lists is absent, and those of [`Self::column_names`].
    pub fn column_paths(&self) -> Result<Vec<String>> {
        let mut paths = self.column_names()?;
        for category in self.category_names()? {
            let names = self.get::<Self>(&category)?.column_names()?;
            paths.extend(names.iter().map(|name| format!("{category}/{name}")));
        }
        Ok(paths)
    }

    pub(super) fn category_names(&self) -> Result<Vec<String>> {
        if self.attribute("categories")?.is_none() || !self.is_a("AlignedDynamicTable")? {
            return Ok(Vec::new());
        }
        self.listed_names("categories")
    }

    /// The names in an attribute. Some writers pad them to one width.
    fn listed_names(&self, attribute: &str) -> Result<Vec<String>> {
        let Some(stored) = self.attribute(attribute)? else { return Ok(Vec::new()) };
        let place = format!("{}@{attribute}", self.path());
        let listed = stored.value.into_vec::<String>().map_err(|error| error.at(place));
        let mut names = Vec::new();
        for name in self.locate(listed)? {
            let bare = unpadded(&name);
            let is_padded = bare != name && !self.has_member(&name)?;
            names.push(if is_padded { bare.to_owned() } else { name });
        }
        names.retain(|name| !name.is_empty());
        Ok(names)
    }

    fn has_member(&self, name: &str) -> Result<bool> {
        match self.as_group() {
            Some(group) if self.path().child(name).is_ok() => Ok(group.entry(name)?.is_some()),
            _ => Ok(false),
        }
    }

    /// Some writers list indexes as if they were columns. A member that can't be read stays
    /// listed, and gives its error when it is opened.
    fn is_index_of_listed(&self, name: &str, listed: &[String]) -> bool {
        let column = name.trim_end_matches("_index");
        column != name
            && listed.iter().any(|other| other == column)
            && self.get(name).and_then(|member| is_index(&member)).unwrap_or(false)
    }

    /// The members that are columns by their type, and those that can't be read to tell.
    fn stored_column_names(&self) -> Result<Vec<String>> {
        let Some(group) = self.as_group() else { return Ok(Vec::new()) };
        let is_column = |member: Container| -> Result<bool> {
            Ok(member.is_a("VectorData")? && !member.is_a("VectorIndex")?)
        };
        let mut names: Vec<String> = Vec::new();
        for (name, _) in group.children()? {
            let enumerated = name.strip_suffix("_elements");
            let is_elements = names.iter().any(|known| Some(known.as_str()) == enumerated);
            if name != "id" && !is_elements && self.get(&name).and_then(is_column).unwrap_or(true) {
                names.push(name);
            }
        }
        Ok(names)
    }
}

/// It goes by the attribute first, as the types have moved and changed between versions.
pub(super) fn is_index(member: &Container) -> Result<bool> {
    Ok(member.attribute("target")?.is_some() || member.is_a("VectorIndex")?)
}
