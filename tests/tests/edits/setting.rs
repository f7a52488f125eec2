//! Setting fields, with the types that they get.

use hdmf::container::Container;
use hdmf::edit::Change;
use hdmf::nwb::NwbFile;
use hdmf::{ErrorKind, File, Result};
use hdmf_tests::{assert_identical, assert_no_findings, assert_refused, sample, session};

use crate::support::{edited_sample, in_every_format, set, values};

#[test]
fn absent_fields_are_created_with_the_types_of_the_schema() -> Result<()> {
    let long = "ü".repeat(40_000);
    let edit = |file: &File| {
        let changes = set(file, &["/general/subject/age=P90D", "/general/lab=007"])?;
        let lines: Vec<_> = changes.iter().map(Change::to_string).collect();
        assert_eq!(lines[0], "set /general/subject: (absent) -> (group)");
        assert_eq!(lines[2], "set /general/lab: (absent) -> \"007\"");
        set(
            file,
            &[
                "/general/notes=[a=b@c], d",
                "/general/protocol=",
                &format!("/general/surgery={long}"),
            ],
        )?;
        set(file, &["/general/experimenter=Doe, Jane", "/general/keywords=[a]"])?;
        set(file, &[r#"/general/keywords=[mouse, "a, \"b\"", '7']"#])?;
        set(file, &["/session_start_time=2025-03-04 05:06+0100"])?;
        set(file, &["/general/source_script=x", "/general/source_script@file_name=x.py"])?;
        Ok(())
    };
    let check = |file: &File| {
        let nwb = NwbFile::view(file)?;
        assert!(nwb.get::<Container>("general/subject")?.is_a("Subject")?);
        assert_eq!(nwb.value::<String>("general/lab")?, "007");
        assert_eq!(nwb.value::<String>("general/notes")?, "[a=b@c], d");
        assert_eq!(nwb.value::<String>("general/protocol")?, "");
        assert_eq!(nwb.value::<String>("general/surgery")?, long);
        assert_eq!(values(file, "general/experimenter")?, vec!["Doe, Jane"].into());
        assert_eq!(nwb.values::<String>("general/keywords")?, ["mouse", "a, \"b\"", "7"]);
        assert_eq!(nwb.value::<String>("session_start_time")?, "2025-03-04T05:06:00+01:00");
        assert_no_findings(file)
    };
    in_every_format(|file| session(file).map(drop), edit, check)
}

#[test]
fn values_that_do_not_suit_their_field_are_refused() -> Result<()> {
    let file = edited_sample()?;
    for (assignment, cause) in [
        ("/general/labb=x", "did you mean `/general/lab`?"),
        ("/general/subjet/age=x", "did you mean `/general/subject`?"),
        ("/acquisition/probe/data/unit=x", "did you mean `/acquisition/probe/data@unit`?"),
        ("/acquisition/probe@descripton=x", "did you mean `/acquisition/probe@description`?"),
        ("/acquisition/probe/data@unit=amperes", "the edit would make the file invalid"),
        ("/acquisition/probe/data@conversion=much", "expected a number"),
        ("/acquisition/probe/data@conversion=1e999", "outside the range"),
        ("/acquisition/probe/data=5", "give a list"),
        (
            "/acquisition/probe/electrodes=[0, 1, 2, 4]",
            "/acquisition/probe/electrodes: element [3]",
        ),
        (
            "/acquisition/probe/data=[[1, 2, 3, 4]]",
            "/intervals/trials/timeseries: it points at the samples",
        ),
        ("/acquisition/probe/data@continuity=smooth", "continuous, instantaneous, step"),
        ("/general/subject/age@reference=conception", "birth, gestational"),
        ("/acquisition/probe@object_id=x", "can't be set"),
        ("/acquisition/probe=x", "this is a group"),
        ("/general/source_script=x", "/general/source_script@file_name: a required attribute"),
        ("/general/keywords=[a, b", "expected `,` or `]`"),
        ("/general/keywords=[[a], [b, c]]", "differ in length"),
        ("/general/extracellular_ephys/electrodes/group=x", "only text, numbers and booleans"),
        ("/intervals/trials/rewarded=[true, false]", "/intervals/trials/rewarded: expected 4"),
        ("/intervals/trials/rewarded=[yes]", "expected true or false"),
        ("/intervals/trials@colnames=[start_time]", "isn't in `colnames`"),
        ("/units/spike_times=[0.5]", "/units/spike_times_index"),
        ("/processing/behavior/speed/timestamps=[0.5]", "one for each sample"),
        ("/session_start_time=2025-03-04T05:06:07", "with a time zone"),
        ("/session_start_time=yesterday", "ISO 8601"),
        ("/specifications/x=1", "the cached schema"),
    ] {
        assert_refused(set(&file, &["/general/lab=First", assignment]), cause);
    }
    assert_identical(&file, &hdmf::open(sample())?)
}

#[test]
fn numbers_are_never_rounded_or_wrapped() -> Result<()> {
    let file = File::in_memory();
    file.root().put("byte", 1_u8)?;
    file.root().put("long", 1_i64)?;
    file.root().put("single", 1_f32)?;
    file.root().put("double", 1_f64)?.set_attribute("flag", false)?;
    for wrong in [
        "byte=256",
        "byte=-1",
        "byte=1.5",
        "long=9223372036854775808",
        "single=16777217",
        "single=0.123456789012",
        "single=1e39",
        "double=9007199254740993",
        "double=1e-999",
        "double=",
    ] {
        assert_eq!(
            set(&file, &[wrong]).map_err(|error| error.kind()),
            Err(ErrorKind::Invalid),
            "{wrong}"
        );
    }
    set(
        &file,
        &[
            "byte=255",
            "long=9007199254740993.0",
            "single=0.1",
            "double=[[1, 2.5]]",
            "double@flag=True",
        ],
    )?;
    assert_eq!(values(&file, "byte")?, 255_u8.into());
    assert_eq!(values(&file, "long")?, 9_007_199_254_740_993_i64.into());
    assert_eq!(values(&file, "single")?, 0.1_f32.into());
    assert_eq!(values(&file, "double")?, hdmf::ndarray::array![[1.0, 2.5]].into());
    assert_refused(set(&file, &["bite=1"]), "did you mean `/byte`?");

    // A schema states only the least width.
    let file = edited_sample()?;
    let times = format!("/units/spike_times={:?}", [0.5; 300]);
    set(&file, &[&times, "/units/spike_times_index=[1, 2, 3, 4, 5, 300]"])?;
    assert_eq!(values(&file, "/units/spike_times_index")?, vec![1_u16, 2, 3, 4, 5, 300].into());
    Ok(())
}
