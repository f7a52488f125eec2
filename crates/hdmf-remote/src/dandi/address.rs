//! The many ways to write an address of the archive.

use hdmf_build::{Error, Result};
use percent_encoding::percent_decode_str;
use url::Url;

use crate::address;
use crate::options::Options;

/// An installation of the archive.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Instance {
    pub(super) name: &'static str,
    website: &'static str,
    api: &'static str,
    /// What its variables of the environment start with.
    variables: &'static str,
}

static INSTANCES: [Instance; 3] = [
    Instance {
        name: "dandi",
        website: "dandiarchive.org",
        api: "https://api.dandiarchive.org/api",
        variables: "DANDI",
    },
    Instance {
        name: "dandi-sandbox",
        website: "sandbox.dandiarchive.org",
        api: "https://api.sandbox.dandiarchive.org/api",
        variables: "DANDI_SANDBOX",
    },
    Instance {
        name: "ember-dandi",
        website: "dandi.emberarchive.org",
        api: "https://api-dandi.emberarchive.org/api",
        variables: "EMBER_DANDI",
    },
];

impl Instance {
    fn api(&self, options: &Options) -> Result<Url> {
        let variable = format!("{}_API_URL", self.variables);
        let stated = options.variable(&variable);
        let url = stated.as_deref().unwrap_or(self.api).trim_end_matches('/');
        address::parse(url).map_err(|error| error.context(variable))
    }

    pub(super) fn key_variable(&self) -> String {
        format!("{}_API_KEY", self.variables)
    }
}

