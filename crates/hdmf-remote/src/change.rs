//! The requests that change a bucket.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use hdmf_build::{Error, Result};
use md5::{Digest, Md5};
use reqwest::{Method, StatusCode};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::address::{self, BucketPrefix};
use crate::client::{CONCURRENCY, Client};
use crate::message::Request;

/// The most keys that S3 deletes in one request.
const DELETED_AT_ONCE: usize = 1000;

#[derive(Deserialize)]
struct Deletions {
    #[serde(default, rename = "Deleted")]
    deleted: Vec<IgnoredAny>,
}

#[derive(Deserialize)]
struct Copied {}

impl Client {
    pub(crate) fn writable_prefix(&self) -> Result<BucketPrefix> {
        self.bucket_prefix().ok_or_else(|| Error::unsupported("only s3:// can be written to"))
    }

    fn put_request(&self, key: &str) -> Result<Request> {
        let mut request = Request::new(Method::PUT, self.url(key)?);
        if let Some(encryption) = self.bucket().and_then(|bucket| bucket.encryption.as_ref()) {
            request.set_header("x-amz-server-side-encryption", encryption)?;
        }
        Ok(request)
    }

    pub(crate) async fn put(&self, key: &str, bytes: Bytes) -> Result<()> {
        let mut request = self.put_request(key)?;
        request.body = bytes;
        let reply = self.send(request).await?;
        // Some servers report a failure in the body, once they have sent the status.
        if reply.status.is_success() && reply.error_code().is_none() {
            Ok(())
        } else {
            Err(reply.refusal())
        }
    }

    /// Whether the server made the copy. Not every one can, and one that can't may still answer 200.
    pub(crate) async fn copy_on_server(&self, from: &str, to: &str) -> Result<bool> {
        let Some(bucket) = self.bucket() else { return Ok(false) };
        let source = address::key(&self.writable_prefix()?.key, from);
        let source = format!("{}/{}", bucket.name, address::encode_key(&source)?);
        let mut request = self.put_request(to)?;
        request.set_header("x-amz-copy-source", &source)?;
        let reply = self.send(request).await?;
        Ok(reply.status.is_success() && reply.document::<Copied>("CopyObjectResult").is_some())
    }

    pub(crate) async fn delete_all(&self, keys: Vec<String>) -> Result<()> {
        for batch in keys.chunks(DELETED_AT_ONCE) {
            if batch.len() > 1 && self.delete_together(batch).await? {
                continue;
            }
            // Not every server deletes in bulk, and this way a refusal names its key.
            let deletions: Vec<_> = batch.iter().map(|key| self.delete(key)).collect();
            stream::iter(deletions).buffer_unordered(CONCURRENCY).try_collect::<()>().await?;
        }
        Ok(())
    }

    async fn delete(&self, key: &str) -> Result<()> {
        let reply = self.send(Request::new(Method::DELETE, self.url(key)?)).await?;
        if reply.status.is_success() || reply.status == StatusCode::NOT_FOUND {
            return Ok(());
        }
        Err(reply.refusal().context(format!("{key} wasn't removed")))
    }

    /// Whether the server confirms that it has deleted every one.
    async fn delete_together(&self, keys: &[String]) -> Result<bool> {
        // XML would change such a character, and with it the key.
        if keys.iter().any(|key| key.contains(char::is_control)) {
            return Ok(false);
        }
        let BucketPrefix { bucket: mut url, key: prefix } = self.writable_prefix()?;
        let mut body = String::from(r#"<Delete xmlns="http://s3.amazonaws.com/doc/2006-03-01/">"#);
        for key in keys {
            let key = quick_xml::escape::partial_escape(address::key(&prefix, key));
            body += &format!("<Object><Key>{key}</Key></Object>");
        }
        body += "</Delete>";
        url.set_query(Some("delete"));
        let mut request = Request::new(Method::POST, url);
        request.set_header("content-type", "application/xml")?;
        request.set_header("content-md5", &STANDARD.encode(Md5::digest(&body)))?;
        request.body = body.into();
        let reply = self.send(request).await?;
        let confirmed = reply.document::<Deletions>("DeleteResult");
        Ok(reply.status.is_success()
            && confirmed.is_some_and(|all| all.deleted.len() == keys.len()))
    }
}
