//! The checks of the subject.

use hdmf_build::Result;

use super::session::report_slashes;
use crate::object::Object;

checks! {
    Critical NWBFile subject_exists,
    Critical Subject subject_id_exists,
    Violation Subject subject_id_no_slashes,
    Critical Subject subject_age,
    Suggestion Subject subject_proper_age_range,
    Critical Subject subject_weight,
    Critical Subject subject_sex,
    Violation Subject subject_species_exists,
    Violation Subject subject_species_form,
}

/// These make no sense for a protein in a dish.
pub(crate) const OF_LIVING_SUBJECTS: [&str; 7] = [
    "check_subject_exists",
    "check_subject_id_exists",
    "check_subject_sex",
    "check_subject_species_exists",
    "check_subject_species_form",
    "check_subject_age",
    "check_subject_proper_age_range",
];
pub(super) const TAXON: &str = "http://purl.obolibrary.org/obo/NCBITaxon_";
const WEIGHT_UNITS: [&str; 7] = ["kg", "g", "mg", "ug", "μg", "ng", "pg"];
const DAYS_IN_A_MONTH: f64 = 365.25 / 12.0;

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Digits, with an optional point and more digits.
fn decimal(text: &str) -> Option<f64> {
    text.splitn(2, '.').all(is_digits).then(|| text.parse().ok())?
}

/// The number before each of the letters, which come in this order and may be left out.
fn amounts<const N: usize>(mut text: &str, letters: [char; N]) -> Option<[f64; N]> {
    let mut amounts = [0.0; N];
    for (amount, letter) in amounts.iter_mut().zip(letters) {
        if let Some((number, rest)) = text.split_once(letter) {
            *amount = decimal(number)?;
            text = rest;
        }
    }
    text.is_empty().then_some(amounts)
}

/// The days of an ISO 8601 duration, with its months counted back from today.
fn days_in(duration: &str) -> Option<f64> {
    let parts =
        duration.strip_prefix('P').filter(|parts| !parts.is_empty() && !parts.ends_with('T'))?;
    let (date, time) = parts.split_once('T').unwrap_or((parts, ""));
    let [years, months, weeks, days] = amounts(date, ['Y', 'M', 'W', 'D'])?;
    let [hours, minutes, seconds] = amounts(time, ['H', 'M', 'S'])?;
    let months = years * 12.0 + months;
    let today = jiff::Zoned::now().date();
    let earlier =
        jiff::Span::new().try_months(months as i64).and_then(|span| today.checked_sub(span));
    let in_months = match earlier {
        Ok(earlier) => f64::from((today - earlier).get_days()) + months.fract() * DAYS_IN_A_MONTH,
        Err(_) => months * DAYS_IN_A_MONTH,
    };
    Some(in_months + weeks * 7.0 + days + (hours * 3600.0 + minutes * 60.0 + seconds) / 86_400.0)
}

fn subject_exists(file: &Object<'_>) -> Result<()> {
    if file.find("general/subject")?.is_none() {
        let fields = ["subject_id=ID", "species=GENUS SPECIES", "sex=U", "age=P<DAYS>D"];
        let assignments = fields.map(|field| format!("/general/subject/{field}"));
        file.report_with("there is no subject; add one", "set", assignments.into());
    }
    Ok(())
}

fn subject_id_exists(subject: &Object<'_>) -> Result<()> {
    if subject.array("subject_id")?.is_none() {
        subject.report_set("the subject has no id; add it", "subject_id", "ID");
    }
    Ok(())
}

fn subject_id_no_slashes(subject: &Object<'_>) -> Result<()> {
    report_slashes(subject, "subject_id")
}

