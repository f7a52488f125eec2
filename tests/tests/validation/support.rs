//! Ways to damage the sample, and to check what validation then finds.

use hdmf::validation::Report;
use hdmf::{
    Array, ConvertOptions, CopyOptions, Dataset, File, Group, Link, Node, ObjectPath, Result,
};
use hdmf_tests::{FORMATS, sample};

pub(crate) const PROBE: &str = "/acquisition/probe";
pub(crate) const SPEED: &str = "/processing/behavior/speed";
pub(crate) const TRIALS: &str = "/intervals/trials";
pub(crate) const ELECTRODES: &str = "/general/extracellular_ephys/electrodes";
pub(crate) const SHANK: &str = "/general/extracellular_ephys/shank";

pub(crate) fn editable_sample() -> Result<File> {
    let file = File::in_memory();
    hdmf::copy(&hdmf::open(sample())?, &file, &CopyOptions::default())?;
    Ok(file)
}

/// The kind and the place of each finding.
pub(crate) fn summary(report: &Report) -> Vec<String> {
    let findings = report.findings.iter();
    findings.map(|found| format!("{} {}", found.kind.name(), found.location())).collect()
}

/// Checks the findings of the edited sample in memory and in each format, and gives their messages.
#[track_caller]
pub(crate) fn assert_findings(
    edit: impl FnOnce(&File) -> Result<()>,
    expected: &[&str],
) -> Result<String> {
    let file = editable_sample()?;
    edit(&file)?;
    let report = hdmf::validate(&file)?;
    assert_eq!(summary(&report), expected, "{:#?}", report.findings);

    let folder = tempfile::tempdir()?;
    for format in FORMATS {
        let path = folder.path().join(format.to_string());
        hdmf::convert(&file, &path, format, &ConvertOptions::default())?;
        assert_eq!(summary(&hdmf::validate(&hdmf::open(path)?)?), expected, "{format:?}");
    }
    let messages: Vec<_> = report.findings.iter().map(|found| found.message.as_str()).collect();
    Ok(messages.join("\n"))
}

fn parent_of(file: &File, path: &ObjectPath) -> Result<Group> {
    file.group(path.parent().unwrap_or_else(ObjectPath::root))
}

pub(crate) fn remove(file: &File, path: &str) -> Result<()> {
    let path = ObjectPath::from(path);
    parent_of(file, &path)?.remove(path.name())
}

/// Gives a dataset other values, and keeps its attributes.
pub(crate) fn replace(file: &File, path: &str, data: impl Into<Array>) -> Result<()> {
    let attributes = file.dataset(path)?.attributes()?;
    remove(file, path)?;
    let path = ObjectPath::from(path);
    let dataset = parent_of(file, &path)?.put(path.name(), data)?;
    for (name, attribute) in attributes {
        dataset.set_attribute(&name, attribute.value)?;
    }
    Ok(())
}

/// Puts a soft link to `target` in place of what is at `path`.
pub(crate) fn relink(file: &File, path: &str, target: &str) -> Result<()> {
    remove(file, path)?;
    let path = ObjectPath::from(path);
    parent_of(file, &path)?.link(path.name(), Link::Soft(target.into()))
}

pub(crate) fn set_type(node: &Node, namespace: &str, name: &str) -> Result<()> {
    node.set_attribute("neurodata_type", name)?;
    node.set_attribute("namespace", namespace)
}

pub(crate) fn typed_group(
    holder: &Group,
    name: &str,
    namespace: &str,
    data_type: &str,
) -> Result<Group> {
    let group = holder.create_group(name)?;
    set_type(&group, namespace, data_type)?;
    Ok(group)
}

pub(crate) fn column(
    table: &Group,
    name: &str,
    data_type: &str,
    data: impl Into<Array>,
) -> Result<Dataset> {
    let column = table.put(name, data)?;
    let namespace = if data_type == "EnumData" { "hdmf-experimental" } else { "hdmf-common" };
    set_type(&column, namespace, data_type)?;
    column.set_attribute("description", "a column")?;
    Ok(column)
}
