//! Listing a bucket to its end, or failing.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use hdmf_build::Result;
use percent_encoding::percent_decode_str;
use reqwest::Method;
use serde::Deserialize;

use crate::address::{self, BucketPrefix};
use crate::client::Client;
use crate::error::ListingFault;
use crate::message::Request;

/// The most entries that S3 puts in a page.
const FULL_PAGE: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ListingKind {
    /// The files at any depth.
    Deep,
    /// The same by S3's first listing request, which servers implement apart from the second.
    DeepByMarker,
    /// The files and folders directly in the folder.
    Shallow,
}

/// What is in a folder, by names relative to it.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) files: BTreeMap<String, ListedFile>,
    pub(crate) folders: BTreeSet<String>,
    /// The empty objects that consoles make to show a folder. Their keys end in a slash.
    pub(crate) folder_markers: BTreeSet<String>,
}

#[derive(Deserialize, Hash)]
#[serde(rename_all = "PascalCase")]
pub(crate) struct ListedFile {
    key: String,
    pub(crate) size: u64,
    e_tag: Option<String>,
    last_modified: Option<String>,
}

impl ListedFile {
    /// Whether other content of the same size would be listed differently.
    pub(crate) fn shows_changes(&self) -> bool {
        [&self.e_tag, &self.last_modified].into_iter().flatten().any(|text| !text.is_empty())
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Page {
    #[serde(default)]
    contents: Vec<ListedFile>,
    #[serde(default)]
    common_prefixes: Vec<CommonPrefix>,
    is_truncated: Option<bool>,
    key_count: Option<usize>,
    next_continuation_token: Option<String>,
    next_marker: Option<String>,
    encoding_type: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct CommonPrefix {
    prefix: String,
}

impl Page {
    fn len(&self) -> usize {
        self.contents.len() + self.common_prefixes.len()
    }

    fn decode_keys(&mut self) -> Result<()> {
        if self.encoding_type.as_deref() != Some("url") {
            return Ok(());
        }
        let files = self.contents.iter_mut().map(|file| &mut file.key);
        let folders = self.common_prefixes.iter_mut().map(|folder| &mut folder.prefix);
        for key in files.chain(folders).chain(&mut self.next_marker) {
            *key = percent_decode_str(&key.replace('+', " "))
                .decode_utf8()
                .map_err(ListingFault::KeyNotUtf8)?
                .into_owned();
        }
        Ok(())
    }

    fn keys(&self) -> impl Iterator<Item = &String> {
        let folders = self.common_prefixes.iter().map(|folder| &folder.prefix);
        self.contents.iter().map(|file| &file.key).chain(folders)
    }

    /// The parameters that ask for the next page, or `None` if this is the last.
    fn continuation(&self, kind: ListingKind) -> Result<Option<Vec<(&'static str, String)>>> {
        let given = |text: &Option<String>| text.clone().filter(|text| !text.is_empty());
        if self.is_truncated == Some(false) {
            return Ok(None);
        }
        if let Some(token) = given(&self.next_continuation_token) {
            return Ok(Some(vec![("list-type", "2".into()), ("continuation-token", token)]));
        }
        let marker = given(&self.next_marker);
        if self.is_truncated.is_none() && marker.is_none() && self.len() != FULL_PAGE {
            return Ok(None);
        }
        let last = marker.or_else(|| self.keys().max().cloned());
        let last = last.ok_or(ListingFault::NoContinuation)?;
        if kind == ListingKind::DeepByMarker {
            return Ok(Some(vec![("marker", last)]));
        }
        // A server that knows only the first kind of request answers the second as if it were that.
        Ok(Some(vec![("list-type", "2".into()), ("start-after", last.clone()), ("marker", last)]))
    }
}

impl Listing {
    pub(crate) fn is_empty(&self) -> bool {
        self.files.is_empty() && self.folders.is_empty()
    }

    pub(crate) fn sizes(self) -> Vec<(String, u64)> {
        self.files.into_iter().map(|(key, file)| (key, file.size)).collect()
    }

    fn add(&mut self, page: Page, prefix: &str, kind: ListingKind) -> Result<()> {
        let relative = |key: &str| match key.strip_prefix(prefix) {
            Some(name) => Ok(name.to_owned()),
            None => Err(ListingFault::ForeignKeys),
        };
        if kind != ListingKind::Shallow && !page.common_prefixes.is_empty() {
            return Err(ListingFault::NotDeep.into());
        }
        for folder in page.common_prefixes {
            self.folders.insert(relative(&folder.prefix)?.trim_end_matches('/').to_owned());
        }
        for file in page.contents {
            let name = relative(&file.key)?;
            // A server may ignore the delimiter, or list a folder by its marker alone.
            if kind == ListingKind::Shallow
                && let Some((folder, _)) = name.split_once('/')
            {
                self.folders.insert(folder.to_owned());
            } else if file.key.ends_with('/') {
                self.folder_markers.insert(name);
            } else {
                self.files.insert(name, file);
            }
        }
        Ok(())
    }
}

impl Client {
    /// All that is in a folder below the place.
    pub(crate) async fn list(
        &self,
        bucket_prefix: &BucketPrefix,
        folder: &str,
        kind: ListingKind,
    ) -> Result<Listing> {
        let mut prefix = address::key(&bucket_prefix.key, folder);
        if !prefix.is_empty() {
            prefix.push('/');
        }
        let mut listing = Listing::default();
        let mut asked = HashSet::new();
        let mut parameters = match kind {
            ListingKind::DeepByMarker => Vec::new(),
            ListingKind::Deep | ListingKind::Shallow => vec![("list-type", "2".to_owned())],
        };
        loop {
            if kind == ListingKind::Shallow {
                parameters.push(("delimiter", "/".into()));
            }
            let page = self.page(bucket_prefix, &prefix, &parameters).await?;
            let next = page.continuation(kind)?;
            listing.add(page, &prefix, kind)?;
            let Some(next) = next else { return Ok(listing) };
            if !asked.insert(next.clone()) {
                return Err(ListingFault::Repeats.into());
            }
            parameters = next;
        }
    }

    /// Whether the bucket has this very key, which would be the first of all that start with it.
    pub(crate) async fn is_listed(&self, bucket_prefix: &BucketPrefix, key: &str) -> Result<bool> {
        let key = address::key(&bucket_prefix.key, key);
        let parameters = [("list-type", "2".to_owned()), ("max-keys", "1".to_owned())];
        let page = self.page(bucket_prefix, &key, &parameters).await?;
        if page.len() == 0 && page.continuation(ListingKind::Deep)?.is_some() {
            return Err(ListingFault::Truncated.into());
        }
        Ok(page.keys().any(|listed| *listed == key))
    }

    async fn page(
        &self,
        bucket_prefix: &BucketPrefix,
        prefix: &str,
        more: &[(&str, String)],
    ) -> Result<Page> {
        // XML can't hold every character that a key can, hence the encoding.
        let mut query = format!("encoding-type=url&prefix={}", address::encode(prefix));
        for (name, value) in more {
            query += &format!("&{name}={}", address::encode(value));
        }
        if let Some(signature) = bucket_prefix.bucket.query() {
            query += &format!("&{signature}");
        }
        let mut url = bucket_prefix.bucket.clone();
        url.set_query(Some(&query));
        let reply = self.send(Request::new(Method::GET, url)).await?;
        if !reply.status.is_success() {
            return Err(reply.refusal().context("the bucket can't be listed"));
        }
        let mut page: Page = reply.document("ListBucketResult").ok_or(ListingFault::Malformed)?;
        if page.key_count.is_some_and(|count| count > page.len()) {
            return Err(ListingFault::TooFewKeys.into());
        }
        page.decode_keys()?;
        Ok(page)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page(members: &str) -> Option<Page> {
        let text = format!("<ListBucketResult>{members}</ListBucketResult>");
        crate::xml::parse(text.as_bytes(), "ListBucketResult")
    }

    #[test]
    fn keys_come_as_they_are_stored() {
        let file = |key: &str| format!("<Contents><Key>{key}</Key><Size>1</Size></Contents>");
        let mut plain = page(&file(" a+&amp;%20 ")).unwrap();
        plain.decode_keys().unwrap();
        assert_eq!(plain.contents[0].key, " a+&%20 ");

        let mut encoded = page(&(file("a+%2B%0A") + "<EncodingType>url</EncodingType>")).unwrap();
        encoded.decode_keys().unwrap();
        assert_eq!(encoded.contents[0].key, "a +\n");
    }

    #[test]
    fn another_document_is_no_empty_listing() {
        for text in ["", "<Error><Code>InternalError</Code></Error>", "<ListBucketResult>"] {
            assert!(crate::xml::parse::<Page>(text.as_bytes(), "ListBucketResult").is_none());
        }
        let truncated = page("<IsTruncated>true</IsTruncated>").unwrap();
        assert!(truncated.continuation(ListingKind::Deep).is_err());
    }
}
