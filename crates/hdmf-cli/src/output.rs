//! Printing results and diagnostics.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

pub(crate) use hdmf::printable;
use hdmf::{Error, Note, Result};

/// Prints results to standard output.
pub(crate) fn print<T>(write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut out = BufWriter::new(io::stdout().lock());
    let value = write(&mut out).and_then(|value| Ok(out.flush().map(|()| value)?));
    value.map_err(|error| {
        if error.downcast_ref::<io::Error>().is_some() {
            error.in_file("standard output")
        } else {
            error
        }
    })
}

/// Prints results whose verdict stands even if nobody reads them to the end.
pub(crate) fn print_findings(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    print(write).or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })
}

/// Whether the reader of our output, such as `head`, has had enough.
pub(crate) fn is_closed_pipe(error: &Error) -> bool {
    error.file() == Some("standard output")
        && error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// Says something on standard error, which may be closed.
pub(crate) fn diagnose(label: &str, message: impl Display) {
    drop(writeln!(io::stderr(), "{label}: {}", printable(&message.to_string())));
}

/// Says each note once, however many objects it is about.
pub(crate) fn diagnose_notes(notes: &[Note]) {
    let mut by_message = std::collections::BTreeMap::<_, Vec<_>>::new();
    notes
        .iter()
        .for_each(|note| by_message.entry(&note.message).or_default().push(note.path.as_str()));
    for (message, paths) in by_message {
        let more =
            if paths.len() > 3 { format!(" and {} more", paths.len() - 3) } else { String::new() };
        diagnose("note", format!("{}{more}: {message}", paths[..paths.len().min(3)].join(", ")));
    }
}
