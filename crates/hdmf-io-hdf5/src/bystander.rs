//! Reading a file that this very program is editing, whose lock keeps every other reader out.

use std::path::Path;
use std::sync::{Arc, OnceLock, Weak};

use hdmf_build::backend::{DatasetReader, Entry, Source};
use hdmf_build::{Attribute, Attributes, Note, ObjectPath, Result};

use crate::backend::Hdf5File;
use crate::open_file::OpenFile;

type Open = Box<dyn Fn() -> Result<Arc<dyn Source>> + Send + Sync>;

/// It reads through the editor, and so sees its changes. Once that has closed, it opens the file.
pub(crate) struct Bystander {
    location: String,
    editor: Weak<OpenFile>,
    open: Open,
    opened: OnceLock<Arc<dyn Source>>,
}

impl Bystander {
    /// `None` unless this program is editing the file at `path`.
    pub(crate) fn of(path: &Path, open: Open) -> Option<Self> {
        let editor = Arc::downgrade(&OpenFile::editor_of(path)?);
        let location = path.display().to_string();
        Some(Self { location, editor, open, opened: OnceLock::new() })
    }

    fn source(&self) -> Result<Arc<dyn Source>> {
        if let Some(editor) = self.editor.upgrade().filter(|editor| editor.is_being_edited()) {
            return Ok(Arc::new(Hdf5File::sharing(editor)));
        }
        if let Some(opened) = self.opened.get() {
            return Ok(opened.clone());
        }
        let opened = (self.open)()?;
        Ok(self.opened.get_or_init(|| opened).clone())
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for Bystander {
    fn location(&self) -> &str {
        &self.location
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.source()?.entry(path)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.source()?.children(group)
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.source()?.attribute_names(path)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        self.source()?.attribute(path, name)
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        self.source()?.attributes(path)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        self.source()?.reader(path)
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.source()?.confirm_unchanged()
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.source()?.stamp()
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.source()?.prepare_to_read_all()
    }

    fn remarks(&self) -> Vec<Note> {
        self.source().map(|source| source.remarks()).unwrap_or_default()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        self.source()?.refresh(path)
    }

    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        self.source()?.second_reader()
    }
}
