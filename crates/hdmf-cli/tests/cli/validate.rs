//! `hdmf validate`

use hdmf::{Mode, OpenOptions, Result};
use serde_json::{Value, json};

use crate::ScratchFolder;

fn with_broken_copy() -> Result<ScratchFolder> {
    let folder = ScratchFolder::new();
    folder.output("hdmf convert session.nwb broken.zarr", 0);
    let file = OpenOptions::new(Mode::Append).open(folder.path("broken.zarr"))?;
    file.root().remove("identifier")?;
    file.root().set_attribute("color", "red")?;
    file.close()?;
    Ok(folder)
}

#[test]
fn each_file_gets_its_findings_and_a_summary() -> Result<()> {
    assert_eq!(
        with_broken_copy()?.output("hdmf validate broken.zarr session.nwb", 1),
        "broken.zarr: warning: /@color: the schema has no such attribute\n\
         broken.zarr: error: /identifier: a required dataset is missing\n\
         broken.zarr: 1 error, 1 warning\n\
         session.nwb: valid\n"
    );
    Ok(())
}

#[test]
fn an_unreadable_file_does_not_stop_the_others() -> Result<()> {
    let outcome = with_broken_copy()?
        .run("echo text > a.nwb; hdmf validate --json a.nwb broken.zarr session.nwb");
    assert!(outcome.status == Some(2) && outcome.error.contains("a.nwb"), "{}", outcome.error);
    let files: Value = serde_json::from_str(&outcome.out).unwrap();
    assert_eq!(files[0]["findings"][0]["kind"], "unreadable");
    assert_eq!(
        files[1]["findings"][1],
        json!({"severity": "error", "kind": "missing", "path": "/identifier", "message": "a required dataset is missing"})
    );
    assert_eq!(files[2], json!({"file": "session.nwb", "findings": []}));
    Ok(())
}

#[test]
fn the_schema_is_the_users_to_choose() {
    let folder = ScratchFolder::new();
    let listed = folder.output("hdmf validate --list-namespaces session.nwb", 0);
    assert!(listed.contains("session.nwb: core 2.11.0\n"), "{listed}");
    folder.output("hdmf validate --no-cached-namespace --namespace core session.nwb", 0);
    folder.refuses("hdmf validate --namespace lab session.nwb", "no namespace `lab`");
    folder.refuses("hdmf validate --schema absent.yaml session.nwb", "absent.yaml");

    let schemas = concat!(env!("CARGO_MANIFEST_DIR"), "/../../schemas");
    let script = format!(
        "cp -r '{schemas}/core' . && sed 's/name: serial_number/name: barcode/; /required: false/d' \
         '{schemas}/core/nwb.device.yaml' > core/nwb.device.yaml && hdmf validate session.nwb --schema core/nwb.namespace.yaml"
    );
    assert!(folder.output(&script, 1).contains("error: /general/devices/probe@barcode"));
}
