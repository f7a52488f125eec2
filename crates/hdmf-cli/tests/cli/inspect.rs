//! `hdmf diff`, `hdmf ls` and `hdmf get`.

use hdmf::{Format, Link, Result};
use serde_json::{Value, json};

use crate::ScratchFolder;

fn write(folder: &ScratchFolder, name: &str, id: &str, last: f64) -> Result<()> {
    hdmf::create(folder.path(name), Format::for_name(name), |file| {
        let mut values = vec![0.25; 100_000];
        values[99_999] = last;
        file.root().put("x", values)?.set_attribute("object_id", id)?;
        file.root().put("a@b", "one\ntwo \u{1b}[31m")?;
        file.root().link("gone", Link::Soft("/nowhere".into()))
    })
}

#[test]
fn diff_can_ignore_ids_paths_and_rounding() -> Result<()> {
    let folder = ScratchFolder::new();
    write(&folder, "a.nwb", "first", 1.0)?;
    write(&folder, "b.zarr", "second", 1.0 + 1e-13)?;
    assert_eq!(
        folder.output("hdmf diff a.nwb b.zarr", 1),
        "/x: 1.0 against 1.0000000000001 at [99999]\n/x@object_id: \"first\" against \"second\"\n"
    );
    let found: Value =
        serde_json::from_str(&folder.output("hdmf diff a.nwb b.zarr --tolerance 1e-12 --json", 1))
            .unwrap();
    assert_eq!(
        found,
        json!([{"path": "/x", "attribute": "object_id", "kind": "value", "message": "\"first\" against \"second\""}])
    );
    folder.output("hdmf diff a.nwb b.zarr --ignore-ids --tolerance 1e-14", 1);
    folder.output("hdmf diff a.nwb b.zarr --ignore-ids --tolerance 1e-12 && hdmf diff a.nwb b.zarr --ignore /x", 0);
    assert!(folder.output("hdmf diff a.nwb session.nwb", 1).contains("/units: only in the second"));
    folder.refuses("hdmf diff a.nwb absent.nwb", "absent.nwb: no such file");
    Ok(())
}

#[test]
fn ls_describes_objects_and_goes_on_past_a_damaged_one() {
    let folder = ScratchFolder::new();
    let listed: Value =
        serde_json::from_str(&folder.output("hdmf ls session.nwb /acquisition/probe --json", 0))
            .unwrap();
    let expected = json!({
        "path": "/acquisition/probe/data", "kind": "dataset", "type": null, "dtype": "int16", "shape": [8000, 4], "chunks": [2000, 4],
        "shards": null, "codecs": ["shuffle", "gzip:4"], "target": null, "target_file": null,
    });
    assert_eq!((&listed[0], &listed[1]["type"]), (&expected, &json!("DynamicTableRegion")));
    assert!(folder.output("hdmf ls session.nwb -r", 0).contains("-> /general/devices/probe"));

    folder.output("hdmf convert session.nwb a.zarr && echo '{' > a.zarr/analysis/zarr.json", 0);
    let outcome = folder.run("hdmf ls a.zarr");
    assert!(
        outcome.status == Some(2)
            && outcome.out.contains("/units")
            && outcome.error.contains("a.zarr: /analysis: zarr.json")
    );
}

#[test]
fn get_prints_values_slices_and_attributes() -> Result<()> {
    let folder = ScratchFolder::new();
    write(&folder, "a.nwb", "id", 1.0)?;
    assert_eq!(folder.output("hdmf get session.nwb identifier", 0), "sample-session\n");
    assert_eq!(folder.output("hdmf get session.nwb /acquisition/probe/data@unit", 0), "volts\n");
    assert_eq!(
        folder.output("hdmf get session.nwb /acquisition/photos/surface --slice 0:2,-2:", 0),
        "0\t0\n1\t0\n"
    );
    assert_eq!(
        folder.output("hdmf get session.nwb /intervals/trials/timeseries --slice 1", 0),
        "(2000, 1500, /acquisition/probe)\n"
    );
    assert_eq!(folder.output("hdmf get a.nwb a@b", 0), "one\ntwo \\u{1b}[31m\n");
    assert_eq!(folder.output("hdmf get a.nwb x | head -1", 0), "0.25\n");
    folder.refuses(
        "hdmf get a.nwb x --slice 100000",
        "a.nwb: x: index 100000 is outside an axis of length 100000",
    );
    folder.refuses("hdmf get a.nwb x@unit", "no such attribute; the object has: object_id");
    folder.refuses("hdmf get a.nwb gone", "/gone: the link to /nowhere is broken");
    folder.refuses("hdmf get a.nwb x -o a.nwb", "won't be replaced");
    folder.refuses("hdmf get a.nwb x > /dev/full", "standard output: No space left");
    Ok(())
}

#[test]
fn generated_code_and_completions_come_from_the_command_line() {
    let folder = ScratchFolder::new();
    assert!(folder.output("hdmf schema codegen core", 0).contains("ElectricalSeries"));
    assert!(folder.output("hdmf completions bash", 0).contains("--keep-bits"));
}
