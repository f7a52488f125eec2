//! The checks of what a file says about its session.

use hdmf_build::Result;
use hdmf_container::DateTime;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::as_list;
use crate::object::Object;

checks! {
    Suggestion NWBFile session_start_time_old_date,
    Critical NWBFile session_start_time_future_date,
    Suggestion NWBFile experimenter_exists,
    Suggestion NWBFile experimenter_form,
    Suggestion NWBFile experiment_description,
    Suggestion NWBFile institution,
    Suggestion NWBFile keywords,
    Suggestion NWBFile doi_publications,
    Violation NWBFile session_id_no_slashes,
    Suggestion NWBFile file_extension,
    Suggestion ProcessingModule processing_module_name,
}

const START: &str = "session_start_time";
const A_START: &str = "YYYY-MM-DDTHH:MM:SS+HH:MM";
const EXPERIMENTER: &str = "general/experimenter";
const PUBLICATIONS: &str = "general/related_publications";
const DOI_STARTS: [&str; 3] = ["doi:", "http://dx.doi.org/", "https://doi.org/"];
const MODULE_NAMES: [&str; 7] =
    ["ophys", "ecephys", "icephys", "behavior", "misc", "ogen", "retinotopy"];

/// A time without an offset is taken to be in this machine's zone.
fn start_of(file: &Object<'_>) -> Result<Option<(DateTime, Timestamp)>> {
    let Some(text) = file.text(START)? else { return Ok(None) };
    let start: DateTime = file.locate(text.parse())?;
    let instant = start.timestamp().or_else(|| TimeZone::system().to_timestamp(start.civil()).ok());
    Ok(instant.map(|instant| (start, instant)))
}

fn session_start_time_old_date(file: &Object<'_>) -> Result<()> {
    let oldest = jiff::civil::date(1980, 1, 1).at(0, 0, 0, 0);
    if let Some((start, instant)) = start_of(file)?
        && TimeZone::system().to_datetime(instant) <= oldest
    {
        let message = format!(
            "the session started at {start}, which looks like a placeholder; give the real time"
        );
        file.report_set(message, START, A_START);
    }
    Ok(())
}

fn session_start_time_future_date(file: &Object<'_>) -> Result<()> {
    if let Some((start, instant)) = start_of(file)?
        && instant >= Timestamp::now()
    {
        file.report_set(
            format!("the session starts in the future, at {start}; give the real time"),
            START,
            A_START,
        );
    }
    Ok(())
}

fn experimenter_exists(file: &Object<'_>) -> Result<()> {
    if file.texts(EXPERIMENTER)?.is_none_or(|names| names.is_empty()) {
        file.report_set("no experimenter is named; add one", EXPERIMENTER, r#"["LAST, FIRST"]"#);
    }
    Ok(())
}

fn is_last_then_first(name: &str) -> bool {
    let is_part = |part: &str| {
        let fits = |letter: char| {
            letter.is_alphanumeric() || letter.is_whitespace() || "_-.'".contains(letter)
        };
        !part.is_empty() && part.chars().all(fits)
    };
    let Some((last, rest)) = name.split_once(',') else { return false };
    is_part(last) && rest.strip_prefix(char::is_whitespace).is_some_and(is_part)
}

/// Reports each entry of a list that isn't `right`, with a command that puts `pattern` in their places.
fn report_entries(
    file: &Object<'_>,
    field: &str,
    is_right: impl Fn(&str) -> bool,
    pattern: &str,
    advice: &str,
) -> Result<()> {
    let entries = file.texts(field)?.unwrap_or_default();
    let mended =
        entries.iter().map(|entry| if is_right(entry) { entry.clone() } else { pattern.into() });
    let mended = as_list(mended);
    for entry in entries.iter().filter(|entry| !is_right(entry)) {
        file.report_set(format!("write {entry:?} {advice}"), field, &mended);
    }
    Ok(())
}

fn experimenter_form(file: &Object<'_>) -> Result<()> {
    let advice = "as the last name, a comma and the first name";
    report_entries(file, EXPERIMENTER, is_last_then_first, "LAST, FIRST", advice)
}

fn doi_publications(file: &Object<'_>) -> Result<()> {
    let is_doi = |entry: &str| DOI_STARTS.iter().any(|start| entry.starts_with(start));
    report_entries(file, PUBLICATIONS, is_doi, "doi:DOI", "as the publication's DOI")
}

fn report_if_blank(file: &Object<'_>, field: &str, message: &str, value: &str) -> Result<()> {
    if file.texts(field)?.is_none_or(|texts| texts.concat().is_empty()) {
        file.report_set(message, field, value);
    }
    Ok(())
}

fn experiment_description(file: &Object<'_>) -> Result<()> {
    let message = "the experiment isn't described; say what it was for";
    report_if_blank(file, "general/experiment_description", message, "DESCRIPTION")
}

fn institution(file: &Object<'_>) -> Result<()> {
    report_if_blank(file, "general/institution", "no institution is named; add it", "INSTITUTION")
}

fn keywords(file: &Object<'_>) -> Result<()> {
    if file.find("general/keywords")?.is_none() {
        let message = "there are no keywords; add some, so that others find the data";
        file.report_set(message, "general/keywords", r#"["KEYWORD"]"#);
    }
    Ok(())
}

/// Reports an id that would split the path of the file in an archive.
pub(super) fn report_slashes(object: &Object<'_>, field: &str) -> Result<()> {
    if let Some(id) = object.text(field)?.filter(|id| id.contains('/')) {
        let message = format!(
            "the id {id:?} has a slash, so it can't be part of a file's name; replace that"
        );
        object.report_set(message, field, &id.replace('/', "-"));
    }
    Ok(())
}

fn session_id_no_slashes(file: &Object<'_>) -> Result<()> {
    report_slashes(file, "general/session_id")
}

fn file_extension(file: &Object<'_>) -> Result<()> {
    let place = file.context.surroundings;
    let endings: &[&str] = match place.is_store() {
        Some(true) => &[".nwb", ".nwb.zarr"],
        Some(false) => &[".nwb", ".nwb.h5"],
        None => &[".nwb", ".nwb.h5", ".nwb.zarr"],
    };
    let name = place.path_in_dandiset().pop().unwrap_or_default();
    if file.shown_path().is_root() && !endings.iter().any(|ending| name.ends_with(ending)) {
        file.report(format!("give it a name that ends in {}", endings.join(" or ")));
    }
    Ok(())
}

fn processing_module_name(module: &Object<'_>) -> Result<()> {
    if !MODULE_NAMES.contains(&module.name()) {
        let message = format!(
            "tools look for modules called {}; use one if it fits",
            MODULE_NAMES.join(", ")
        );
        let path = module.shown_path();
        module.report_with(message, "mv", vec![path.to_string(), "/processing/NAME".to_owned()]);
    }
    Ok(())
}
