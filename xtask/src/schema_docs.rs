//! The reference pages of the built-in schemas, or of any others.

use std::path::PathBuf;

use anyhow::Result;
use hdmf_schema_docs::Markup;
use hdmf_spec::{Catalog, Loader};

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
        let namespaces = if self.namespaces.is_empty() {
            Catalog::nwb().namespaces().to_vec()
        } else {
            let loader = self.namespaces.iter().fold(Loader::new().with_built_ins(), Loader::file);
            loader.finish().checked()?.namespaces
        };
        let output = self.output.unwrap_or_else(|| shell::target().join("schema-docs"));
        for (markup, name) in [(Markup::Markdown, "markdown"), (Markup::ReStructuredText, "rst")] {
            hdmf_schema_docs::write(&namespaces, markup, &output.join(name))?;
            println!("{}", output.join(name).display());
        }
        Ok(())
    }
}
