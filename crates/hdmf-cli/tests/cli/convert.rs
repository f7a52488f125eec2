//! `hdmf convert`: its flags, and what it leaves behind when it fails.

use std::fs;

use hdmf::{Codec, Format, Result, Storage};

use crate::ScratchFolder;

const GZIP_HEADER_BYTES: usize = 10;

#[test]
fn the_sample_goes_through_every_format_unchanged() {
    let folder = ScratchFolder::new();
    assert!(folder.output("hdmf convert session.nwb a.zarr --verify", 0).contains("verified"));
    folder.output(
        "hdmf convert a.zarr b.nwb --format zarr2 --verify && hdmf convert b.nwb c.nwb --verify",
        0,
    );
    assert_eq!(
        ["a.zarr", "b.nwb", "c.nwb"].map(|name| Format::detect(folder.path(name)).unwrap()),
        [Format::Zarr3, Format::Zarr2, Format::Hdf5]
    );
    assert_eq!(folder.output("hdmf diff session.nwb c.nwb", 0), "");
    assert_eq!(folder.output("hdmf ls -r c.nwb", 0), folder.output("hdmf ls -r session.nwb", 0));
    assert_eq!(folder.names(), ["a.zarr", "b.nwb", "c.nwb", "session.nwb"]);
}

#[test]
fn layout_flags_apply_and_what_cannot_stay_is_reported() {
    let folder = ScratchFolder::new();
    let data = "/acquisition/probe/data";
    folder.output(&format!("hdmf convert session.nwb a.zarr --codec zstd:5 --chunks {data}=500,2 --shards {data}=2000,4 --threads 1 --memory 8MiB"), 0);
    assert!(
        folder
            .output(&format!("hdmf ls a.zarr {data}"), 0)
            .contains("chunks [500, 2]  shards [2000, 4]  shuffle+zstd:5")
    );
    let notes = folder.run("hdmf convert a.zarr b.nwb").error;
    assert!(
        notes.contains(&format!("{data}: HDF5 has no shards")) && notes.contains("hdf5plugin"),
        "{notes}"
    );
    folder.output("hdmf diff session.nwb b.nwb", 0);

    folder.refuses(
        "hdmf convert session.nwb c.zarr --chunks /nowhere=1",
        "/nowhere: can't set its chunks: no such object",
    );
    folder.refuses(&format!("hdmf convert session.nwb c.zarr --chunks {data}=5"), "for each axis");
    folder.refuses(
        &format!("hdmf convert session.nwb c.zarr --shards {data}=2100,4"),
        "aren't whole chunks",
    );
    folder
        .refuses(&format!("hdmf convert session.nwb c.nwb --shards {data}=2000,4"), "only Zarr v3");
    folder.refuses(&format!("hdmf convert session.nwb c.nwb --keep-bits {data}=3"), "not int16");
    folder.refuses("hdmf convert session.nwb c.nwb --codec gzip:12", "0 to 9");
    assert_eq!(folder.names(), ["a.zarr", "b.nwb", "session.nwb"]);
}

#[test]
fn only_a_data_file_is_overwritten_and_only_when_asked() {
    let folder = ScratchFolder::new();
    folder.output("hdmf convert session.nwb a.zarr && mkdir thesis && echo text | tee thesis/a notes.txt wreck.nwb && ln -s session.nwb alias.nwb", 0);
    folder.refuses("hdmf convert session.nwb a.zarr", "a.zarr: it exists already");
    for (source, destination) in [
        ("session.nwb", "./session.nwb"),
        ("session.nwb", "alias.nwb"),
        ("a.zarr", "a.zarr/units/inner.nwb"),
    ] {
        folder.refuses(
            &format!("hdmf convert {source} {destination} --overwrite"),
            "is the source, or lies inside it",
        );
    }
    folder.refuses("hdmf convert a.zarr/units a.zarr --overwrite", "holds the source");
    folder.refuses("hdmf convert session.nwb thesis --overwrite", "won't be overwritten");
    folder.refuses("hdmf convert session.nwb notes.txt --overwrite", "won't be overwritten");
    folder.output("hdmf convert session.nwb wreck.nwb --overwrite && hdmf convert a.zarr wreck.nwb --overwrite --format zarr3", 0);
    folder
        .output("hdmf convert a.zarr wreck.nwb --overwrite && hdmf diff session.nwb wreck.nwb", 0);
    assert_eq!(
        folder.names(),
        ["a.zarr", "alias.nwb", "notes.txt", "session.nwb", "thesis", "wreck.nwb"]
    );
}

