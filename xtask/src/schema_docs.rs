//! The reference pages of the built-in schemas, or of any others.

use std::path::PathBuf;

use anyhow::Result;
use hdmf_schema_docs::Markup;
use hdmf_spec::{Catalog, Loader, Namespace};

use crate::shell;

/// Write the schema reference as Markdown and as reStructuredText
#[derive(clap::Args)]
pub(crate) struct SchemaDocs {
    /// Namespace files; by default the built-in schemas
    #[arg(value_name = "NAMESPACE.yaml")]
    namespaces: Vec<PathBuf>,
    /// The folder for `markdown/` and `rst/`; by default target/schema-docs
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl SchemaDocs {
    pub(crate) fn run(self) -> Result<()> {
        let namespaces = self.load()?;
        let output = self.output.unwrap_or_else(|| shell::target().join("schema-docs"));
        for (markup, name) in [(Markup::Markdown, "markdown"), (Markup::ReStructuredText, "rst")] {
            let folder = output.join(name);
            hdmf_schema_docs::write(&namespaces, markup, &folder)?;
            println!("{}", folder.display());
        }
        Ok(())
    }

    fn load(&self) -> Result<Vec<Namespace>> {
        if self.namespaces.is_empty() {
            return Ok(Catalog::nwb().namespaces().to_vec());
        }
        let mut loader = Loader::new().with_built_ins();
        for file in &self.namespaces {
            loader = loader.file(file);
        }
        Ok(loader.finish().checked()?.namespaces)
    }
}