/// Which assets of a dandiset are meant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Choice {
    /// The asset of this path, or else the folder.
    Path(String),
    /// Those in a folder, whose path ends in a slash unless it is empty.
    Folder(String),
    Prefix(String),
    Glob(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Target {
    Asset { id: String },
    Dandiset { id: String, version: Option<String>, choice: Choice },
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct DandiAddress {
    pub(super) api: Url,
    /// It is `None` for an API that only the address names, which never gets a key.
    pub(super) instance: Option<&'static Instance>,
    pub(super) target: Target,
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_dandiset(id: &str) -> bool {
    id.len() == 6 && is_digits(id)
}

fn is_asset(id: &str) -> bool {
    id.len() == 36 && id.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-')
}

fn dandiset(id: &str, version: Option<&str>, choice: Choice) -> Result<Target> {
    if !is_dandiset(id) {
        return Err(Error::invalid(format!("the id of a dandiset is six digits, not {id:?}")));
    }
    if let Some(version) = version.filter(|version| *version != "draft")
        && (version.split('.').count() != 3 || !version.split('.').all(is_digits))
    {
        let cause = format!("a version is `draft` or like 0.230629.1955, not {version:?}");
        return Err(Error::invalid(cause));
    }
    Ok(Target::Dandiset { id: id.to_owned(), version: version.map(str::to_owned), choice })
}

fn folder(path: &str) -> Choice {
    let path = path.trim_matches('/');
    Choice::Folder(if path.is_empty() { String::new() } else { format!("{path}/") })
}

fn cut(text: &str, separator: char) -> (&str, Option<&str>) {
    text.split_once(separator).map_or((text, None), |(head, rest)| (head, Some(rest)))
}

fn parameter(url: &Url, name: &str) -> Option<String> {
    url.query_pairs().find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
}

impl DandiAddress {
    /// `None` if it is no address of the archive.
    pub(super) fn parse(text: &str, options: &Options) -> Result<Option<Self>> {
        let Some((scheme, rest)) = text.split_once(':') else { return Ok(None) };
        match scheme.to_ascii_lowercase().as_str() {
            "dandi" => Self::in_own_scheme(rest, options).map(Some),
            "http" | "https" => Self::on_web(&address::parse(text)?, options),
            _ => Ok(None),
        }
    }

    fn of(instance: &'static Instance, target: Target, options: &Options) -> Result<Self> {
        Ok(Self { api: instance.api(options)?, instance: Some(instance), target })
    }

    fn in_own_scheme(rest: &str, options: &Options) -> Result<Self> {
        let Some(rest) = rest.strip_prefix("//") else {
            let (id, version) = cut(rest.trim_end_matches('/'), '/');
            return Self::of(&INSTANCES[0], dandiset(id, version, folder(""))?, options);
        };
        let (name, rest) = cut(rest, '/');
        let Some(instance) = INSTANCES.iter().find(|known| known.name.eq_ignore_ascii_case(name))
        else {
            let names: Vec<_> = INSTANCES.iter().map(|known| known.name).collect();
            let form = "dandi://INSTANCE/ID[@VERSION][/PATH]";
            let cause = format!("expected {form}, with one of the instances {}", names.join(", "));
            return Err(Error::invalid(cause));
        };
        let (versioned, path) = cut(rest.unwrap_or_default(), '/');
        let (id, version) = cut(versioned, '@');
        let choice = match path.unwrap_or_default() {
            path if path.is_empty() || path.ends_with('/') => folder(path),
            path => Choice::Path(path.to_owned()),
        };
        Self::of(instance, dandiset(id, version, choice)?, options)
    }

    fn on_web(url: &Url, options: &Options) -> Result<Option<Self>> {
        if !url.username().is_empty() || url.password().is_some() {
            return Ok(None);
        }
        let path = percent_decode_str(url.path()).decode_utf8_lossy();
        let parts: Vec<_> = path.split('/').filter(|part| !part.is_empty()).collect();
        let host = url.host_str().unwrap_or_default().trim_start_matches("www.");
        if let Some(instance) = INSTANCES.iter().find(|known| known.website == host)
            && let ["dandiset", id, rest @ ..] = &parts[..]
        {
            let version = rest.first().copied().filter(|part| *part != "files");
            let choice = folder(&parameter(url, "location").unwrap_or_default());
            return Self::of(instance, dandiset(id, version, choice)?, options).map(Some);
        }

        let Some((depth, target)) = target_in_api(url, &parts)? else { return Ok(None) };
        let mut api = url.clone();
        api.set_query(None);
        api.set_fragment(None);
        api.set_path(&parts[..depth].join("/"));
        for instance in &INSTANCES {
            if instance.api(options)? == api {
                return Self::of(instance, target, options).map(Some);
            }
        }
        let is_an_api = parts[..depth].last() == Some(&"api");
        Ok(is_an_api.then_some(Self { api, instance: None, target }))
    }
}

/// What the URL of an API names, with the number of parts of its path that lead to the API.
fn target_in_api(url: &Url, parts: &[&str]) -> Result<Option<(usize, Target)>> {
    let asset = |id: &str| Target::Asset { id: id.to_owned() };
    let parts = parts.strip_suffix(&["download"]).unwrap_or(parts);
    Ok(match parts {
        // A query may be a signature, which only the plain way passes on.
        [.., "assets", _] if url.query().is_some() => None,
        [api @ .., "dandisets", _, "versions", _, "assets", id] | [api @ .., "assets", id]
            if is_asset(id) =>
        {
            Some((api.len(), asset(id)))
        }
        [api @ .., "dandisets", id, "versions", version, "assets"]
        | [api @ .., "dandisets", id, "versions", version]
            if is_dandiset(id) =>
        {
            let prefix = || Choice::Prefix(parameter(url, "path").unwrap_or_default());
            let choice = parameter(url, "glob").map_or_else(prefix, Choice::Glob);
            Some((api.len(), dandiset(id, Some(version), choice)?))
        }
        [api @ .., "dandisets", id] if is_dandiset(id) => {
            Some((api.len(), dandiset(id, None, folder(""))?))
        }
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const ID: &str = "0f3c9a52-7d1e-4b6a-9c84-2e5f7a1b3d90";

    fn parse(text: &str) -> Result<Option<DandiAddress>> {
        let options = Options { environment: Some([].into()), timeout: None };
        DandiAddress::parse(text, &options)
    }

    #[test]
    fn every_form_names_what_it_should() -> Result<()> {
        let api = "https://api.dandiarchive.org/api";
        let assets = format!("{api}/dandisets/000003/versions/draft/assets");
        let of = |version, choice| dandiset("000003", version, choice);
        let draft = Some("draft");
        for (text, target) in [
            ("DANDI:000003".to_owned(), of(None, folder(""))?),
            ("dandi:000003/0.1.2".into(), of(Some("0.1.2"), folder(""))?),
            ("dandi://dandi/000003@draft/a/".into(), of(draft, Choice::Folder("a/".into()))?),
            ("dandi://DANDI/000003/a b#.nwb".into(), of(None, Choice::Path("a b#.nwb".into()))?),
            ("https://dandiarchive.org/dandiset/000003".into(), of(None, folder(""))?),
            (
                "https://dandiarchive.org/dandiset/000003/draft/files?location=a%2Fb&page=1".into(),
                of(draft, Choice::Folder("a/b/".into()))?,
            ),
            (format!("{assets}/?path=sub"), of(draft, Choice::Prefix("sub".into()))?),
            (format!("{assets}/?glob=*.nwb"), of(draft, Choice::Glob("*.nwb".into()))?),
            (format!("{assets}/{ID}/download/"), Target::Asset { id: ID.into() }),
            (format!("{api}/assets/{ID}"), Target::Asset { id: ID.into() }),
        ] {
            let api = address::parse(api)?;
            let expected = DandiAddress { api, instance: Some(&INSTANCES[0]), target };
            assert_eq!(parse(&text)?, Some(expected), "{text}");
        }
        Ok(())
    }

    #[test]
    fn another_host_is_no_instance() -> Result<()> {
        let other = parse(&format!("https://api.dandiarchive.org.example/api/assets/{ID}/"))?;
        assert!(other.is_some_and(|address| address.instance.is_none()));
        assert_eq!(parse(&format!("https://example.org/assets/{ID}"))?, None);
        for wrong in ["dandi://000003", "dandi://dandi/3", "DANDI:000003/latest"] {
            assert!(parse(wrong).is_err(), "{wrong}");
        }
        Ok(())
    }
}
