//! Where a bucket answers, and signing requests to it.

use hdmf_build::{Error, ErrorKind, Result};
use object_store::aws::{AmazonS3ConfigKey as Key, AwsAuthorizer, AwsCredentialProvider};
use object_store::client::HttpRequest;
use reqwest::header::HeaderValue;
use reqwest::{Method, StatusCode};
use url::Url;

use crate::error::RequestError;
use crate::message::Request;
use crate::options::Options;
use crate::runtime::wait;
use crate::transport::{Transport, root_cause};
use crate::{address, credentials};

pub(crate) struct Bucket {
    pub(crate) name: String,
    /// The URL that keys are appended to.
    pub(crate) url: Url,
    /// The kind of encryption that the server is asked to store files with.
    pub(crate) encryption: Option<String>,
    region: String,
    /// Without them, requests are unsigned.
    credentials: Option<AwsCredentialProvider>,
    requester_pays: bool,
}

impl Bucket {
    pub(crate) fn new(name: &str, options: &Options, transport: &Transport) -> Result<Self> {
        let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "-._:".contains(letter);
        if name.bytes().all(|byte| byte == b'.') || !name.chars().all(is_allowed) {
            return Err(Error::invalid("this isn't the name of a bucket"));
        }
        let settings = credentials::settings(options);
        let endpoint = settings.get_config_value(&Key::Endpoint);
        let usual_region = settings.get_config_value(&Key::Region);
        let region = match endpoint {
            Some(_) => usual_region.unwrap_or("us-east-1".into()),
            // At AWS a bucket answers only in its own region, which needn't be the user's usual one.
            None => ask_region(name, transport).or_else(|error| usual_region.ok_or(error))?,
        };
        let url = match (endpoint, options.switch("AWS_VIRTUAL_HOSTED_STYLE_REQUEST")?) {
            (Some(endpoint), true) => endpoint,
            (Some(endpoint), false) => format!("{}/{name}", endpoint.trim_end_matches('/')),
            (None, true) => format!("https://{name}.s3.{region}.amazonaws.com"),
            (None, false) => format!("https://s3.{region}.amazonaws.com/{name}"),
        };
        let settings = settings.with_bucket_name(name).with_region(&region);
        let payer = options.variable("AWS_REQUEST_PAYER");
        let is_requester = payer.is_some_and(|payer| payer.eq_ignore_ascii_case("requester"));
        Ok(Self {
            name: name.to_owned(),
            url: address::parse(&url).map_err(|error| error.context("the endpoint"))?,
            encryption: options.variable("AWS_SERVER_SIDE_ENCRYPTION"),
            region,
            credentials: credentials::provider(settings, options, transport)?,
            requester_pays: is_requester || options.switch("AWS_REQUEST_PAYER")?,
        })
    }

    pub(crate) async fn sign(&self, request: &mut Request) -> Result<()> {
        let Some(provider) = &self.credentials else { return Ok(()) };
        let unusable =
            |error: object_store::Error| RequestError::UnusableCredentials(root_cause(&error));
        let credential = provider.get_credential().await.map_err(unusable)?;
        // The signer would panic on these.
        let mut sent = [&credential.key_id, &self.region].into_iter().chain(&credential.token);
        if sent.any(|text| HeaderValue::from_str(text).is_err()) {
            let cause = "they hold a control character".to_owned();
            return Err(RequestError::UnusableCredentials(cause).into());
        }
        let mut signed = HttpRequest::new(request.body.clone().into());
        *signed.method_mut() = request.method.clone();
        *signed.uri_mut() =
            request.url.as_str().parse().map_err(|error| Error::wrap(ErrorKind::Invalid, error))?;
        *signed.headers_mut() = std::mem::take(&mut request.headers);
        AwsAuthorizer::new(&credential, "s3", &self.region)
            .with_request_payer(self.requester_pays)
            .try_authorize(&mut signed, None)
            .map_err(unusable)?;
        request.headers = std::mem::take(signed.headers_mut());
        Ok(())
    }
}

fn ask_region(name: &str, transport: &Transport) -> Result<String> {
    // The certificate for the hosts of buckets doesn't cover a name with a period.
    let url = if name.contains('.') {
        format!("https://s3.amazonaws.com/{name}")
    } else {
        format!("https://{name}.s3.amazonaws.com")
    };
    let request = Request::new(Method::HEAD, address::parse(&url)?);
    let transport = transport.clone();
    let reply = wait(async move { transport.exchange(&request).await })?;
    match reply.header("x-amz-bucket-region") {
        Some(region) => Ok(region.to_owned()),
        None if reply.status == StatusCode::NOT_FOUND => Err(Error::not_found("no such bucket")),
        None => Err(reply.refusal().context("the bucket's region is unknown")),
    }
}
