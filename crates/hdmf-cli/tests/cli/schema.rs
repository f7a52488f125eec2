//! `hdmf schema`

use std::{fs, io};

use crate::ScratchFolder;

fn with_extension(types: &str) -> io::Result<ScratchFolder> {
    let folder = ScratchFolder::new();
    let namespace = "namespaces: [{name: lab, version: 1.10, doc: Ours., schema: [{namespace: core}, {source: types.yaml}]}]";
    fs::create_dir(folder.path("spec"))?;
    fs::write(folder.path("spec/lab.namespace.yaml"), namespace)?;
    fs::write(
        folder.path("spec/types.yaml"),
        format!("groups:\n- neurodata_type_def: Licks\n  doc: Licks.\n{types}"),
    )?;
    Ok(folder)
}

#[test]
fn check_names_file_line_and_cause() -> io::Result<()> {
    let folder = with_extension("  neurodata_type_inc: Timeseries\n  atributes: []")?;
    assert_eq!(
        folder.output("hdmf schema check spec/lab.namespace.yaml", 1),
        "spec/types.yaml:4: error: unknown type `Timeseries`; did you mean `TimeSeries`?\n\
         spec/types.yaml:5: warning: unknown key `atributes` in a group; did you mean `attributes`?\n\
         lab 1.10: 1 type\n\
         1 error, 1 warning\n"
    );
    folder.refuses("hdmf schema docs spec", "spec/types.yaml:4: unknown type");
    folder.refuses("hdmf schema check absent.yaml", "absent.yaml");
    assert!(
        folder.output("hdmf schema check spec/types.yaml", 1).contains("give the namespace file")
    );
    Ok(())
}

#[test]
fn warnings_fail_only_a_strict_check() -> io::Result<()> {
    let folder = with_extension("  color: red")?;
    folder.output("hdmf schema check spec", 0);
    folder.output("hdmf schema check --strict spec", 1);
    Ok(())
}

#[test]
fn docs_go_to_standard_output_a_file_or_a_folder() -> io::Result<()> {
    let folder = with_extension("  neurodata_type_inc: TimeSeries")?;
    assert!(folder.output("hdmf schema docs spec", 0).contains("### Inherited from TimeSeries"));
    assert!(
        folder.output("hdmf schema docs spec -o a.rst && cat a.rst", 0).contains(".. list-table::")
    );
    let page = folder.output(
        "hdmf schema docs spec core -o site && ls site/lab.svg && cat site/lab.Licks.md",
        0,
    );
    assert!(page.contains("[TimeSeries](core.TimeSeries.md)"), "{page}");
    Ok(())
}
