//! The generated code that is committed, and checks of crates as their users build them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hdmf_spec::{Catalog, Loader};

use crate::shell;

/// Generate the types of NWB core, and those of the examples' extension
#[derive(clap::Args)]
pub(crate) struct Codegen {
    /// Change nothing, and fail if the committed code is stale
    #[arg(long)]
    check: bool,
}

impl Codegen {
    pub(crate) fn run(self) -> Result<()> {
        let mut catalog = Catalog::nwb();
        let core = catalog.namespace("core").context("core is built in")?.clone();
        self.write("crates/nwb/src/generated.rs", &hdmf_codegen::generate(&[core]))?;
        let mesh = catalog.add(mesh_schema::namespace())?;
        self.write(
            "crates/hdmf/examples/cortical_mesh/generated.rs",
            &hdmf_codegen::generate(&[mesh]),
        )
    }

    fn write(&self, file: &str, code: &str) -> Result<()> {
        let path = shell::root().join(file);
        if fs::read_to_string(&path).is_ok_and(|stored| stored.replace("\r\n", "\n") == code) {
            return Ok(());
        }
        ensure!(!self.check, "{file} is stale; run `cargo xtask codegen`");
        Ok(fs::write(path, code)?)
    }
}

#[path = "../../crates/hdmf/examples/cortical_mesh/schema.rs"]
mod mesh_schema;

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

fn check(name: &str, dependencies: &[&str], code: &str) -> Result<()> {
    let folder = shell::target().join("downstream").join(name);
    fs::create_dir_all(folder.join("src"))?;
    let mut manifest = format!(
        "[package]\nname = {name:?}\nedition = \"2024\"\n\n[workspace]\n\n[dependencies]\n"
    );
    for dependency in dependencies {
        manifest += &format!(
            "{dependency} = {{ path = {:?} }}\n",
            shell::root().join("crates").join(dependency)
        );
    }
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::write(folder.join("src/lib.rs"), format!("#![deny(warnings)]\n{code}"))?;
    fs::copy(shell::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    let mut cargo = shell::cargo();
    cargo.args(["check", "--quiet", "--manifest-path"]).arg(folder.join("Cargo.toml"));
    shell::run(cargo.arg("--target-dir").arg(shell::target().join("downstream/target")))?;
    let locked = fs::read_to_string(folder.join("Cargo.lock"))?;
    ensure!(!locked.contains("name = \"hdf5"), "{name} brings in libhdf5");
    println!("{name}: builds on {dependencies:?} alone");
    Ok(())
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

/// A module for each namespace file that loads, alone or with up to two of the others.
fn extension_code(folder: &Path) -> Result<String> {
    let (mut files, mut code) = (Vec::new(), String::new());
    namespace_files(folder, &mut files)?;
    files.sort();
    for (number, file) in files.iter().enumerate() {
        let load = |bases: &[&PathBuf]| {
            let loader = bases.iter().fold(Loader::new().with_built_ins().lenient(), Loader::file);
            loader.file(file).finish().checked()
        };
        let others = || files.iter().filter(|other| *other != file);
        let pairs = others().flat_map(|first| others().map(move |second| vec![first, second]));
        let mut bases = others().map(|base| vec![base]).chain(pairs);
        match load(&[]).or_else(|error| bases.find_map(|bases| load(&bases).ok()).ok_or(error)) {
            Ok(loaded) => {
                println!("generated: {}", file.display());
                code += &format!(
                    "pub mod extension{number} {{\n{}}}\n",
                    hdmf_codegen::generate(&loaded.namespaces)
                );
            }
            Err(error) => println!("doesn't load: {error}"),
        }
    }
    ensure!(!code.is_empty(), "no extension in {} loads", folder.display());
    Ok(code)
}
