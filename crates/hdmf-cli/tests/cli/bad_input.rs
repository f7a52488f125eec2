//! Damaged and outsized input: each is refused by name, under a cap on memory and time.

use std::fs;

use hdmf::{DataType, DatasetInfo, Format, Link, Result, Storage};

use crate::ScratchFolder;

const GROUP: &str = r#"{"zarr_format":2}"#;

/// The script, with 1.5 GB of address space and 20 seconds of processor time.
fn capped(script: &str) -> String {
    format!("ulimit -v 1500000 -t 20; {script}")
}

/// Makes a Zarr v2 store `name` with one array `x`, whose first chunk is `chunk`.
fn store(
    folder: &ScratchFolder,
    name: &str,
    array: &str,
    attributes: &str,
    chunk: &[u8],
) -> Result<()> {
    fs::create_dir_all(folder.path(name).join("x"))?;
    let array = format!(r#"{{"zarr_format":2,"order":"C","fill_value":0,{array}}}"#);
    let files = [
        (".zgroup", GROUP.as_bytes()),
        ("x/.zarray", array.as_bytes()),
        ("x/.zattrs", attributes.as_bytes()),
        ("x/0", chunk),
    ];
    for (file, bytes) in files {
        fs::write(folder.path(name).join(file), bytes)?;
    }
    Ok(())
}

/// A Zstandard frame that claims `size` bytes and holds none.
fn boastful_frame(size: u64) -> Vec<u8> {
    [b"\x28\xb5\x2f\xfd\xc0\x00".as_slice(), &size.to_le_bytes(), b"\x01\x00\x00"].concat()
}

#[test]
fn each_limit_on_a_store_is_named() -> Result<()> {
    let folder = ScratchFolder::new();
    let numbers = |length: u64| {
        format!(
            r#""shape":[{length}],"chunks":[{length}],"dtype":"|u1","compressor":{{"id":"zstd"}}"#
        )
    };
    let objects = |codec: &str| {
        format!(r#""shape":[1],"chunks":[1],"dtype":"|O","filters":[{{"id":"{codec}"}}]"#)
    };
    let deep = format!(r#"{{"a":{}{}}}"#, "[".repeat(100_000), "]".repeat(100_000));
    let doubling = [b"K\x01".as_slice(), &b"q\0h\0\x86".repeat(60), b"."].concat();
    let text = objects("vlen-utf8") + r#","compressor":{"id":"zstd"}"#;
    let cases: [(&str, &str, &[u8], &str); 7] = [
        (&numbers(1 << 40), "{}", b"", "past the limit of 4 GiB"),
        (&numbers(3 << 30), "{}", &boastful_frame(3 << 30), "the memory that is free"),
        (
            &numbers(10),
            "{}",
            &boastful_frame(1 << 30),
            "expands past the 10 bytes that its shape allows",
        ),
        (&text, "{}", &boastful_frame(1 << 40), "a chunk of text is past the limit of 1 GiB"),
        (&numbers(1), &deep, b"", "nesting of the JSON document is past the limit of 64"),
        (&objects("pickle"), "{}", &doubling, "expansion of the pickle"),
        (
            &objects("pickle"),
            "{}",
            &[b"N".as_slice(), &[0x85; 100_000], b"."].concat(),
            "nesting of the pickle",
        ),
    ];
    for (nth, (array, attributes, chunk, cause)) in cases.into_iter().enumerate() {
        store(&folder, &nth.to_string(), array, attributes, chunk)?;
        folder.refuses(&capped(&format!("hdmf get {nth} x --slice 0")), cause);
        folder.refuses(&capped(&format!("hdmf convert {nth} out.nwb --codec none")), ": /x");
    }
    fs::File::create(folder.path("0/x/.zattrs"))?.set_len(50 << 30)?;
    folder.refuses(&capped("hdmf ls 0"), "x/.zattrs is past the limit of 1 GiB");
    Ok(())
}

#[test]
fn endless_trees_and_link_chains_are_refused() -> Result<()> {
    let folder = ScratchFolder::new();
    hdmf::create(folder.path("deep.nwb"), Format::Hdf5, |file| {
        for nth in 0..100 {
            file.root().link(&nth.to_string(), Link::Soft((nth + 1).to_string().into()))?;
        }
        file.root()
            .link("self", Link::External { file: "deep.nwb".into(), path: "/self".into() })?;
        let mut group = file.root();
        for _ in 0..300 {
            group = group.create_group("g")?;
        }
        Ok(())
    })?;
    for command in ["ls -r deep.nwb", "convert deep.nwb out.zarr", "diff deep.nwb deep.nwb"] {
        folder.refuses(
            &capped(&format!("hdmf {command}")),
            "depth of groups is past the limit of 256",
        );
    }
    for link in ["0", "self"] {
        folder.refuses(&capped(&format!("hdmf get deep.nwb {link}")), "chain of links");
    }
    folder.output("hdmf convert session.nwb a.zarr && ln -s .. a.zarr/general/up && ln -s .. a.zarr/general/again", 0);
    folder.refuses(&capped("hdmf convert a.zarr out.nwb"), "leads in a loop");
    Ok(())
}

#[test]
fn a_declared_shape_allocates_nothing() -> Result<()> {
    let folder = ScratchFolder::new();
    hdmf::create(folder.path("vast.nwb"), Format::Hdf5, |file| {
        let chunked = DatasetInfo::new(DataType::UTF8, [1 << 30, 1 << 30])
            .with_storage(Storage::default().chunks([8, 8]));
        file.root().create_dataset("words", &chunked)?;
        file.root().create_dataset("flat", &DatasetInfo::new(DataType::Float64, [1 << 50]))?;
        Ok(())
    })?;
    let script = "hdmf convert vast.nwb a.zarr --verify && hdmf convert a.zarr b.nwb --verify && hdmf get b.nwb flat --slice -1";
    assert!(folder.output(&capped(script), 0).ends_with("\n0.0\n"));
    Ok(())
}

#[test]
fn damage_is_named_and_never_read_as_fill() {
    let folder = ScratchFolder::new();
    folder.refuses(
        "head -c 100000 session.nwb > cut.nwb; hdmf ls cut.nwb",
        "cut.nwb: the file is cut short",
    );
    folder.refuses(": > empty.nwb; hdmf ls empty.nwb", "neither an HDF5 file nor a Zarr store");
    folder.refuses("mkdir folder; hdmf ls folder", "not a Zarr store");
    folder.refuses("hdmf convert session.nwb absent/out.zarr", "the folder");
    folder.output("hdmf convert session.nwb a.zarr --shards /acquisition/probe/data=8000,4", 0);
    let shard = "a.zarr/acquisition/probe/data/c/0/0";
    let get = "hdmf get a.zarr acquisition/probe/data";
    folder.refuses(&format!("truncate -s -1 {shard}; {get}"), "checksum doesn't match");
    folder.refuses(&format!("truncate -s 9 {shard}; {get}"), "cut short");
    folder
        .refuses(&format!("ln -sf gone {shard}; {get}"), "symbolic link to a file that is missing");
    folder.refuses(&format!("rm {shard}; mkfifo {shard}; {get}"), "not a regular file");
    folder.refuses(
        "sed -i 's/^{/{\"later\":1,/' a.zarr/units/zarr.json; hdmf ls a.zarr units",
        "must be understood",
    );
    folder.refuses(
        "sed -i 's/\"hdmf_record\":1/\"hdmf_record\":2/' a.zarr/.hdmf.json; hdmf ls a.zarr",
        "a newer release",
    );
}

#[test]
fn an_unreadable_folder_is_an_error_and_not_an_empty_group() {
    let folder = ScratchFolder::new();
    folder.output("hdmf convert session.nwb a.zarr && chmod 0 a.zarr/units/id", 0);
    // The superuser reads everything unless it gives that up.
    let plain = "$([ $(id -u) = 0 ] && echo setpriv --bounding-set=-dac_override,-dac_read_search)";
    folder.refuses(&format!("{plain} hdmf convert a.zarr out.nwb; status=$?; chmod 755 a.zarr/units/id; exit $status"), "Permission denied");
    assert_eq!(folder.names(), ["a.zarr", "session.nwb"]);
}

#[test]
fn names_in_a_file_never_lead_a_write_out_of_the_destination() -> Result<()> {
    let folder = ScratchFolder::new();
    hdmf::create(folder.path("up.nwb"), Format::Hdf5, |file| {
        file.root().create_group("..")?.create_group("..")?.put("out", 1)?;
        Ok(())
    })?;
    folder.output(
        "mkdir -p a/b && hdmf convert up.nwb a/b/up.zarr && hdmf diff up.nwb a/b/up.zarr",
        0,
    );
    assert_eq!(
        folder.output("ls -A . a a/b | xargs", 0),
        ".: a session.nwb up.nwb a: b a/b: up.zarr\n"
    );
    Ok(())
}

#[test]
fn ctrl_c_is_reported_by_a_command_that_only_reads() -> Result<()> {
    use std::io::Read;
    use std::process::Stdio;

    let folder = ScratchFolder::new();
    let endless = DatasetInfo::new(DataType::UInt8, [1 << 40]);
    hdmf::create(folder.path("long.nwb"), Format::Hdf5, |file| {
        file.root().create_dataset("x", &endless)?;
        Ok(())
    })?;
    let mut child = folder
        .shell("exec hdmf get long.nwb x")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut out = child.stdout.take().unwrap();
    out.read_exact(&mut [0])?;
    folder.output(&format!("kill -INT {}", child.id()), 0);
    let ended = child.wait_with_output()?;
    assert_eq!(
        (ended.status.code(), ended.stderr.as_slice()),
        (Some(2), &b"error: interrupted\n"[..])
    );
    Ok(())
}