fn subject_age(subject: &Object<'_>) -> Result<()> {
    let is_bound = |bound: &str| bound.is_empty() || days_in(bound).is_some();
    let is_range =
        |age: &str| age.split_once('/').is_some_and(|(low, high)| is_bound(low) && is_bound(high));
    let message = match subject.text("age")? {
        Some(age) if days_in(&age).is_some() || is_range(&age) => return Ok(()),
        Some(age) => {
            format!("write the age {age:?} in ISO 8601, as P90D for 90 days or P2M/P3M for a range")
        }
        None if subject.array("date_of_birth")?.is_some() => return Ok(()),
        None => "the subject has neither an age nor a date of birth; add one".to_owned(),
    };
    subject.report_set(message, "age", "P<DAYS>D");
    Ok(())
}

fn subject_proper_age_range(subject: &Object<'_>) -> Result<()> {
    if let Some(age) = subject.text("age")?
        && let Some((low, high)) = age.split_once('/')
        && let Some((least, most)) = days_in(low).zip(days_in(high))
        && least >= most
    {
        let mended = if least == most { low.to_owned() } else { format!("{high}/{low}") };
        subject.report_set(
            format!("the range of ages {age} must go from less to more"),
            "age",
            &mended,
        );
    }
    Ok(())
}

fn subject_weight(subject: &Object<'_>) -> Result<()> {
    let is_weight = |weight: &str| {
        let (number, unit) = weight.split_once(' ').unwrap_or_default();
        decimal(number).is_some() && WEIGHT_UNITS.contains(&unit.to_lowercase().as_str())
    };
    if let Some(weight) = subject.text("weight")?.filter(|weight| !is_weight(weight)) {
        let message =
            format!("write the weight {weight:?} as a number, a space and a unit, such as 25.5 g");
        subject.report_set(message, "weight", "NUMBER g");
    }
    Ok(())
}

fn subject_sex(subject: &Object<'_>) -> Result<()> {
    let species = subject.text("species")?.unwrap_or_default();
    let is_worm = ["Caenorhabditis elegans", "C. elegans"].contains(&species.as_str());
    let allowed: &[&str] = if is_worm { &["XO", "XX"] } else { &["M", "F", "O", "U"] };
    let sex = subject.text("sex")?.unwrap_or_default();
    if !allowed.contains(&sex.as_str()) {
        let found = if sex.is_empty() { "isn't given".to_owned() } else { format!("is {sex:?}") };
        subject.report_set(
            format!("the sex {found}; give one of {}", allowed.join(", ")),
            "sex",
            "SEX",
        );
    }
    Ok(())
}

fn subject_species_exists(subject: &Object<'_>) -> Result<()> {
    if subject.text("species")?.is_none_or(|species| species.is_empty()) {
        subject.report_set(
            "the subject has no species; add its Latin name",
            "species",
            "GENUS SPECIES",
        );
    }
    Ok(())
}

fn subject_species_form(subject: &Object<'_>) -> Result<()> {
    let is_lower = |word: &str| word.bytes().all(|byte| byte.is_ascii_lowercase());
    let is_binomial = |species: &str| {
        let (genus, name) = species.split_once(' ').unwrap_or_default();
        let rest_of_genus = genus.strip_prefix(|letter: char| letter.is_ascii_uppercase());
        rest_of_genus.is_some_and(is_lower) && !name.is_empty() && is_lower(name)
    };
    let species = subject.text("species")?.unwrap_or_default();
    if !species.is_empty()
        && !is_binomial(&species)
        && !species.strip_prefix(TAXON).is_some_and(is_digits)
    {
        let message = format!(
            "write the species {species:?} as two Latin words, such as Mus musculus, or as {TAXON}N"
        );
        subject.report_set(message, "species", "GENUS SPECIES");
    }
    Ok(())
}

#[test]
fn durations() {
    assert_eq!(days_in("P1W2.5DT12H"), Some(10.0));
    assert_eq!(days_in("P1Y"), days_in("P12M"));
    assert!(days_in("PT1M") < days_in("P1D") && days_in("P99999999999Y").is_some());
    for wrong in
        ["", "P", "PT", "P1DT", "90D", "P1D1Y", "P1.D", "P.5D", "P1", "p1d", "P-1D", "P1DT1HT1S"]
    {
        assert_eq!(days_in(wrong), None, "{wrong}");
    }
}
