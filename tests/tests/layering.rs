//! The rules of the workspace: which crate may depend on what, where `unsafe` may be, and how
//! backends are wrapped.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// Each crate, and the crates of ours that it may depend on.
const LAYERS: &[(&str, &[&str])] = &[
    ("hdmf-spec", &[]),
    ("hdmf-schema-docs", &["hdmf-spec"]),
    ("hdmf-codegen", &["hdmf-spec"]),
    ("hdmf-build", &["hdmf-spec"]),
    ("hdmf-codec", &["hdmf-build"]),
    ("hdmf-hdf5-journal", &["hdmf-build"]),
    ("hdmf-hdf5-reader", &["hdmf-build", "hdmf-codec", "hdmf-hdf5-journal"]),
    ("hdmf-io-hdf5", &["hdmf-build", "hdmf-hdf5-journal", "hdmf-hdf5-reader"]),
    ("hdmf-io-zarr", &["hdmf-build", "hdmf-codec"]),
    ("hdmf-remote", &["hdmf-build"]),
    ("hdmf-convert", &["hdmf-build", "hdmf-codec"]),
    ("hdmf-validate", &["hdmf-spec", "hdmf-build"]),
    ("hdmf-container", &["hdmf-spec", "hdmf-build", "hdmf-convert", "hdmf-validate"]),
    ("hdmf-common", &["hdmf-spec", "hdmf-build", "hdmf-container"]),
    ("hdmf-edit", &["hdmf-spec", "hdmf-build", "hdmf-validate", "hdmf-container"]),
    ("hdmf-terms", &["hdmf-spec", "hdmf-build", "hdmf-container"]),
    ("hdmf-herd", &["hdmf-build", "hdmf-container", "hdmf-terms"]),
    ("hdmf-frame", &["hdmf-build", "hdmf-container", "hdmf-common"]),
    (
        "hdmf-report",
        &[
            "hdmf-build",
            "hdmf-validate",
            "hdmf-container",
            "hdmf-common",
            "hdmf-frame",
            "hdmf-inspect",
        ],
    ),
    (
        "hdmf-inspect",
        &["hdmf-spec", "hdmf-build", "hdmf-validate", "hdmf-container", "hdmf-common"],
    ),
    ("nwb", &["hdmf-spec", "hdmf-build", "hdmf-container", "hdmf-common"]),
    ("nwb-zarr", &["hdmf-build", "hdmf-convert", "hdmf-container", "hdmf-io-zarr", "nwb"]),
    ("hdmf-cli", &["hdmf"]),
];

/// The traits that backends implement, whose defaulted methods a wrapper could drop unnoticed.
const BACKEND_TRAITS: [&str; 7] =
    ["Source", "Sink", "DatasetReader", "DatasetWriter", "Store", "WritableStore", "ByteSource"];

struct Package {
    name: String,
    folder: PathBuf,
    is_published: bool,
    dependencies: Vec<Dependency>,
}

struct Dependency {
    name: String,
    /// What the source calls it.
    identifier: String,
    is_for_tests: bool,
}

fn cargo(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO")).args(arguments).arg("--offline").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn dependency_from(metadata: &Value) -> Dependency {
    let name = metadata["name"].as_str().unwrap();
    Dependency {
        name: name.to_owned(),
        identifier: metadata["rename"].as_str().unwrap_or(name).replace('-', "_"),
        is_for_tests: metadata["kind"] == "dev",
    }
}

fn package_from(metadata: &Value) -> Package {
    let manifest = Path::new(metadata["manifest_path"].as_str().unwrap());
    let dependencies = metadata["dependencies"].as_array().unwrap();
    Package {
        name: metadata["name"].as_str().unwrap().to_owned(),
        folder: manifest.parent().unwrap().to_owned(),
        is_published: metadata["publish"].is_null(),
        dependencies: dependencies.iter().map(dependency_from).collect(),
    }
}

fn packages() -> Vec<Package> {
    let metadata = cargo(&["metadata", "--no-deps", "--format-version", "1"]);
    let metadata: Value = serde_json::from_str(&metadata).unwrap();
    metadata["packages"].as_array().unwrap().iter().map(package_from).collect()
}

