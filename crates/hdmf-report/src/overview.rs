//! The summary of the experiment.

use hdmf_build::support::nwb_1_cause;
use hdmf_build::{Error, Result};
use hdmf_container::Container;
use hdmf_validate::Report;

use crate::html::{self, escape, grouped, shortened};
use crate::inventory::{Inventory, Role};
use crate::{findings, storage};

/// Labels, with the datasets or root attributes that they show.
const SESSION: &[(&str, &str)] = &[
    ("Started", "/session_start_time"),
    ("Identifier", "/identifier"),
    ("Session", "/general/session_id"),
    ("Experimenter", "/general/experimenter"),
    ("Lab", "/general/lab"),
    ("Institution", "/general/institution"),
    ("Experiment", "/general/experiment_description"),
    ("Keywords", "/general/keywords"),
    ("Publications", "/general/related_publications"),
    ("NWB version", "/nwb_version"),
    ("NWB version", "nwb_version"),
    ("Description", "description"),
];
const SUBJECT: &[(&str, &str)] = &[
    ("Subject", "/general/subject/subject_id"),
    ("Species", "/general/subject/species"),
    ("Strain", "/general/subject/strain"),
    ("Genotype", "/general/subject/genotype"),
    ("Sex", "/general/subject/sex"),
    ("Age", "/general/subject/age"),
    ("Born", "/general/subject/date_of_birth"),
    ("Weight", "/general/subject/weight"),
    ("About", "/general/subject/description"),
];
/// Labels, with the groups whose members they list.
const EQUIPMENT: &[(&str, &str)] = &[
    ("Devices", "/general/devices/"),
    ("Imaging planes", "/general/optophysiology/"),
    ("Processing", "/processing/"),
];
const COUNTED_TABLES: &[(&str, &str)] = &[
    ("electrodes", "/general/extracellular_ephys/electrodes/id"),
    ("units", "/units/id"),
    ("trials", "/intervals/trials/id"),
];

/// The file's name without its folders, or the query of a signed address.
pub(crate) fn name(top: &Container) -> String {
    let location = top.file().location();
    let location =
        location.split('?').next().filter(|_| location.contains("://")).unwrap_or(location);
    let name = location.rsplit(['/', '\\']).find(|part| !part.is_empty()).unwrap_or(location);
    if top.path().is_root() { name.to_owned() } else { format!("{name}: {}", top.path()) }
}

pub(crate) fn title(top: &Container) -> String {
    let description = top.optional_value::<String>("session_description").ok().flatten();
    description
        .filter(|text| !text.trim().is_empty())
        .map_or_else(|| name(top), |text| shortened(&text, 240))
}

fn card(facts: impl Iterator<Item = (&'static str, String)>) -> String {
    let facts = facts.filter(|(_, value)| !value.trim().is_empty());
    let facts: String = facts
        .map(|(label, value)| format!("<dt>{label}<dd>{}", escape(&shortened(&value, 600))))
        .collect();
    if facts.is_empty() { facts } else { format!("<dl class=\"card\">{facts}</dl>") }
}

fn tiles(inventory: &Inventory, validation: Option<&Result<Report>>) -> String {
    let tile = |figure: &str, label: &str| format!("<div><b>{figure}</b>{label}</div>");
    let more = if inventory.is_complete() { "" } else { "+" };
    let mut tiles = tile(&(html::size(storage::total_bytes(inventory)) + more), "of numbers");
    for (label, role) in
        [("time series", Role::Series), ("images", Role::Image), ("tables", Role::Table)]
    {
        let count = inventory.with_role(role).count() as u64;
        let label =
            if count == 1 && role != Role::Series { label.trim_end_matches('s') } else { label };
        tiles.extend((count > 0).then(|| tile(&(grouped(count) + more), label)));
    }
    for (label, path) in COUNTED_TABLES {
        let ids = inventory.items.iter().find(|item| item.path == *path);
        if let Some(&rows) = ids.and_then(|ids| ids.dataset.as_ref()?.0.shape().first()) {
            tiles +=
                &tile(&grouped(rows), if rows == 1 { label.trim_end_matches('s') } else { label });
        }
    }
    if let Some(Ok(report)) = validation {
        let (class, verdict) =
            if report.is_valid() { ("fine", "No errors") } else { ("error", "Invalid") };
        tiles += &tile(
            &format!("<a class=\"{class}\" href=\"#validation\">{verdict}</a>"),
            &findings::tally(report),
        );
    }
    format!("<div class=\"tiles\">{tiles}</div>")
}

pub(crate) fn render(
    top: &Container,
    inventory: &Inventory,
    validation: Option<&Result<Report>>,
) -> String {
    let value = |&(label, path): &(&'static str, &str)| {
        let found = inventory.items.iter().find(|item| item.path == path);
        let value = found.and_then(|item| item.value.as_deref());
        Some((label, value.or_else(|| inventory.items.first()?.attribute(path))?.to_owned()))
    };
    let members = |&(label, group): &(&'static str, &str)| {
        let names = inventory.items.iter().filter_map(|item| item.path.strip_prefix(group));
        (label, names.filter(|name| !name.contains('/')).collect::<Vec<_>>().join(", "))
    };
    let equipment = EQUIPMENT.iter().filter(|_| top.path().is_root()).map(members);
    let session = card(SESSION.iter().filter_map(value));
    let subject = card(SUBJECT.iter().filter_map(value).chain(equipment));
    let age = nwb_1_cause(top.file()).map(|cause| html::problem(&Error::unsupported(cause)));
    let tiles = tiles(inventory, validation);
    format!("{}{tiles}<div class=\"figures\">{session}{subject}</div>", age.unwrap_or_default())
}
