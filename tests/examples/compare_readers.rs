//! Checks that both readers of HDF5 say the same of each file, and counts the files that need libhdf5.
//!
//! Usage: `compare_readers FILE...`

use std::path::PathBuf;
use std::process::ExitCode;

use hdmf_tests::compare_readers;

fn main() -> ExitCode {
    let paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let mut objects = 0;
    let mut with_fallback = 0;
    let mut differing = 0;
    for path in &paths {
        let agreement = compare_readers(path);
        let findings = [
            ("differs", &agreement.differences),
            ("fallback", &agreement.fallbacks),
            ("only Rust reads", &agreement.refused_by_libhdf5),
        ];
        for (label, lines) in findings {
            for line in lines {
                println!("{label}: {}: {line:.600}", path.display());
            }
        }
        objects += agreement.objects;
        with_fallback += usize::from(!agreement.fallbacks.is_empty());
        differing += usize::from(!agreement.differences.is_empty());
    }
    let files = paths.len();
    println!(
        "{files} files with {objects} objects: {differing} differ, {with_fallback} need libhdf5"
    );
    if differing == 0 && objects > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
