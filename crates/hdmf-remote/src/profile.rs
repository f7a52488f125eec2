//! The files of an AWS profile.

use std::path::PathBuf;

use crate::options::Options;

/// The variable that names each file, and its usual name, in the order of precedence.
const FILES: [(&str, &str); 2] =
    [("AWS_SHARED_CREDENTIALS_FILE", "credentials"), ("AWS_CONFIG_FILE", "config")];

/// The value of `key` in the profile, from the credentials file or else the configuration file.
pub(crate) fn setting(options: &Options, key: &str) -> Option<String> {
    let profile = options.variable("AWS_PROFILE").unwrap_or("default".into());
    FILES.into_iter().find_map(|(variable, usual_name)| {
        let text = std::fs::read_to_string(path_of(options, variable, usual_name)?).ok()?;
        find_in(&text, &profile, key).map(str::to_owned)
    })
}

fn path_of(options: &Options, variable: &str, usual_name: &str) -> Option<PathBuf> {
    if let Some(path) = options.variable(variable) {
        return Some(path.into());
    }
    let home = options.variable("HOME").or_else(|| options.variable("USERPROFILE"))?;
    Some(PathBuf::from(home).join(".aws").join(usual_name))
}

/// The first value of `key` under `[NAME]` or `[profile NAME]`.
fn find_in<'a>(text: &'a str, profile: &str, key: &str) -> Option<&'a str> {
    let mut is_in_profile = false;
    for line in text.trim_start_matches('\u{feff}').lines().map(str::trim) {
        if let Some(section) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            is_in_profile = section.trim().trim_start_matches("profile ").trim() == profile;
        }
        if is_in_profile
            && let Some((name, value)) = line.split_once('=')
            && name.trim() == key
        {
            return Some(value.trim());
        }
    }
    None
}
