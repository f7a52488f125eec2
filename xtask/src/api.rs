//! The snapshot of the public API, which a release promises to keep.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, ensure};

use crate::shell;

/// The method of a standard trait says nothing that the line of its `impl` doesn't.
const IMPLIED_METHODS: &str = "clone fmt eq cmp partial_cmp hash default from deref drop as_ref";

/// Write the public API of every library to api/, one item a line
#[derive(clap::Args)]
pub(crate) struct Api {
    /// Change nothing, and fail if the snapshot differs
    #[arg(long)]
    check: bool,
}

impl Api {
    pub(crate) fn run(self) -> Result<()> {
        let libraries = library_names()?;
        write_rustdoc_json(&libraries)?;

        let mut stale = Vec::new();
        for name in libraries {
            let path = shell::root().join(format!("api/{name}.txt"));
            let current = snapshot(&name)?;
            if !self.check {
                fs::write(path, current)?;
                continue;
            }
            let committed = fs::read_to_string(path).unwrap_or_default();
            if committed != current {
                print_difference(&committed, &current);
                stale.push(name);
            }
        }
        ensure!(
            stale.is_empty(),
            "the public API of {stale:?} changed. What was released may not be removed; for additions, run `cargo xtask api`"
        );
        Ok(())
    }
}

fn library_names() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(shell::root().join("crates"))? {
        let entry = entry?;
        let is_for_rust =
            !["hdmf-cli", "hdmf-python"].iter().any(|name| entry.file_name() == *name);
        if is_for_rust && entry.path().join("src/lib.rs").exists() {
            names.push(entry.file_name().to_string_lossy().into_owned());
        }
    }
    Ok(names)
}

fn write_rustdoc_json(libraries: &[String]) -> Result<()> {
    let mut cargo = shell::cargo();
    cargo.args(["doc", "--quiet", "--lib", "--no-deps", "--all-features"]);
    cargo.args(libraries.iter().map(|name| format!("--package={name}")));
    cargo.env("RUSTDOC", shell::root().join(".cargo/rustdoc-json"));
    cargo.env("RUSTDOCFLAGS", "-Z unstable-options --output-format json");
    shell::run(&mut cargo)
}

/// A library's public items, one a line.
fn snapshot(library: &str) -> Result<String> {
    let json = shell::target().join(format!("doc/{}.json", library.replace('-', "_")));
    let api = public_api::Builder::from_rustdoc_json(json)
        .omit_blanket_impls(true)
        .omit_auto_trait_impls(true)
        .build()
        .with_context(|| format!("the API of {library}"))?;
    let mut lines: Vec<String> = api.items().map(ToString::to_string).collect();
    lines.retain(|line| !is_implied(line));
    Ok(lines.join("\n") + "\n")
}

fn print_difference(old: &str, new: &str) {
    let old: BTreeSet<&str> = old.lines().collect();
    let new: BTreeSet<&str> = new.lines().collect();
    for line in old.difference(&new) {
        eprintln!("- {line}");
    }
    for line in new.difference(&old) {
        eprintln!("+ {line}");
    }
}

/// Whether the line follows from that of an `impl`.
fn is_implied(line: &str) -> bool {
    if line.starts_with("impl core::marker::StructuralPartialEq") {
        return true;
    }
    function_name(line).is_some_and(|name| IMPLIED_METHODS.split(' ').any(|method| method == name))
}

/// The last part of the path of the function that the line declares.
fn function_name(line: &str) -> Option<&str> {
    let path = line.strip_prefix("pub fn ")?.split('(').next()?;
    // A part that only closes brackets is the end of a path in a generic bound.
    path.rsplit("::").find(|part| !part.ends_with('>') || part.contains('<'))
}
