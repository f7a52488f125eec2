//! A source that takes from its cached schema the types that its format can't say.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use hdmf_spec::Resolved;

use super::dtype::{fits_charsets, with_stated_charsets, with_stated_type};
use super::file_schema::FileSchema;
use crate::backend::{DatasetReader, EncodedReader, Encoding, Entry, Source, VerbatimReader};
use crate::{
    Attribute, Attributes, Block, DataType, DatasetInfo, File, Note, ObjectPath, Result,
    TypeOrigin, Values,
};

/// Bytes of text to look at in one go.
const BLOCK_BYTES: u64 = 16 << 20;

/// Gives each value whose type is only [inferred](TypeOrigin::Inferred) the type that the source's
/// cached schema states, wherever that changes no value.
///
/// Numbers in attributes get their sign and width, text gets its character set, and empty
/// attributes get their type. The schema loads when the first such value is read. With no usable
/// cached schema, everything passes through.
pub fn with_schema_types(source: Arc<dyn Source>) -> Arc<dyn Source> {
    Arc::new(TypedSource { file: File::from_source(source), schema: OnceLock::new() })
}

struct TypedSource {
    file: File,
    schema: OnceLock<Option<FileSchema>>,
}

impl TypedSource {
    /// An object that can't be matched keeps its inferred types, which is no failure of the read.
    fn spec(&self, path: &ObjectPath) -> Option<Resolved> {
        let load = || FileSchema::of(&self.file).ok().filter(FileSchema::is_cached);
        // Reading can run other tasks of the thread pool, which would wait forever inside
        // `get_or_init`.
        if self.schema.get().is_none() {
            drop(self.schema.set(load()));
        }
        let schema = self.schema.get()?.as_ref()?;
        let object = self.file.get(path).ok()?;
        schema.spec_of(&object).ok()?
    }

    /// The type that the schema gives a dataset, if that is another and all its text suits it.
    fn stated_type(&self, path: &ObjectPath, reader: &dyn DatasetReader) -> Option<DataType> {
        let stored = reader.info();
        if stored.origin != TypeOrigin::Inferred {
            return None;
        }
        let dtype = with_stated_charsets(&stored.dtype, self.spec(path)?.dtype()?);
        (dtype != stored.dtype && holds_only(reader, &dtype)).then_some(dtype)
    }
}

/// Changes an attribute only if its type is a guess.
fn retype(attribute: &mut Attribute, name: &str, holder: &Resolved) {
    if attribute.origin == TypeOrigin::Inferred
        && let Some(dtype) = holder.attribute(name).and_then(Resolved::dtype)
        && let Some(stated) = with_stated_type(&attribute.value, dtype)
    {
        attribute.value = stated;
    }
}

fn holds_only(reader: &dyn DatasetReader, dtype: &DataType) -> bool {
    let fits = |block: Block| {
        block.is_empty() || reader.read(&block).is_ok_and(|values| fits_charsets(&values, dtype))
    };
    reader.info().blocks(BLOCK_BYTES).is_ok_and(|grid| grid.blocks().all(fits))
}

#[deny(clippy::missing_trait_methods)]
impl Source for TypedSource {
    fn location(&self) -> &str {
        self.file.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.file.source().entry(path)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.file.source().children(group)
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.file.source().attribute_names(path)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let mut found = self.file.source().attribute(path, name)?;
        if let Some(attribute) = &mut found
            && attribute.origin == TypeOrigin::Inferred
            && let Some(holder) = self.spec(path)
        {
            retype(attribute, name, &holder);
        }
        Ok(found)
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let mut all = self.file.source().attributes(path)?;
        if all.values().any(|attribute| attribute.origin == TypeOrigin::Inferred)
            && let Some(holder) = self.spec(path)
        {
            for (name, attribute) in &mut all {
                retype(attribute, name, &holder);
            }
        }
        Ok(all)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let reader = self.file.source().reader(path)?;
        let Some(dtype) = self.stated_type(path, reader.as_ref()) else { return Ok(reader) };
        let info = DatasetInfo { dtype, ..reader.info().clone() };
        Ok(Arc::new(RetypedDataset { info, reader }))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.file.source().confirm_unchanged()
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.file.source().stamp()
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.file.source().prepare_to_read_all()
    }

    fn remarks(&self) -> Vec<Note> {
        self.file.source().remarks()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        self.file.source().refresh(path)
    }

    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        Ok(self.file.source().second_reader()?.map(with_schema_types))
    }
}

/// A dataset under another character set, which leaves its values and so its stored bytes as they
/// are.
struct RetypedDataset {
    info: DatasetInfo,
    reader: Arc<dyn DatasetReader>,
}

#[deny(clippy::missing_trait_methods)]
impl DatasetReader for RetypedDataset {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        self.reader.read(block)
    }

    /// Every value must pass through `read`.
    fn read_rows(&self, _: &[std::ops::Range<u64>]) -> Result<Option<Values>> {
        Ok(None)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        self.reader.written_chunks()
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        self.reader.probe_chunks(cells)
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        self.reader.count_written_chunks()
    }

    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        self.reader.outside_files()
    }

    fn stored_bytes(&self) -> Result<Option<u64>> {
        self.reader.stored_bytes()
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        self.reader.encoded()
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        self.reader.verbatim()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{conformance, dropped_methods};

    /// Shows every dataset through the wrapper, which a schema would do only for some text.
    struct EveryDataset(Arc<dyn Source>);

    impl Source for EveryDataset {
        fn location(&self) -> &str {
            self.0.location()
        }

        fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
            self.0.entry(path)
        }

        fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
            self.0.children(group)
        }

        fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
            self.0.attribute_names(path)
        }

        fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
            self.0.attribute(path, name)
        }

        fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
            let reader = self.0.reader(path)?;
            Ok(Arc::new(RetypedDataset { info: reader.info().clone(), reader }))
        }
    }

    #[test]
    fn the_source_conforms_and_drops_nothing() -> Result<()> {
        let wrap = |file: File| Ok(file.map_source(with_schema_types));
        conformance(&|_| wrap(File::in_memory()), &Ok)?;
        assert_eq!(dropped_methods(1.into(), &wrap)?, [""; 0]);
        Ok(())
    }

    #[test]
    fn the_dataset_conforms_and_drops_nothing() -> Result<()> {
        let wrap = |file: File| Ok(file.map_source(|inner| Arc::new(EveryDataset(inner))));
        conformance(&|_| wrap(File::in_memory()), &Ok)?;
        // The source of this test forwards only what it must, and the check has to notice that.
        let of_the_source = [
            "Source::attributes",
            "Source::confirm_unchanged",
            "Source::stamp",
            "Source::prepare_to_read_all",
            "Source::remarks",
            "Source::second_reader",
            "Source::refresh",
        ];
        assert_eq!(dropped_methods("text".into(), &wrap)?, of_the_source);
        Ok(())
    }
}
