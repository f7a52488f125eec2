//! The `hdmf` program.

use std::process::ExitCode;

/// The system's allocator returns each chunk's buffer to the kernel, and faulting it in again costs as much as zstd.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    hdmf_cli::run(std::env::args_os()).into()
}
