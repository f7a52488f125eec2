//! The source as its copy should be: with external links rewritten or replaced, and numbers
//! rounded.
//!
//! Copying and verifying both read this view, so neither needs to know of those options.

mod address;
mod changed;
mod gather;
mod mounts;
mod retarget;
mod rounding;
mod source;

use std::collections::BTreeMap;
use std::sync::Arc;

use hdmf_build::{File, Note, ObjectPath, Result};

use self::mounts::Mounts;
use self::retarget::Retargeter;
use self::source::ViewSource;
use crate::CopyOptions;
use crate::lookup::own_dataset;

pub(crate) use self::retarget::Relink;

/// The source as its copy should be.
pub(crate) struct SourceView {
    file: File,
    retargeter: Arc<Retargeter>,
    notes: Vec<Note>,
}

impl SourceView {
    pub(crate) fn new(
        source: &File,
        options: &CopyOptions,
        relink: Option<Relink>,
    ) -> Result<Self> {
        hdmf_build::support::store_waiting_rows(source)?;
        source.root().locate(source.source().prepare_to_read_all())?;
        let mut notes = Vec::new();
        let retargeter = if options.copy_external {
            let (mounts, gathering_notes) = gather::gather(source)?;
            notes = gathering_notes;
            Retargeter { mounts, relink: None }
        } else {
            Retargeter { mounts: Mounts::root_only(source), relink }
        };
        let retargeter = Arc::new(retargeter);
        let view = |keep_bits| {
            source
                .map_source(|_| Arc::new(ViewSource { retargeter: retargeter.clone(), keep_bits }))
        };
        let file = view(checked_keep_bits(&view(BTreeMap::new()), options)?);
        notes.extend(file.source().remarks());
        Ok(Self { file, retargeter, notes })
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// What someone who copies the source should know.
    pub(crate) fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }

    /// The other files that were read to bring in what links lead to.
    pub(crate) fn linked_files(&self) -> impl Iterator<Item = &File> {
        self.retargeter.mounts.linked_files()
    }

    /// The file that the object at `path` comes from.
    pub(crate) fn file_of(&self, path: &ObjectPath) -> &File {
        let (file, _) = self.retargeter.mounts.origin_of(path);
        file
    }
}

/// The bits to keep by the paths that their datasets really have, each checked against its dataset.
fn checked_keep_bits(file: &File, options: &CopyOptions) -> Result<BTreeMap<ObjectPath, u8>> {
    let mut keep_bits = BTreeMap::new();
    for (path, &bits) in &options.keep_bits {
        let dataset = own_dataset(file, path).map_err(|error| error.context("can't round it"))?;
        dataset.locate(rounding::check(dataset.dtype(), bits))?;
        keep_bits.insert(dataset.path().clone(), bits);
    }
    Ok(keep_bits)
}

#[cfg(test)]
mod tests {
    use hdmf_build::testing::{conformance, dropped_methods};
    use hdmf_build::{DataType, DatasetInfo, Reference, Storage};

    use super::*;

    /// What a dataset whose values change must keep to itself.
    const STORED_FORMS: [&str; 3] =
        ["DatasetReader::stored_bytes", "DatasetReader::encoded", "DatasetReader::verbatim"];

    fn view(file: File) -> Result<File> {
        Ok(SourceView::new(&file, &CopyOptions::default(), None)?.file)
    }

    #[test]
    fn conforms() -> Result<()> {
        conformance(&|_| view(File::in_memory()), &Ok)
    }

    #[test]
    fn only_a_dataset_that_changes_drops_anything() -> Result<()> {
        assert_eq!(dropped_methods(1.into(), &view)?, [""; 0]);
        assert_eq!(dropped_methods(Reference::to("/").into(), &view)?, STORED_FORMS);
        Ok(())
    }

    #[cfg(feature = "keep-bits")]
    #[test]
    fn a_rounded_dataset_hides_its_stored_chunks() -> Result<()> {
        let mut options = CopyOptions::default();
        options.keep_bits.insert("/data".into(), 4);
        let rounded = |file| Ok(SourceView::new(&file, &options, None)?.file);
        assert_eq!(dropped_methods(0.1.into(), &rounded)?, STORED_FORMS);
        Ok(())
    }

    #[test]
    fn gaps_whose_fill_value_moves_are_no_longer_gaps() -> Result<()> {
        let file = File::in_memory();
        let outside = Reference::External { file: "raw.nwb".into(), path: "/probe".into() };
        for (name, fill) in [("moves", outside), ("stays", Reference::Null)] {
            let info = DatasetInfo::new(DataType::Reference, [4]);
            file.root().create_dataset(name, &info.with_storage(Storage::default().fill(fill)))?;
        }
        let relink: Relink = Arc::new(|file| Ok(Some(format!("../{file}"))));
        let view = SourceView::new(&file, &CopyOptions::default(), Some(relink))?.file;
        assert_eq!(view.dataset("moves")?.reader().written_chunks()?, None);
        assert_eq!(view.dataset("stays")?.reader().written_chunks()?, Some(Vec::new()));
        Ok(())
    }
}
