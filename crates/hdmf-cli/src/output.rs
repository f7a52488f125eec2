//! Printing results and diagnostics.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};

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

/// Text from a file, with the characters escaped that a terminal would obey.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_active = |character: char| {
        character.is_control()
            || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_active) {
        return text.into();
    }
    text.chars()
        .map(|character| {
            if is_active(character) {
                character.escape_default().to_string()
            } else {
                character.into()
            }
        })
        .collect()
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
