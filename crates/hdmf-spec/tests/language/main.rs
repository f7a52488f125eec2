//! The schema language, from text to resolved types and back.

mod mistakes;
mod namespaces;
mod resolution;
mod stored;
mod text;

use hdmf_spec::{Loaded, Loader};

const NAMESPACE: &str = "\
namespaces:
- name: lab
  version: 0.1.0
  doc: Ours.
  schema:
  - namespace: hdmf-common
  - source: types.yaml
";

fn load_with(namespace: impl AsRef<[u8]>, types: impl AsRef<[u8]>) -> Loaded {
    let documents = vec![("namespace.yaml", namespace.as_ref()), ("types.yaml", types.as_ref())];
    Loader::new().with_built_ins().read(&documents, "namespace.yaml").finish()
}

/// The namespace `lab`, with these types on top of hdmf-common.
fn load(types: &str) -> Loaded {
    load_with(NAMESPACE, types)
}

fn messages(loaded: &Loaded) -> Vec<String> {
    loaded.diagnostics.iter().map(ToString::to_string).collect()
}
