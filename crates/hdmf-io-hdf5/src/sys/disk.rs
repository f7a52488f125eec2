//! What only the operating system can do for a file: promise it space, and mark it as in use.
//!
//! Outside Linux, these do nothing.

#[cfg(target_os = "linux")]
pub(crate) use linux::{allocate, is_marked, mark};
#[cfg(not(target_os = "linux"))]
pub(crate) use other::{allocate, is_marked, mark};

#[cfg(target_os = "linux")]
mod linux {
    use std::os::fd::AsRawFd;
    use std::{fs, io};

    /// Has the disk set space aside for the file up to `end`, without changing its size.
    pub(crate) fn allocate(file: &fs::File, start: u64, end: u64) -> io::Result<()> {
        let mut limit =
            libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `limit` outlives the call.
        unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &raw mut limit) };
        let too_large = || io::Error::from_raw_os_error(libc::EFBIG);
        let end = libc::off_t::try_from(end)
            .ok()
            .filter(|&end| end as libc::rlim_t <= limit.rlim_cur)
            .ok_or_else(too_large)?;
        // SAFETY: no pointers.
        if unsafe {
            libc::fallocate(
                file.as_raw_fd(),
                libc::FALLOC_FL_KEEP_SIZE,
                start as libc::off_t,
                end - start as libc::off_t,
            )
        } == 0
        {
            return Ok(());
        }
        // Not every file system can, which is no reason not to write.
        let error = io::Error::last_os_error();
        if matches!(error.raw_os_error(), Some(libc::ENOSPC | libc::EDQUOT | libc::EFBIG)) {
            Err(error)
        } else {
            Ok(())
        }
    }

    /// libhdf5 drops its own lock while recording, to let readers in. This kind doesn't meet theirs.
    fn lock(file: &fs::File, command: libc::c_int, kind: libc::c_int) -> libc::c_int {
        // SAFETY: all zeros is a valid `flock`, and it outlives the call.
        unsafe {
            let mut lock: libc::flock = std::mem::zeroed();
            (lock.l_type, lock.l_len) = (kind as _, 1);
            if libc::fcntl(file.as_raw_fd(), command, &raw mut lock) == 0 {
                lock.l_type.into()
            } else {
                libc::F_UNLCK
            }
        }
    }

    pub(crate) fn mark(file: &fs::File, is_in_use: bool) {
        lock(file, libc::F_OFD_SETLK, if is_in_use { libc::F_RDLCK } else { libc::F_UNLCK });
    }

    pub(crate) fn is_marked(file: &fs::File) -> bool {
        lock(file, libc::F_OFD_GETLK, libc::F_WRLCK) != libc::F_UNLCK
    }
}

#[cfg(not(target_os = "linux"))]
mod other {
    use std::{fs, io};

    pub(crate) fn allocate(_: &fs::File, _: u64, _: u64) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn mark(_: &fs::File, _: bool) {}

    pub(crate) fn is_marked(_: &fs::File) -> bool {
        false
    }
}
