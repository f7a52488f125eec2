//! Replaces a file's cached schema with ours, and with the namespaces in the given files.
//!
//! `cache_schema FILE [NAMESPACE.yaml...]`

use hdmf::spec::Catalog;
use hdmf::{Mode, OpenOptions, schema};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let path = arguments.next().ok_or("usage: cache_schema FILE [NAMESPACE.yaml...]")?;
    let mut catalog = Catalog::nwb();
    for namespace_file in arguments {
        catalog.load(namespace_file)?;
    }
    let file = OpenOptions::new(Mode::Append).open(path)?;
    if let Some(cache) = schema::cache_path(&file)? {
        file.root().remove(cache.name())?;
    }
    schema::write_cached(&file, &catalog)?;
    Ok(file.close()?)
}
