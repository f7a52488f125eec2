//! The `hdmf` program.

use std::process::ExitCode;

/// The system's allocator returns each chunk's buffer to the kernel, and faulting it in again costs as much as zstd.
///
/// It also replaces `malloc`, which only a whole program may do, so the library never names it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    hdmf_cli::run(std::env::args_os()).into()
}
