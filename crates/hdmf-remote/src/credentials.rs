//! The usual settings of S3: variables of the environment, then the files of an AWS profile.

use hdmf_build::{Error, Result};
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey as Key, AwsCredentialProvider};
use object_store::client::{
    HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse, HttpService,
};
use object_store::{ClientOptions, RetryConfig};

use crate::message::Request;
use crate::options::Options;
use crate::transport::{Transport, root_cause};
use crate::{address, profile};

/// Variables that object_store understands as they are.
const PASSED_ON: [&str; 6] = [
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_ROLE_ARN",
    "AWS_ROLE_SESSION_NAME",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE",
];

/// The endpoint, the region and the credentials, as far as they are given.
pub(crate) fn settings(options: &Options) -> AmazonS3Builder {
    let setting = |variables: &[&str], key: &str| {
        variables
            .iter()
            .find_map(|name| options.variable(name))
            .or_else(|| profile::setting(options, key))
    };
    // A key and its secret come from one place.
    let has_key = options.variable("AWS_ACCESS_KEY_ID").is_some();
    let credential = |name: &str| {
        if has_key {
            options.variable(name)
        } else {
            profile::setting(options, &name.to_lowercase())
        }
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
    let mut builder = AmazonS3Builder::new();
    for (key, value) in settings {
        if let Some(value) = value {
            builder = builder.with_config(key, value);
        }
    }
    for name in PASSED_ON {
        if let Ok(key) = name.to_lowercase().parse()
            && let Some(value) = options.variable(name)
        {
            builder = builder.with_config(key, value);
        }
    }
    builder
}

/// What gives the keys to sign with, or `None` if requests go unsigned.
pub(crate) fn provider(
    settings: AmazonS3Builder,
    options: &Options,
    transport: &Transport,
) -> Result<Option<AwsCredentialProvider>> {
    if !is_signed(&settings, options)? {
        return Ok(None);
    }
    let store = settings
        .with_http_connector(transport.clone())
        .with_retry(RetryConfig { max_retries: 2, ..RetryConfig::default() })
        .build()
        // The error itself isn't kept, as it may hold a secret.
        .map_err(|error| Error::invalid(root_cause(&error)))?;
    Ok(Some(store.credentials().clone()))
}

fn is_signed(settings: &AmazonS3Builder, options: &Options) -> Result<bool> {
    let has = |key| settings.get_config_value(&key).is_some();
    let has_credentials = has(Key::AccessKeyId)
        || (has(Key::WebIdentityTokenFile) && has(Key::RoleArn))
        || has(Key::ContainerCredentialsRelativeUri)
        || (has(Key::ContainerCredentialsFullUri) && has(Key::ContainerAuthorizationTokenFile));
    // Unasked, object_store would try the machine's metadata service, which stalls everywhere but on EC2.
    let may_ask_machine = options.variable("HDMF_EC2_CREDENTIALS").is_some();
    Ok((has_credentials || may_ask_machine) && !options.switch("AWS_SKIP_SIGNATURE")?)
}

impl HttpConnector for Transport {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.clone()))
    }
}

/// How object_store asks for temporary keys.
#[async_trait::async_trait]
impl HttpService for Transport {
    async fn call(&self, asked: HttpRequest) -> Result<HttpResponse, HttpError> {
        let url = address::parse(&asked.uri().to_string())
            .map_err(|error| HttpError::new(HttpErrorKind::Unknown, error))?;
        let mut request = Request::new(asked.method().clone(), url);
        request.headers = asked.headers().clone();
        request.body = asked.body().as_bytes().cloned().unwrap_or_default();
        let reply = self
            .ask_once(&request)
            .await
            .map_err(|error| HttpError::new(HttpErrorKind::Request, error))?;
        let too_long = || HttpError::new(HttpErrorKind::Decode, Error::corrupt("it is too long"));
        let mut response = HttpResponse::new(reply.body.ok_or_else(too_long)?.into());
        *response.status_mut() = reply.status;
        *response.headers_mut() = reply.headers;
        Ok(response)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn signs(variables: &[(&str, &str)]) -> bool {
        let environment =
            variables.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
        let options = Options { environment: Some(environment), timeout: None };
        is_signed(&settings(&options), &options).unwrap()
    }

    #[test]
    fn without_credentials_requests_are_unsigned() {
        assert!(!signs(&[]));
        assert!(!signs(&[("AWS_ROLE_ARN", "half of a setting")]));
        assert!(!signs(&[("AWS_ACCESS_KEY_ID", "key"), ("AWS_SKIP_SIGNATURE", "true")]));
        assert!(signs(&[("AWS_ACCESS_KEY_ID", "key")]));
    }
}
