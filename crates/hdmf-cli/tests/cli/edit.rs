//! `hdmf set`, `hdmf rm` and `hdmf mv`.

use crate::ScratchFolder;

/// A folder with the sample in each format, and their names.
fn in_every_format() -> (ScratchFolder, [&'static str; 3]) {
    let folder = ScratchFolder::new();
    folder.output("cp session.nwb a.nwb && hdmf convert session.nwb c.zarr", 0);
    folder.output("hdmf convert session.nwb b.zarr --format zarr2", 0);
    (folder, ["a.nwb", "b.zarr", "c.zarr"])
}

#[test]
fn each_command_makes_just_its_change() {
    let (folder, files) = in_every_format();
    for file in files {
        let out = folder
            .output(&format!("hdmf set {file} /general/subject/age=P1D '/general/lab=a=b'"), 0);
        assert!(out.starts_with("set /general/subject/age: \"P"), "{out}");
        assert!(out.ends_with(" -> \"P1D\"\nset /general/lab: (absent) -> \"a=b\"\n"), "{out}");
        assert_eq!(folder.output(&format!("hdmf diff session.nwb {file}"), 1).lines().count(), 2);

        let out =
            folder.output(&format!("hdmf mv {file} /general/devices/probe /general/devices/x"), 0);
        assert!(out.contains("update /general/extracellular_ephys/shank/device: "), "{out}");
        folder.output(&format!("hdmf rm {file} /intervals/trials/tags /acquisition/photos"), 0);
        let columns = folder.output(&format!("hdmf get {file} /intervals/trials@colnames"), 0);
        assert!(columns.contains("start_time") && !columns.contains("tags"), "{columns}");
        folder.output(&format!("hdmf validate {file}"), 0);
    }
    assert_eq!(folder.names(), ["a.nwb", "b.zarr", "c.zarr", "session.nwb"]);
}

#[test]
fn dry_runs_and_refusals_leave_every_byte() {
    let (folder, files) = in_every_format();
    let sums = || folder.output("find . -type f | sort | xargs cksum", 0);
    let before = sums();
    for file in files {
        for edit in [
            "set FILE /general/lab=x",
            "rm FILE /units",
            "mv FILE /acquisition/probe /acquisition/p",
        ] {
            let outcome = folder.run(&format!("hdmf {} --dry-run", edit.replace("FILE", file)));
            assert_eq!(outcome.status, Some(0), "{}", outcome.error);
            assert!(!outcome.out.is_empty() && outcome.error.contains("dry run"));
        }
        for flag in ["", "--dry-run"] {
            folder.refuses(
                &format!("hdmf set {file} /general/lab=x /general/labs=y {flag}"),
                "did you mean",
            );
            folder
                .refuses(&format!("hdmf rm {file} /general/devices/probe {flag}"), "shank/device");
            folder
                .refuses(&format!("hdmf mv {file} /identifier /general/lab {flag}"), "/identifier");
        }
    }
    assert_eq!(sums(), before);
}

#[test]
fn what_cannot_be_edited_is_refused() {
    let folder = ScratchFolder::new();
    folder.output(r"printf 'PK\003\004 and so on' > store.zip", 0);
    for flag in ["", "--dry-run"] {
        folder.refuses(&format!("hdmf rm http://127.0.0.1:9/a.nwb /x {flag}"), "not on a server");
        folder.refuses(&format!("hdmf rm store.zip /x {flag}"), "zip archive");
        folder.refuses(&format!("hdmf rm absent.nwb /x {flag}"), "absent.nwb");
    }
    folder.refuses("hdmf set session.nwb /general/lab", "expected PATH=VALUE");
    folder.refuses("hdmf rm session.nwb /", "the root");
    assert_eq!(folder.names(), ["session.nwb", "store.zip"]);
}
