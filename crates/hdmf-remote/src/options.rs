//! The settings for reaching servers, and the variables of the environment.

use std::collections::BTreeMap;
use std::time::Duration;

use hdmf_build::{Error, Result};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(15);

/// Settings for reaching servers.
///
/// ```
/// use hdmf_remote::{Options, Remote};
///
/// let variables = [("AWS_ENDPOINT_URL".to_owned(), "http://127.0.0.1:9000".to_owned())];
/// let mut options = Options::default();
/// options.environment = Some(variables.into());
/// assert_eq!(Remote::new("s3://lab/session.zarr/", &options)?.location(), "s3://lab/session.zarr");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// How long a server may stay silent before the request is tried again. By default the seconds in
    /// `HDMF_TIMEOUT`, or 15.
    pub timeout: Option<Duration>,
    /// Settings that stand in for the whole environment, by the names of its variables, such as
    /// `AWS_ENDPOINT_URL` and `AWS_ACCESS_KEY_ID`.
    pub environment: Option<BTreeMap<String, String>>,
}

impl Options {
    /// The value of a variable, unless it is absent or empty.
    pub(crate) fn variable(&self, name: &str) -> Option<String> {
        let value = match &self.environment {
            Some(variables) => variables.get(name).cloned(),
            None => std::env::var(name).ok(),
        };
        value.filter(|value| !value.is_empty())
    }

    /// A variable that is on or off, and off by default.
    pub(crate) fn switch(&self, name: &str) -> Result<bool> {
        match self.variable(name).map(|value| value.to_ascii_lowercase()).as_deref() {
            Some("1" | "true" | "on" | "yes" | "y") => Ok(true),
            Some("0" | "false" | "off" | "no" | "n") | None => Ok(false),
            Some(_) => Err(Error::invalid(format!("{name} must be true or false"))),
        }
    }

    pub(crate) fn chosen_timeout(&self) -> Duration {
        self.timeout.or_else(|| self.timeout_from_variable()).unwrap_or(DEFAULT_TIMEOUT)
    }

    fn timeout_from_variable(&self) -> Option<Duration> {
        let seconds = self.variable("HDMF_TIMEOUT")?.parse().ok()?;
        Duration::try_from_secs_f64(seconds).ok()
    }
}

impl std::fmt::Debug for Options {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Options").field("timeout", &self.timeout).finish_non_exhaustive()
    }
}