fn published_packages() -> Vec<Package> {
    let mut packages = packages();
    packages.retain(|package| package.is_published);
    packages
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() && !path.ends_with("target") {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

/// All the Rust below a folder, as one text.
fn rust_in(folder: &Path) -> String {
    rust_files(folder).iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

/// Whether `code` has a path that starts with this crate's name, or imports the crate whole.
fn names_crate(code: &str, identifier: &str) -> bool {
    code.match_indices(identifier).any(|(at, _)| {
        let before = &code[..at];
        let after = &code[at + identifier.len()..];
        let continues_a_word = before.ends_with(|last: char| last.is_alphanumeric() || last == '_');
        let is_imported = before.ends_with("use ") && after.starts_with([';', ' ']);
        !continues_a_word && (after.starts_with("::") || is_imported)
    })
}

#[test]
fn dependencies_point_down() {
    let packages = published_packages();
    let is_ours = |name: &str| packages.iter().any(|package| package.name == name);
    // The front door may use any library.
    for Package { name, dependencies, .. } in packages.iter().filter(|each| each.name != "hdmf") {
        let Some((_, allowed)) = LAYERS.iter().find(|(layer, _)| layer == name) else {
            panic!("{name} has no layer");
        };
        for dependency in dependencies.iter().filter(|dependency| !dependency.is_for_tests) {
            let used = dependency.name.as_str();
            assert!(!is_ours(used) || allowed.contains(&used), "{name} may not depend on {used}");
        }
    }
}

#[test]
fn the_hdf5_backend_builds_without_zarrs() {
    let tree = cargo(&["tree", "-p", "hdmf-io-hdf5", "--all-features", "--edges", "no-dev"]);
    assert!(tree.contains("hdf5-metno-sys"), "{tree}");
    assert!(!tree.contains("zarrs"), "{tree}");
}

#[test]
fn a_program_that_only_reads_builds_without_libhdf5_and_cmake() {
    let features = "hdf5-read,zarr,remote,codecs,parquet";
    let selection = ["tree", "-p", "hdmf", "--no-default-features", "--features", features];
    let tree = cargo(&[&selection[..], &["--edges", "no-dev"]].concat());
    assert!(tree.contains("hdmf-hdf5-reader"), "{tree}");
    assert!(!tree.contains("hdf5-metno") && !tree.contains("cmake"), "{tree}");
}

#[test]
fn every_dependency_is_used() {
    let mut unused = Vec::new();
    for package in packages() {
        let all_code = rust_in(&package.folder);
        // A published crate's own code must need it, and not just its tests or its examples.
        let mut own_code = all_code.clone();
        if package.is_published {
            let source = rust_in(&package.folder.join("src"));
            own_code = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        }
        for dependency in &package.dependencies {
            let code = if dependency.is_for_tests { &all_code } else { &own_code };
            if !names_crate(code, &dependency.identifier) {
                unused.push(format!("{} in {}", dependency.name, package.name));
            }
        }
    }
    assert!(unused.is_empty(), "these dependencies are unused: {unused:#?}");
}

#[test]
fn every_dependency_of_the_workspace_is_inherited() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../Cargo.toml");
    let root = fs::read_to_string(root).unwrap();
    let (_, table) = root.split_once("[workspace.dependencies]\n").unwrap();
    let packages = packages();
    let used: Vec<_> = packages.iter().flat_map(|package| &package.dependencies).collect();
    for line in table.lines().take_while(|line| !line.starts_with('[')) {
        let Some((name, _)) = line.split_once(" = ") else { continue };
        let identifier = name.replace('-', "_");
        let is_used = used.iter().any(|dependency| dependency.identifier == identifier);
        assert!(is_used || line.starts_with('#'), "no crate depends on {name}");
    }
}

#[test]
fn only_the_crates_that_bind_c_allow_unsafe() {
    let mut allowing = Vec::new();
    for Package { name, folder, .. } in published_packages() {
        let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        assert!(manifest.contains("[lints]\nworkspace = true"), "{name} lacks the lints");
        for _ in rust_in(&folder.join("src")).matches("unsafe_code") {
            allowing.push(name.clone());
        }
    }
    allowing.sort();
    assert_eq!(allowing, ["hdmf-codec", "hdmf-io-hdf5"]);
}

fn implements_a_backend_trait(line: &str) -> bool {
    let Some((head, _)) = line.split_once(" for ") else { return false };
    let name = head.rsplit([' ', ':']).next().unwrap();
    line.starts_with("impl") && BACKEND_TRAITS.contains(&name)
}

/// A wrapper denies the lint, so that clippy stops it from leaving a method to the trait's default.
/// A backend that wraps nothing allows it, and says so.
#[test]
fn every_backend_says_whether_it_wraps_another() {
    let mut checked = 0;
    for package in published_packages() {
        for path in rust_files(&package.folder.join("src")) {
            let code = fs::read_to_string(&path).unwrap();
            for item in code.split("\n\n") {
                let Some(line) = item.lines().find(|line| implements_a_backend_trait(line)) else {
                    continue;
                };
                let (attributes, _) = item.split_once(line).unwrap();
                let has_choice = attributes.contains("clippy::missing_trait_methods");
                assert!(has_choice, "{}: `{line}` must deny or allow the lint", path.display());
                checked += 1;
            }
        }
    }
    assert!(checked >= BACKEND_TRAITS.len(), "only {checked} implementations were found");
}
