//! Moving a folder in one step, which only a local store can do.

use hdmf_build::Result;

pub(crate) trait Mover: Send + Sync {
    /// Moves a folder, or a single file, to a vacant key in a folder that exists.
    fn move_folder(&self, from: &str, to: &str) -> Result<()>;
}
