//! What can be told of the place of a file on a server.

use hdmf_build::{ErrorKind, Result};
use hdmf_inspect::Surroundings;
use hdmf_remote::{Remote, dandi_assets};
use percent_encoding::percent_decode_str;

use super::place::{Address, Place};
use crate::open::OpenOptions;

pub(super) struct OnServer<'a> {
    pub(super) place: &'a Place,
    pub(super) options: &'a OpenOptions,
}

impl OnServer<'_> {
    fn remote(&self) -> Result<Remote> {
        match &self.place.address {
            Address::Asset(asset) => asset.remote(),
            Address::Path { path, .. } => {
                Remote::new(&path.to_string_lossy(), &self.options.remote)
            }
            Address::Failed(failure) => Err(failure.error()),
        }
    }

    /// `None` for a store. A server may answer anything at all for a folder.
    pub(super) fn size_of_file(&self) -> Result<Option<u64>> {
        if self.place.name.ends_with(".zarr") {
            return Ok(None);
        }
        match self.remote()?.file() {
            Err(error) if !crate::remote::is_unanswered(&error) => Ok(None),
            file => Ok(file?.map(|file| file.size())),
        }
    }

    fn has_asset(&self, path: &str) -> Result<Option<bool>> {
        let Some((start, rest)) = self.place.name.split_once('@') else { return Ok(None) };
        // As a key in a bucket, whose name is the version, the path is joined without being encoded.
        let joined = hdmf_remote::join(&format!("s3://{rest}"), path)?;
        match dandi_assets(&format!("{start}@{}", &joined["s3://".len()..]), &self.options.remote) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Some(false)),
            found => Ok(found?.map(|_| true)),
        }
    }
}

impl Surroundings for OnServer<'_> {
    fn name(&self) -> &str {
        &self.place.name
    }

    fn path_in_dandiset(&self) -> Vec<String> {
        let name = &self.place.name;
        let below = |folder: &std::path::PathBuf| name.strip_prefix(&*folder.to_string_lossy());
        let path = match &self.place.address {
            Address::Asset(asset) => asset.path().into(),
            Address::Path { searched: Some(folder), .. } => below(folder).unwrap_or(name).into(),
            // Of a lone URL only the folder of the file can be judged.
            _ => {
                let start = name.rmatch_indices('/').nth(1).map_or(0, |(at, _)| at + 1);
                percent_decode_str(&name[start..]).decode_utf8_lossy()
            }
        };
        path.split('/').map(str::to_owned).collect()
    }

    fn is_in_bids(&self) -> bool {
        false
    }

    fn is_store(&self) -> Option<bool> {
        match &self.place.address {
            Address::Asset(asset) => Some(asset.is_store()),
            _ => None,
        }
    }

    /// A file may name any place on its server, so that needs the same leave as an external link.
    fn has_neighbour(&self, path: &str) -> Result<Option<bool>> {
        if matches!(self.place.address, Address::Asset(_)) {
            return self.has_asset(path);
        }
        if !self.options.follow_remote_links {
            return Ok(None);
        }
        let neighbour =
            Remote::new(&hdmf_remote::join(&self.place.name, path)?, &self.options.remote)?;

        Ok(Some(neighbour.file()?.is_some()))
    }

    fn files(&self) -> Result<Option<Vec<(String, u64)>>> {
        let store = self.remote()?.store();
        // A web address is matched to its bucket by a file that was read from it.
        for root in ["zarr.json", ".zgroup"] {
            if store.get(root).is_ok_and(|found| found.is_some()) {
                break;
            }
        }
        store.files("")
    }
}
