//! Printing results and diagnostics.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};

pub(crate) use hdmf::printable;
use hdmf::{Error, ErrorKind, Note, Result};
use serde::Serialize;

/// What stands for the file in an error about our own output.
const STANDARD_OUTPUT: &str = "standard output";
/// A note that is about more objects names only this many.
const MOST_PATHS_IN_NOTE: usize = 3;

/// Prints results to standard output.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).map_err(blame_output)?;
    out.flush().map_err(|error| blame_output(error.into()))
}

/// Prints results whose verdict stands even if nobody reads them to the end.
pub(crate) fn print_findings(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    match print(write) {
        Err(error) if is_closed_pipe(&error) => Ok(()),
        outcome => outcome,
    }
}

/// Puts a failure of the system that names no file down to standard output.
pub(crate) fn blame_output(error: Error) -> Error {
    let is_of_system = error.kind() == ErrorKind::Io && error.downcast_ref::<io::Error>().is_some();
    if is_of_system { error.in_file(STANDARD_OUTPUT) } else { error }
}

/// Whether the reader of our output, such as `head`, has had enough.
pub(crate) fn is_closed_pipe(error: &Error) -> bool {
    let kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
    error.file() == Some(STANDARD_OUTPUT) && kind == Some(io::ErrorKind::BrokenPipe)
}

/// Writes each line, with the characters escaped that a terminal would obey.
pub(crate) fn write_lines(out: &mut dyn Write, lines: &[impl Display]) -> Result<()> {
    for line in lines {
        writeln!(out, "{}", printable(&line.to_string()))?;
    }
    Ok(())
}

/// Writes a value as indented JSON, with a line break after it.
pub(crate) fn write_json(out: &mut dyn Write, value: &impl Serialize) -> Result<()> {
    serde_json::to_writer_pretty(&mut *out, value).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}

/// Writes a list of items that are JSON already, with each on a line of its own.
pub(crate) fn write_json_list(out: &mut dyn Write, items: &[Box<str>]) -> Result<()> {
    write!(out, "[")?;
    let mut separator = "";
    for item in items {
        write!(out, "{separator}\n{item}")?;
        separator = ",";
    }
    Ok(writeln!(out, "\n]")?)
}

/// Says something on standard error, which may be closed.
pub(crate) fn diagnose(label: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {}", printable(&message.to_string()));
}

/// Says each note once, however many objects it is about.
pub(crate) fn diagnose_notes(notes: &[Note]) {
    let mut paths_by_message = BTreeMap::<_, Vec<_>>::new();
    for note in notes {
        paths_by_message.entry(&note.message).or_default().push(note.path.as_str());
    }
    for (message, paths) in paths_by_message {
        let (named, others) = paths.split_at(paths.len().min(MOST_PATHS_IN_NOTE));
        let mut subject = named.join(", ");
        if !others.is_empty() {
            subject += &format!(" and {} more", others.len());
        }
        diagnose("note", format!("{subject}: {message}"));
    }
}

/// A number with its noun, such as `2 errors`.
pub(crate) fn counted(number: usize, noun: &str) -> String {
    let ending = if number == 1 { "" } else { "s" };
    format!("{number} {noun}{ending}")
}
