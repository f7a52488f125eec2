//! `hdmf completions`

use hdmf::Result;

use crate::output;
use crate::verdict::Verdict;

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  hdmf completions bash > ~/.local/share/bash-completion/completions/hdmf"
)]
pub(crate) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub(super) fn run(self, mut program: clap::Command) -> Result<Verdict> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "hdmf", &mut script);
        output::print(|out| Ok(out.write_all(&script)?))?;
        Ok(Verdict::Fine)
    }
}
