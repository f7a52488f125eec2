//! Dependencies between our crates point down only, and `unsafe` stays in the crates that bind C.

use std::collections::BTreeMap;
use std::process::Command;

use serde_json::Value;

/// Each crate, and the crates of ours that it may depend on.
const LAYERS: &[(&str, &[&str])] = &[
    ("hdmf-spec", &[]),
    ("hdmf-schema-docs", &["hdmf-spec"]),
    ("hdmf-codegen", &["hdmf-spec"]),
    ("hdmf-build", &["hdmf-spec"]),
    ("hdmf-codec", &["hdmf-build"]),
    ("hdmf-io-hdf5", &["hdmf-build", "hdmf-codec"]),
    ("hdmf-io-zarr", &["hdmf-build", "hdmf-codec"]),
    ("hdmf-remote", &["hdmf-build"]),
    ("hdmf-convert", &["hdmf-build", "hdmf-codec"]),
    ("hdmf-validate", &["hdmf-spec", "hdmf-build"]),
    ("hdmf-container", &["hdmf-spec", "hdmf-build", "hdmf-convert", "hdmf-validate"]),
    ("hdmf-common", &["hdmf-spec", "hdmf-build", "hdmf-container"]),
    ("hdmf-terms", &["hdmf-spec", "hdmf-build", "hdmf-container"]),
    ("hdmf-herd", &["hdmf-build", "hdmf-container", "hdmf-terms"]),
    ("hdmf-frame", &["hdmf-build", "hdmf-container", "hdmf-common"]),
    (
        "hdmf-report",
        &["hdmf-build", "hdmf-validate", "hdmf-container", "hdmf-common", "hdmf-frame"],
    ),
    ("nwb", &["hdmf-spec", "hdmf-build", "hdmf-container", "hdmf-common"]),
    ("nwb-zarr", &["hdmf-build", "hdmf-convert", "hdmf-container", "hdmf-io-zarr", "nwb"]),
    ("hdmf-cli", &["hdmf"]),
];

fn published_crates() -> Option<BTreeMap<String, Value>> {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--no-deps", "--offline", "--format-version", "1"])
        .output()
        .ok()?;
    let metadata: Value = serde_json::from_slice(&output.stdout).ok()?;
    let packages =
        metadata["packages"].as_array()?.iter().filter(|package| package["publish"].is_null());
    packages.map(|package| Some((package["name"].as_str()?.to_owned(), package.clone()))).collect()
}

#[test]
fn dependencies_point_down() {
    let crates = published_crates().unwrap();
    // The front door may use any library.
    for (name, package) in crates.iter().filter(|(name, _)| *name != "hdmf") {
        let (_, allowed) = LAYERS
            .iter()
            .find(|(known, _)| known == name)
            .unwrap_or_else(|| panic!("{name} has no layer"));
        for dependency in package["dependencies"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|dependency| dependency["kind"] != "dev")
        {
            let used = dependency["name"].as_str().unwrap();
            assert!(
                !crates.contains_key(used) || allowed.contains(&used),
                "{name} may not depend on {used}"
            );
        }
    }
}

#[test]
fn only_the_crates_that_bind_c_allow_unsafe() {
    let mut allowing = Vec::new();
    for (name, package) in published_crates().unwrap() {
        let manifest = std::path::Path::new(package["manifest_path"].as_str().unwrap());
        assert!(
            std::fs::read_to_string(manifest).unwrap().contains("[lints]\nworkspace = true"),
            "{name} lacks the lints"
        );
        let mut pending = vec![manifest.with_file_name("src")];
        while let Some(path) = pending.pop() {
            match std::fs::read_dir(&path) {
                Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
                Err(_) if std::fs::read_to_string(&path).unwrap().contains("unsafe_code") => {
                    allowing.push(name.clone())
                }
                Err(_) => {}
            }
        }
    }
    assert_eq!(allowing, ["hdmf-codec", "hdmf-io-hdf5"]);
}
