//! What only the operating system can do for a file: promise it space, mark it as in use, and tell who writes it.
//!
//! Outside Linux, these do nothing.

#[cfg(target_os = "linux")]
pub(crate) use linux::{allocate, has_writer, is_marked, mark};
#[cfg(not(target_os = "linux"))]
pub(crate) use other::{allocate, has_writer, is_marked, mark};

#[cfg(target_os = "linux")]
mod linux {
    use std::os::fd::AsRawFd;
    use std::{fs, io};

    /// Has the disk set space aside for the file up to `end`, without changing its size.
    pub(crate) fn allocate(file: &fs::File, start: u64, end: u64) -> io::Result<()> {
        let end = match libc::off_t::try_from(end) {
            Ok(end) if end as libc::rlim_t <= largest_allowed_file() => end,
            _ => return Err(io::Error::from_raw_os_error(libc::EFBIG)),
        };
        let start = start as libc::off_t;
        // SAFETY: no pointers.
        let status = unsafe {
            libc::fallocate(file.as_raw_fd(), libc::FALLOC_FL_KEEP_SIZE, start, end - start)
        };
        if status == 0 {
            return Ok(());
        }
        let error = io::Error::last_os_error();
        match error.raw_os_error() {
            Some(libc::ENOSPC | libc::EDQUOT | libc::EFBIG) => Err(error),
            // Not every file system can set space aside, which is no reason not to write.
            _ => Ok(()),
        }
    }

    /// The limit that this process has on the size of its files.
    fn largest_allowed_file() -> libc::rlim_t {
        let mut limit =
            libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `limit` outlives the call.
        unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &raw mut limit) };
        limit.rlim_cur
    }

    /// Sets or tests a lock on the first byte, and gives the kind of lock that is there.
    ///
    /// libhdf5 drops its own lock while recording, to let readers in. This kind doesn't meet theirs.
    fn lock(file: &fs::File, command: libc::c_int, kind: libc::c_int) -> libc::c_int {
        // SAFETY: all zeros is a valid `flock`.
        let mut lock: libc::flock = unsafe { std::mem::zeroed() };
        lock.l_type = kind as _;
        lock.l_len = 1;
        // SAFETY: `lock` outlives the call.
        match unsafe { libc::fcntl(file.as_raw_fd(), command, &raw mut lock) } {
            0 => lock.l_type.into(),
            _ => libc::F_UNLCK,
        }
    }

    pub(crate) fn mark(file: &fs::File, is_in_use: bool) {
        lock(file, libc::F_OFD_SETLK, if is_in_use { libc::F_RDLCK } else { libc::F_UNLCK });
    }

    pub(crate) fn is_marked(file: &fs::File) -> bool {
        lock(file, libc::F_OFD_GETLK, libc::F_WRLCK) != libc::F_UNLCK
    }

    /// Whether any process has the file open for writing; `None` if the system won't say.
    ///
    /// `file` must be open for reading only. A lease for reading is refused exactly while there is a writer.
    pub(crate) fn has_writer(file: &fs::File) -> Option<bool> {
        /// Linux's number on every architecture but PA-RISC; the libc crate leaves it out.
        const F_SETSIG: libc::c_int = 10;
        let descriptor = file.as_raw_fd();
        // SAFETY: no pointers.
        unsafe {
            // A writer that comes during the lease raises a signal, which by default would end us.
            if libc::fcntl(descriptor, F_SETSIG, libc::SIGURG) != 0 {
                return None;
            }
            if libc::fcntl(descriptor, libc::F_SETLEASE, libc::F_RDLCK) == 0 {
                libc::fcntl(descriptor, libc::F_SETLEASE, libc::F_UNLCK);
                return Some(false);
            }
        }
        let is_refused = io::Error::last_os_error().raw_os_error() == Some(libc::EAGAIN);
        (is_refused && !is_on_a_network(file)).then_some(true)
    }

    /// NFS and SMB also refuse a lease when their server has merely not delegated the file.
    fn is_on_a_network(file: &fs::File) -> bool {
        const NFS_CIFS_AND_SMB2: [u32; 3] = [0x6969, 0xFF53_4D42, 0xFE53_4D42];
        // SAFETY: all zeros is a valid `statfs`, and it outlives the call.
        unsafe {
            let mut system: libc::statfs = std::mem::zeroed();
            libc::fstatfs(file.as_raw_fd(), &raw mut system) != 0
                || NFS_CIFS_AND_SMB2.contains(&(system.f_type as u32))
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod other {
    use std::{fs, io};

    pub(crate) fn allocate(_: &fs::File, _: u64, _: u64) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn mark(_: &fs::File, _: bool) {}

    pub(crate) fn has_writer(_: &fs::File) -> Option<bool> {
        None
    }

    pub(crate) fn is_marked(_: &fs::File) -> bool {
        false
    }
}
