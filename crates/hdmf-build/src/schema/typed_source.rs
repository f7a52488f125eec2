//! A source that takes from its cached schema the types that its format can't say.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use hdmf_spec::Resolved;

use super::dtype::{fits_charsets, with_stated_charsets};
use super::{FileSchema, with_stated_type};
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
    Arc::new(Typed { file: File::from_source(source), schema: OnceLock::new() })
}

struct Typed {
    file: File,
    schema: OnceLock<Option<FileSchema>>,
}

impl Typed {
    /// An object that can't be matched keeps its inferred types, which is no failure of the read.
    fn spec(&self, path: &ObjectPath) -> Option<Resolved> {
        let load = || FileSchema::of(&self.file).ok().filter(FileSchema::is_cached);
        // Reading can run other tasks of the thread pool, which would wait forever inside `get_or_init`.
        if self.schema.get().is_none() {
            drop(self.schema.set(load()));
        }
        self.schema.get()?.as_ref()?.spec_of(&*self.file.get(path).ok()?).ok()?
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

impl Source for Typed {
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
        if let Some(attribute) = found.as_mut().filter(|found| found.origin == TypeOrigin::Inferred)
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
            all.iter_mut().for_each(|(name, attribute)| retype(attribute, name, &holder));
        }
        Ok(all)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let reader = self.file.source().reader(path)?;
        let stored = reader.info();
        if stored.origin == TypeOrigin::Inferred
            && let Some(spec) = self.spec(path)
            && let Some(dtype) =
                spec.dtype().map(|dtype| with_stated_charsets(&stored.dtype, dtype))
            && dtype != stored.dtype
            && holds_only(reader.as_ref(), &dtype)
        {
            return Ok(Arc::new(Retyped { info: DatasetInfo { dtype, ..stored.clone() }, reader }));
        }
        Ok(reader)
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
}

/// A dataset under another character set, which leaves its values as they are.
struct Retyped {
    info: DatasetInfo,
    reader: Arc<dyn DatasetReader>,
}

impl DatasetReader for Retyped {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        self.reader.read(block)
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
