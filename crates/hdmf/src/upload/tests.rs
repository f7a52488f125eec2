//! The wrappers of an upload, run through the checks that every backend must pass.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use hdmf_build::store::{Part, Store, WritableStore};
use hdmf_build::{Error, File, Result};
use hdmf_convert::CopyOptions;
use hdmf_io_zarr::Version;

use super::draft::Draft;
use super::preview::Preview;

#[derive(Default)]
struct MemoryBucket(Mutex<BTreeMap<String, Vec<u8>>>);

#[allow(clippy::missing_trait_methods, reason = "it wraps nothing")]
impl Store for MemoryBucket {
    fn location(&self) -> &str {
        "s3://memory"
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        let files = self.0.lock().unwrap();
        let Some(bytes) = files.get(key) else { return Ok(None) };
        let range = part.within(bytes.len() as u64).ok_or(Error::corrupt("it is cut short"))?;
        Ok(Some(bytes[range.start as usize..range.end as usize].to_vec()))
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        let files = self.files(folder)?.unwrap_or_default();
        let nested = files.iter().filter_map(|(key, _)| key.split_once('/'));
        let names: BTreeSet<_> = nested.map(|(name, _)| name.to_owned()).collect();
        Ok(names.into_iter().collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let mut files = Vec::new();
        for (key, bytes) in self.0.lock().unwrap().iter() {
            if let Some(name) = key.strip_prefix(&prefix) {
                files.push((name.to_owned(), bytes.len() as u64));
            }
        }
        Ok(Some(files))
    }
}

#[allow(clippy::missing_trait_methods, reason = "it wraps nothing")]
impl WritableStore for MemoryBucket {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        self.0.lock().unwrap().insert(key.to_owned(), bytes.to_vec());
        Ok(())
    }

    fn remove(&self, key: &str) -> Result<()> {
        self.0.lock().unwrap().remove(key);
        Ok(())
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        let prefix = format!("{folder}/");
        self.0.lock().unwrap().retain(|key, _| !key.starts_with(&prefix));
        Ok(())
    }
}

#[test]
fn drafts_and_their_previews_conform() -> Result<()> {
    let latest = RefCell::new(None);
    let create = |_: &str| {
        let bucket = Arc::new(MemoryBucket::default());
        let draft = Arc::new(Draft::new(bucket.clone()));
        latest.replace(Some((bucket, draft.clone())));
        Ok(hdmf_io_zarr::create_store(draft, Version::V3))
    };
    // A preview can't be written to, so what it shows is copied to a new draft.
    let reopen = |file: File| {
        file.close()?;
        let (bucket, draft) = latest.take().unwrap();
        let preview = Preview::new(bucket, &draft.take_manifest());
        let uploaded = hdmf_io_zarr::open_store(Arc::new(preview))?;
        let next = create("")?;
        hdmf_convert::copy(&uploaded, &next, &CopyOptions::default())?;
        Ok(next)
    };
    hdmf_build::testing::conformance(&create, &reopen)
}
