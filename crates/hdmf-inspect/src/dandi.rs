//! What the DANDI archive asks for besides the best practices.

use hdmf_build::{File, ObjectPath, Result};

use crate::surroundings::Surroundings;

pub(crate) const MOST_PATH_PARTS: usize = 7;
const NOT_IN_LABELS: &str = "_*\\/<>:|\"'?%@;.";
const KEYS: [&str; 6] = ["tis", "slice", "cell", "desc", "probe", "obj"];

/// A rule that is broken: its id, the object, and what to change.
pub(crate) type Breach = (&'static str, ObjectPath, String);

fn has_label(part: &str, key: &str) -> bool {
    let label = part.strip_prefix(key).and_then(|rest| rest.strip_prefix('-')).unwrap_or_default();
    !label.is_empty() && !label.contains(|letter| NOT_IN_LABELS.contains(letter))
}

/// The `sub-LABEL` that a file's name starts with, if the whole name has the archive's form.
fn subject_in(name: &str) -> Option<&str> {
    let mut parts = name.strip_suffix(".nwb")?.split('_').peekable();
    let subject = parts.next_if(|part| has_label(part, "sub"))?;
    parts.next_if(|part| has_label(part, "ses"));
    while parts.next_if(|part| KEYS.iter().any(|key| has_label(part, key))).is_some() {}
    let is_word =
        |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase());
    parts.next_if(|part| part.split('+').all(is_word));
    parts.next().is_none().then_some(subject)
}

fn of_path(path: &[String]) -> Vec<(&'static str, String)> {
    let mut breaches = Vec::new();
    let in_name = path.last().and_then(|name| subject_in(name));
    if in_name.is_none() {
        let advice =
            "rename the file like sub-LABEL_ses-LABEL_ecephys.nwb, as `dandi organize` does";
        breaches.push(("DANDI.NON_DANDI_FILENAME", advice.to_owned()));
    }
    match path {
        [folder, _] if has_label(folder, "sub") => {
            if let Some(subject) = in_name.filter(|subject| subject != folder) {
                let advice =
                    format!("its name has {subject}, but its folder is {folder}; make them agree");
                breaches.push(("DANDI.METADATA_MISMATCH_SUBJECT", advice));
            }
        }
        _ => {
            let advice = "move the file into a folder sub-LABEL at the top of the dandiset";
            breaches.push(("DANDI.NON_DANDI_FOLDERNAME", advice.to_owned()));
        }
    }
    breaches
}

fn is_accepted_version(stated: &str) -> bool {
    let old = stated
        .strip_prefix("NWB-")
        .filter(|rest| rest.starts_with("1.") || rest.starts_with("2.0"));
    let version = old.unwrap_or(stated);
    let numbers: Vec<_> = version.split(['-', '+']).next().unwrap_or_default().split('.').collect();
    let is_number =
        |part: &&str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    numbers.len() == 3 && numbers.iter().all(is_number)
}

/// The rules for one file, given the paths of its external links.
pub(crate) fn of_file(
    file: &File,
    external_links: &[ObjectPath],
    surroundings: &dyn Surroundings,
) -> Result<Vec<Breach>> {
    let mut breaches = Vec::new();
    let version = file.root().attribute("nwb_version")?;
    let version = version.as_ref().and_then(|version| version.as_text());
    if !version.is_some_and(|version| is_accepted_version(&version)) {
        let advice = "`nwb_version` must be text with three numbers, such as 2.9.0".to_owned();
        breaches.push(("DANDI.NWB_VERSION", ObjectPath::root(), advice));
    }
    for link in external_links {
        let advice =
            "the archive takes no external links; `hdmf convert --copy-external` replaces them";
        breaches.push(("DANDI.EXTERNAL_LINK", link.clone(), advice.to_owned()));
    }
    if !surroundings.is_in_bids() {
        let of_path = of_path(&surroundings.path_in_dandiset()).into_iter();
        breaches.extend(of_path.map(|(id, advice)| (id, ObjectPath::root(), advice)));
    }
    Ok(breaches)
}

/// The rules for a store. It is `None` if its files can't be listed.
pub(crate) fn of_store(
    file: &File,
    surroundings: &dyn Surroundings,
) -> Result<Option<Vec<Breach>>> {
    let mut breaches = Vec::new();
    if file.root().is_empty()? {
        breaches.push((
            "dandi_zarr.empty_group",
            ObjectPath::root(),
            "the store is empty".to_owned(),
        ));
    }
    let Some(files) = surroundings.files()? else { return Ok(None) };
    let is_too_deep = |key: &&String| key.split('/').count() > MOST_PATH_PARTS;
    if let Some(key) = files.iter().map(|(key, _)| key).filter(is_too_deep).min() {
        let advice = format!(
            "{key} has more than {MOST_PATH_PARTS} parts; `hdmf convert --preset archive` stores \
             chunks without folders of their own"
        );
        breaches.push(("dandi_zarr.tree_depth_exceeded", ObjectPath::root(), advice));
    }
    Ok(Some(breaches))
}

#[test]
fn names_and_folders() {
    let ids = |path: &str| {
        let parts: Vec<_> = path.split('/').map(str::to_owned).collect();
        of_path(&parts)
            .into_iter()
            .map(|(id, _)| &id["DANDI.".len()..])
            .collect::<Vec<_>>()
            .join(" ")
    };
    for name in
        ["sub-1", "sub-1_ses-a b", "sub-1_ses-a_probe-2_obj-x_behavior+ecephys", "sub-1_image"]
    {
        assert_eq!(ids(&format!("sub-1/{name}.nwb")), "", "{name}");
    }
    for name in
        ["a", "sub-", "sub-1_run-2", "sub-1_Image", "sub-1_probe-2_ses-a", "sub-1.5", "sub-1_a+"]
    {
        assert_eq!(ids(&format!("sub-1/{name}.nwb")), "NON_DANDI_FILENAME", "{name}");
    }
    assert_eq!(ids("sub-2/sub-1.nwb"), "METADATA_MISMATCH_SUBJECT");
    assert_eq!([ids("sub-1.nwb"), ids("raw/sub-1/sub-1.nwb")], ["NON_DANDI_FOLDERNAME"; 2]);
}

#[test]
fn versions() {
    assert!(["2.9.0", "2.0.0-beta", "NWB-2.0.1"].into_iter().all(is_accepted_version));
    assert!(!["2.0b", "NWB-2.2.5", "2.9", ""].into_iter().any(is_accepted_version));
}