#[test]
fn a_write_that_fails_leaves_the_old_destination() {
    let folder = ScratchFolder::new();
    for name in ["old.nwb", "old.zarr"] {
        folder.output(&format!("hdmf convert session.nwb {name}"), 0);
        for kibibytes in [1, 5, 12, 20] {
            let script = format!(
                "ulimit -f {kibibytes}; hdmf convert session.nwb {name} --codec none --overwrite"
            );
            folder.refuses(&script, "File too large");
        }
        folder.output(&format!("hdmf diff session.nwb {name}"), 0);
    }
    assert_eq!(folder.names(), ["old.nwb", "old.zarr", "session.nwb"]);
}

#[test]
fn a_damaged_chunk_is_named_and_nothing_is_published() {
    let folder = ScratchFolder::new();
    folder.output("hdmf convert session.nwb a.zarr", 0);
    let chunk = folder.path("a.zarr/acquisition/probe/data/c/2/0");
    let mut bytes = fs::read(&chunk).unwrap();
    // The header and the length stay, so that only decoding shows the damage.
    bytes[GZIP_HEADER_BYTES..].fill(0xff);
    fs::write(&chunk, bytes).unwrap();
    for flag in ["--verify", "--codec none"] {
        folder.refuses(
            &format!("hdmf convert a.zarr b.nwb {flag}"),
            "a.zarr: /acquisition/probe/data: chunk [2, 0]: gzip:4: the compressed data is damaged",
        );
    }
    assert_eq!(folder.names(), ["a.zarr", "session.nwb"]);
}

/// Starts a slow conversion over an old destination, and sends it `signal` once some of it is safe.
fn interrupt(folder: &ScratchFolder, name: &str, signal: &str) -> Result<Option<i32>> {
    let mut child = folder
        .shell(&format!(
            "exec hdmf convert long.nwb {name} --overwrite --codec zstd:19 --threads 1 --memory 2M"
        ))
        .spawn()?;
    let has_finished_a_part = || {
        fs::read_to_string(folder.path(&format!(".{name}.hdmf-journal")))
            .is_ok_and(|text| text.contains("flushed 0:"))
    };
    while !has_finished_a_part() && child.try_wait()?.is_none() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    folder.output(&format!("kill -{signal} {}", child.id()), 0);
    Ok(child.wait()?.code())
}

#[test]
fn an_interrupted_run_leaves_the_old_destination_and_can_be_resumed_or_rerun() -> Result<()> {
    let folder = ScratchFolder::new();
    let noise: Vec<_> =
        (0..3_000_000_u32).map(|n| n.wrapping_mul(n).wrapping_mul(2_654_435_761) >> 28).collect();
    let storage = Storage::default().chunks([30_000]).codec(Codec::Zstd(1));
    hdmf::create(folder.path("long.nwb"), Format::Hdf5, |file| {
        file.root().put_with("x", noise, storage)?;
        Ok(())
    })?;
    for (name, signal, status, again) in [
        ("a.nwb", "KILL", None, "--codec zstd:19 --memory 2M --resume"),
        ("b.zarr", "INT", Some(2), "--codec zstd:19 --memory 2M --resume"),
        ("c.zarr", "KILL", None, ""),
    ] {
        folder.output(&format!("hdmf convert session.nwb {name}"), 0);
        assert_eq!(interrupt(&folder, name, signal)?, status);
        folder.output(&format!("hdmf diff session.nwb {name}"), 0);
        let summary = folder.output(
            &format!(
                "hdmf convert long.nwb {name} --overwrite {again} && hdmf diff long.nwb {name}"
            ),
            0,
        );
        assert_eq!(summary.contains("resumed after"), !again.is_empty());
    }
    assert_eq!(folder.names(), ["a.nwb", "b.zarr", "c.zarr", "long.nwb", "session.nwb"]);
    Ok(())
}
