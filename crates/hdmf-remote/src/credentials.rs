//! The usual settings of S3: variables of the environment, then the files of an AWS profile.

use std::path::PathBuf;

use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey as Key};

use crate::Options;

/// Variables that object_store understands as they are.
const PASSED_ON: [&str; 10] = [
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_ROLE_ARN",
    "AWS_ROLE_SESSION_NAME",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE",
    "AWS_VIRTUAL_HOSTED_STYLE_REQUEST",
    "AWS_REQUEST_PAYER",
    "AWS_SERVER_SIDE_ENCRYPTION",
    "AWS_SKIP_SIGNATURE",
];

/// The value of `key` in the profile, from the credentials file or else the configuration file.
fn from_profile(options: &Options, key: &str) -> Option<String> {
    let profile = options.variable("AWS_PROFILE").unwrap_or("default".into());
    let home =
        options.variable("HOME").or_else(|| options.variable("USERPROFILE")).map(PathBuf::from);
    [("AWS_SHARED_CREDENTIALS_FILE", "credentials"), ("AWS_CONFIG_FILE", "config")]
        .into_iter()
        .find_map(|(variable, name)| {
            let path = options
                .variable(variable)
                .map(PathBuf::from)
                .or_else(|| Some(home.as_ref()?.join(".aws").join(name)))?;
            let (text, mut is_ours) = (std::fs::read_to_string(path).ok()?, false);
            text.trim_start_matches('\u{feff}').lines().map(str::trim).find_map(|line| {
                if let Some(section) =
                    line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))
                {
                    is_ours = section.trim().trim_start_matches("profile ").trim() == profile;
                }
                line.split_once('=')
                    .filter(|(name, _)| is_ours && name.trim() == key)
                    .map(|(_, value)| value.trim().to_owned())
            })
        })
}

/// A builder with the endpoint, the region and the credentials, as far as they are given.
pub(crate) fn builder(options: &Options) -> AmazonS3Builder {
    let setting = |variables: &[&str], key: &str| {
        variables
            .iter()
            .find_map(|name| options.variable(name))
            .or_else(|| from_profile(options, key))
    };
    // A key and its secret come from one place.
    let has_key = options.variable("AWS_ACCESS_KEY_ID").is_some();
    let credential = |name: &str| {
        if has_key { options.variable(name) } else { from_profile(options, &name.to_lowercase()) }
    };
    let settings = [
        (
            Key::Endpoint,
            setting(&["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT"], "endpoint_url"),
        ),
        (Key::Region, setting(&["AWS_REGION", "AWS_DEFAULT_REGION"], "region")),
        (Key::AccessKeyId, credential("AWS_ACCESS_KEY_ID")),
        (Key::SecretAccessKey, credential("AWS_SECRET_ACCESS_KEY")),
        (Key::Token, credential("AWS_SESSION_TOKEN")),
    ];
    let passed_on = PASSED_ON
        .iter()
        .filter_map(|name| Some((name.to_lowercase().parse().ok()?, options.variable(name))));
    let given =
        settings.into_iter().chain(passed_on).filter_map(|(key, value)| Some((key, value?)));
    let builder =
        given.fold(AmazonS3Builder::new(), |builder, (key, value)| builder.with_config(key, value));
    let has = |key| builder.get_config_value(&key).is_some();
    let has_credentials = has(Key::AccessKeyId)
        || has(Key::WebIdentityTokenFile) && has(Key::RoleArn)
        || has(Key::ContainerCredentialsRelativeUri)
        || has(Key::ContainerCredentialsFullUri) && has(Key::ContainerAuthorizationTokenFile);
    // Otherwise object_store would ask the machine's metadata service, which stalls everywhere but on EC2.
    if has_credentials || options.variable("HDMF_EC2_CREDENTIALS").is_some() {
        builder
    } else {
        builder.with_skip_signature(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn setting(variables: &[(&str, &str)], key: Key) -> Option<String> {
        let environment =
            variables.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
        builder(&Options { environment: Some(environment), timeout: None }).get_config_value(&key)
    }

    #[test]
    fn without_credentials_requests_are_unsigned() {
        assert_eq!(setting(&[], Key::SkipSignature).as_deref(), Some("true"));
        assert_eq!(
            setting(&[("AWS_ROLE_ARN", "half of a setting")], Key::SkipSignature).as_deref(),
            Some("true")
        );
        assert_eq!(
            setting(&[("AWS_ACCESS_KEY_ID", "key")], Key::SkipSignature).as_deref(),
            Some("false")
        );
    }
}
