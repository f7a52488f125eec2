//! The snapshot of the public API, which a release promises to keep.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, ensure};

use crate::shell;

/// Write the public API of every library to api/, one item a line
#[derive(clap::Args)]
pub(crate) struct Api {
    /// Change nothing, and fail if the snapshot differs
    #[arg(long)]
    check: bool,
}

impl Api {
    pub(crate) fn run(self) -> Result<()> {
        let mut names = Vec::new();
        for entry in fs::read_dir(shell::root().join("crates"))? {
            let entry = entry?;
            names.extend(
                entry
                    .path()
                    .join("src/lib.rs")
                    .exists()
                    .then(|| entry.file_name().to_string_lossy().into_owned()),
            );
        }
        let mut cargo = shell::cargo();
        cargo
            .args(["doc", "--quiet", "--lib", "--no-deps", "--all-features"])
            .args(names.iter().map(|name| format!("--package={name}")));
        cargo
            .env("RUSTDOC", shell::root().join(".cargo/rustdoc-json"))
            .env("RUSTDOCFLAGS", "-Z unstable-options --output-format json");
        shell::run(&mut cargo)?;

        let mut stale = Vec::new();
        for name in names {
            let json = shell::target().join(format!("doc/{}.json", name.replace('-', "_")));
            let items = public_api::Builder::from_rustdoc_json(json)
                .omit_blanket_impls(true)
                .omit_auto_trait_impls(true)
                .build();
            let items = items.with_context(|| format!("the API of {name}"))?;
            let lines: Vec<_> =
                items.items().map(ToString::to_string).filter(|line| !is_implied(line)).collect();
            let (path, text) =
                (shell::root().join(format!("api/{name}.txt")), lines.join("\n") + "\n");
            let old = fs::read_to_string(&path).unwrap_or_default();
            if !self.check {
                fs::write(path, text)?;
            } else if old != text {
                let (old, new): (BTreeSet<_>, BTreeSet<_>) =
                    (old.lines().collect(), text.lines().collect());
                old.difference(&new).for_each(|line| eprintln!("- {line}"));
                new.difference(&old).for_each(|line| eprintln!("+ {line}"));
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

/// The method of a standard trait says nothing that the line of its `impl` doesn't.
fn is_implied(line: &str) -> bool {
    let methods = [
        "clone",
        "fmt",
        "eq",
        "cmp",
        "partial_cmp",
        "hash",
        "default",
        "from",
        "deref",
        "drop",
        "as_ref",
    ];
    let name = line.strip_prefix("pub fn ").and_then(|rest| {
        rest.split('(').next()?.rsplit("::").find(|part| !part.ends_with('>') || part.contains('<'))
    });
    line.starts_with("impl core::marker::StructuralPartialEq")
        || name.is_some_and(|name| methods.contains(&name))
}
