//! The checksums that tie a journal to its store. They rest on content alone, so they hold in a copy.

use std::fs;
use std::io::{self, BufReader, Write};

use crc32c::Crc32cWriter;
use hdmf_build::{Error, Result};

use super::view::View;
use crate::names;
use crate::store::{self, Folder};

const READ_BYTES: usize = 256 << 10;

type Sum = Crc32cWriter<io::Sink>;

/// The checksum of something that a commit moves out. A folder may be huge, and is only renamed, so
/// its own metadata stands for it.
pub(super) fn of_old(folder: &Folder, view: &View, key: &str) -> Result<u32> {
    let mut sum = Sum::new(io::sink());
    if add_entry(&mut sum, folder, view, key)? {
        for name in [names::V3_NODE, names::V2_ARRAY, names::V2_GROUP, names::V2_ATTRIBUTES] {
            add_entry(&mut sum, folder, view, &store::key(key, name))?;
        }
    }
    Ok(sum.crc32c())
}

/// The checksum of something new, with all that is in it, since a rollback deletes all that.
pub(super) fn of_new(folder: &Folder, view: &View, key: &str) -> Result<u32> {
    let mut sum = Sum::new(io::sink());
    if add_entry(&mut sum, folder, view, key)? {
        let mut files = view.files(folder, key)?;
        files.sort();
        for (name, _) in files {
            write!(sum, "{name}\0")?;
            add_entry(&mut sum, folder, view, &store::key(key, &name))?;
        }
    }
    Ok(sum.crc32c())
}

/// Adds the kind of what is at a key, and any content of its own. It tells whether that is a folder.
fn add_entry(sum: &mut Sum, folder: &Folder, view: &View, key: &str) -> Result<bool> {
    let (Some(place), Some(found)) = (view.place(key), view.look_up(folder, key)?) else {
        sum.write_all(b"absent\0")?;
        return Ok(false);
    };
    let path = folder.path(&place);
    let named = |error| Error::from(error).context(key);
    if found.is_file() {
        write!(sum, "file {}\0", found.len())?;
        let file = fs::File::open(path).map_err(named)?;
        io::copy(&mut BufReader::with_capacity(READ_BYTES, file), sum).map_err(named)?;
    } else if found.is_symlink() {
        write!(sum, "link {}\0", fs::read_link(path).map_err(named)?.display())?;
    } else {
        sum.write_all(b"folder\0")?;
    }
    Ok(found.is_dir())
}
