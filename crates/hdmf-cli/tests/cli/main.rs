//! The program, run as a user runs it.

mod bad_input;
mod convert;
mod edit;
mod inspect;
mod present;
mod schema;
mod validate;

use std::path::{Path, PathBuf};
use std::process::Command;

/// A scratch folder that holds the sample as `session.nwb`, in which the program runs.
struct ScratchFolder(tempfile::TempDir);

struct Outcome {
    status: Option<i32>,
    out: String,
    error: String,
}

impl ScratchFolder {
    #[expect(clippy::unwrap_used, reason = "part of the tests")]
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        std::fs::copy(
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../../samples/session.nwb"),
            folder.path("session.nwb"),
        )
        .unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Everything in the folder, hidden or not.
    fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).into_iter().flatten().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    /// A shell that will run `script`, in which `hdmf` is the program.
    fn shell(&self, script: &str) -> Command {
        let folders = [
            Path::new(env!("CARGO_BIN_EXE_hdmf")).with_file_name(""),
            "/usr/bin".into(),
            "/bin".into(),
        ];
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-c", script])
            .current_dir(self.0.path())
            .env("PATH", std::env::join_paths(folders).unwrap_or_default());
        command
    }

    #[expect(clippy::unwrap_used, reason = "part of the tests")]
    fn run(&self, script: &str) -> Outcome {
        let output = self.shell(script).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome {
            status: output.status.code(),
            out: text(&output.stdout),
            error: text(&output.stderr),
        }
    }

    /// The output of a script that must end with `status`.
    #[track_caller]
    fn output(&self, script: &str, status: i32) -> String {
        let outcome = self.run(script);
        assert_eq!(outcome.status, Some(status), "{script}\n{}{}", outcome.out, outcome.error);
        outcome.out
    }

    /// Checks that a script can't do its job, and says `cause`.
    #[track_caller]
    fn refuses(&self, script: &str, cause: &str) {
        let outcome = self.run(script);
        assert!(
            outcome.status == Some(2) && outcome.error.contains(cause),
            "{script}: {:?}\n{}",
            outcome.status,
            outcome.error
        );
    }
}
