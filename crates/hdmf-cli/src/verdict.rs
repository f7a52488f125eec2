//! How a command went, and the exit status that says so.

/// The outcome of a command, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Fine,
    /// It found differences or errors in the files.
    Findings,
    /// Part of the job couldn't be done, and it has said why.
    Failed,
}

impl Verdict {
    pub(crate) fn status(self) -> u8 {
        match self {
            Self::Fine => 0,
            Self::Findings => 1,
            Self::Failed => 2,
        }
    }
}
