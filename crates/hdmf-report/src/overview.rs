//! The summary of the experiment.

use hdmf_build::support::nwb_1_cause;
use hdmf_build::{Error, Result};
use hdmf_container::Container;
use hdmf_validate::Report;

use crate::html::{self, grouped, shortened};
use crate::inventory::Inventory;
use crate::item::Role;
use crate::{findings, storage};

const TITLE_CHARACTERS: usize = 240;
const FACT_CHARACTERS: usize = 600;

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
/// What the rows of a table are called, with the dataset of its ids.
const COUNTED_TABLES: &[(&str, &str)] = &[
    ("electrode", "/general/extracellular_ephys/electrodes/id"),
    ("unit", "/units/id"),
    ("trial", "/intervals/trials/id"),
];
const COUNTED_ROLES: &[(&str, Role)] =
    &[("time series", Role::Series), ("image", Role::Image), ("table", Role::Table)];

/// The file's name without its folders, or the query of a signed address.
pub(crate) fn name(top: &Container) -> String {
    let mut location = top.file().location();
    if location.contains("://")
        && let Some((address, _query)) = location.split_once('?')
    {
        location = address;
    }
    let name = location.rsplit(['/', '\\']).find(|part| !part.is_empty()).unwrap_or(location);
    if top.path().is_root() { name.to_owned() } else { format!("{name}: {}", top.path()) }
}

pub(crate) fn title(top: &Container) -> String {
    match top.optional_value::<String>("session_description") {
        Ok(Some(text)) if !text.trim().is_empty() => shortened(&text, TITLE_CHARACTERS),
        _ => name(top),
    }
}

pub(crate) fn render(
    top: &Container,
    inventory: &Inventory,
    validation: Option<&Result<Report>>,
) -> String {
    let session = card(&facts(inventory, SESSION));
    let mut subject = facts(inventory, SUBJECT);
    if top.path().is_root() {
        for (label, group) in EQUIPMENT {
            subject += &fact(label, &member_names(inventory, group));
        }
    }
    let subject = card(&subject);
    let warning = match nwb_1_cause(top.file()) {
        Some(cause) => html::problem(&Error::unsupported(cause)),
        None => String::new(),
    };
    let tiles = tiles(inventory, validation);
    format!("{warning}{tiles}<div class=\"figures\">{session}{subject}</div>")
}

fn facts(inventory: &Inventory, sources: &[(&str, &str)]) -> String {
    let mut facts = String::new();
    for (label, source) in sources {
        let of_dataset = inventory.find(source).and_then(|item| item.value.as_deref());
        let value = of_dataset.or_else(|| inventory.items.first()?.attribute(source));
        facts += &fact(label, value.unwrap_or_default());
    }
    facts
}

/// An entry of a card, or nothing for a blank value.
fn fact(label: &str, value: &str) -> String {
    if value.trim().is_empty() {
        return String::new();
    }
    html::fact(label, &shortened(value, FACT_CHARACTERS))
}

fn member_names(inventory: &Inventory, group: &str) -> String {
    let below = inventory.items.iter().filter_map(|item| item.path.strip_prefix(group));
    let names: Vec<_> = below.filter(|path| !path.contains('/')).collect();
    names.join(", ")
}

fn card(facts: &str) -> String {
    if facts.is_empty() { String::new() } else { format!("<dl class=\"card\">{facts}</dl>") }
}

fn tiles(inventory: &Inventory, validation: Option<&Result<Report>>) -> String {
    let more = if inventory.is_complete() { "" } else { "+" };
    let mut tiles = tile(&(html::size(storage::total_bytes(inventory)) + more), "of numbers");
    for &(noun, role) in COUNTED_ROLES {
        let count = inventory.with_role(role).count() as u64;
        if count > 0 {
            tiles += &tile(&(grouped(count) + more), &noun_for(count, noun));
        }
    }
    for (noun, ids) in COUNTED_TABLES {
        if let Some(ids) = inventory.find(ids).and_then(|item| item.array()) {
            let rows = ids.shape()[0];
            tiles += &tile(&grouped(rows), &noun_for(rows, noun));
        }
    }
    if let Some(Ok(report)) = validation {
        let link = if report.is_valid() {
            "<a class=\"fine\" href=\"#validation\">No errors</a>"
        } else {
            "<a class=\"error\" href=\"#validation\">Invalid</a>"
        };
        tiles += &tile(link, &findings::tally(report));
    }
    format!("<div class=\"tiles\">{tiles}</div>")
}

fn tile(figure: &str, label: &str) -> String {
    format!("<div><b>{figure}</b>{label}</div>")
}

fn noun_for(count: u64, noun: &str) -> String {
    if count == 1 || noun.ends_with('s') { noun.to_owned() } else { format!("{noun}s") }
}
