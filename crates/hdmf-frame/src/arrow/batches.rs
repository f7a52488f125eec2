//! Record batches that are read one at a time.

use std::fmt;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use hdmf_build::Result;

/// Record batches of one schema, each read when it is asked for.
pub struct Batches {
    schema: SchemaRef,
    rest: Box<dyn Iterator<Item = Result<RecordBatch>> + Send>,
}

impl Batches {
    pub(crate) fn new(
        schema: SchemaRef,
        batches: impl Iterator<Item = Result<RecordBatch>> + Send + 'static,
    ) -> Self {
        Self { schema, rest: Box::new(batches) }
    }

    /// The same batches, all read now.
    ///
    /// # Errors
    ///
    /// The first error of a batch.
    #[doc(hidden)]
    pub fn read_ahead(self) -> Result<Self> {
        let all: Vec<_> = self.rest.collect::<Result<_>>()?;
        Ok(Self::new(self.schema, all.into_iter().map(Ok)))
    }

    /// The names and types of the columns of every batch.
    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }
}

impl Iterator for Batches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        self.rest.next()
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batches").field("schema", &self.schema).finish_non_exhaustive()
    }
}
