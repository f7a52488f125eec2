//! Checks of crates as their users build them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hdmf_spec::{Loaded, Loader};

use crate::shell;

/// Check crates outside the workspace: on hdmf-spec alone, on nwb-zarr alone, and with generated code
#[derive(clap::Args)]
pub(crate) struct Downstream {
    /// A folder of NWB extensions, one a subfolder; code for each that loads must compile
    #[arg(long, value_name = "FOLDER")]
    extensions: Option<PathBuf>,
}

impl Downstream {
    pub(crate) fn run(self) -> Result<()> {
        if let Some(folder) = self.extensions {
            return check("extensions", &["nwb", "hdmf-common"], &extension_code(&folder)?);
        }
        check("spec-alone", &["hdmf-spec"], "pub use hdmf_spec::Catalog;\n")?;
        check("zarr-alone", &["nwb-zarr"], "pub use nwb_zarr::{nwb::NwbFile, open};\n")
    }
}

/// Checks a new crate that has these dependencies and this code, and that it needs no libhdf5.
fn check(name: &str, dependencies: &[&str], code: &str) -> Result<()> {
    let folder = shell::target().join("downstream").join(name);
    fs::create_dir_all(folder.join("src"))?;
    fs::write(folder.join("Cargo.toml"), manifest(name, dependencies))?;
    fs::write(folder.join("src/lib.rs"), format!("#![deny(warnings)]\n{code}"))?;
    fs::copy(shell::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;

    let mut cargo = shell::cargo();
    cargo.args(["check", "--quiet", "--manifest-path"]).arg(folder.join("Cargo.toml"));
    cargo.arg("--target-dir").arg(shell::target().join("downstream/target"));
    shell::run(&mut cargo)?;

    let locked = fs::read_to_string(folder.join("Cargo.lock"))?;
    ensure!(!locked.contains("name = \"hdf5"), "{name} brings in libhdf5");
    println!("{name}: builds on {dependencies:?} alone");
    Ok(())
}

fn manifest(name: &str, dependencies: &[&str]) -> String {
    let mut manifest = format!("[package]\nname = {name:?}\nedition = \"2024\"\n\n");
    manifest += "[workspace]\n\n[dependencies]\n";
    for dependency in dependencies {
        let path = shell::root().join("crates").join(dependency);
        manifest += &format!("{dependency} = {{ path = {path:?} }}\n");
    }
    manifest
}

fn namespace_files(folder: &Path, found: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let path = entry?.path();
        if path.is_dir() {
            namespace_files(&path, found)?;
        } else if path.to_string_lossy().ends_with("namespace.yaml") {
            found.push(path);
        }
    }
    Ok(())
}

/// A module for each namespace file that loads.
fn extension_code(folder: &Path) -> Result<String> {
    let mut files = Vec::new();
    namespace_files(folder, &mut files)?;
    files.sort();

    let mut code = String::new();
    for (number, file) in files.iter().enumerate() {
        match load_extension(file, &files) {
            Ok(loaded) => {
                println!("generated: {}", file.display());
                let modules = hdmf_codegen::generate(&loaded.namespaces);
                code += &format!("pub mod extension{number} {{\n{modules}}}\n");
            }
            Err(error) => println!("doesn't load: {error}"),
        }
    }
    ensure!(!code.is_empty(), "no extension in {} loads", folder.display());
    Ok(code)
}

/// Loads a file alone, or else with up to two of the others. The error is that of loading it alone.
fn load_extension(file: &Path, all_files: &[PathBuf]) -> Result<Loaded, hdmf_spec::Error> {
    let error = match load(&[file]) {
        Ok(loaded) => return Ok(loaded),
        Err(error) => error,
    };
    let others: Vec<&PathBuf> = all_files.iter().filter(|other| *other != file).collect();
    for base in &others {
        if let Ok(loaded) = load(&[base, file]) {
            return Ok(loaded);
        }
    }
    for first in &others {
        for second in &others {
            if let Ok(loaded) = load(&[first, second, file]) {
                return Ok(loaded);
            }
        }
    }
    Err(error)
}

fn load(files: &[&Path]) -> Result<Loaded, hdmf_spec::Error> {
    let mut loader = Loader::new().with_built_ins().lenient();
    for file in files {
        loader = loader.file(file);
    }
    loader.finish().checked()
}
