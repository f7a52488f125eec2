//! A container as a few lines of text.

use std::fmt;

use hdmf_build::backend::Entry;
use hdmf_build::{Dataset, Result, Values};

use crate::Container;

const MOST_MEMBERS: usize = 40;
const MOST_VALUES: usize = 4;
const MOST_CHARACTERS: usize = 120;

/// Its path and type, then a line for each attribute and member. It reads no dataset but scalars.
///
/// Characters that a terminal would obey are escaped, and what can't be read shows its cause.
///
/// ```
/// let file = hdmf_build::File::in_memory();
/// file.root().set_attribute("note", "two\nlines")?;
/// file.root().put("speed", vec![0.0, 0.4])?;
/// file.root().create_group("\u{1b}[2J")?;
///
/// let text = hdmf_container::TypedFile::new(&file).root().to_string();
/// assert!(text.starts_with("/: group\n  @note: \"two\\nlines\"\n"));
/// assert!(text.contains("  speed: float64 [2]\n") && text.contains(r"\u{1b}[2J: group"));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
impl fmt::Display for Container {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        line(out, "", self.path().as_str(), describe(self))?;
        attribute_lines(self, out)?;
        member_lines(self, out)
    }
}

fn attribute_lines(object: &Container, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let attributes = match object.attributes() {
        Ok(attributes) => attributes,
        Err(error) => return line(out, "  ", "attributes", Err(error)),
    };
    for (name, attribute) in &attributes {
        line(out, "  @", name, Ok(first_values(attribute.values())))?;
    }
    Ok(())
}

fn member_lines(object: &Container, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let Some(group) = object.as_group() else { return Ok(()) };
    let members = match group.children() {
        Ok(members) => members,
        Err(error) => return line(out, "  ", "members", Err(error)),
    };
    for (name, entry) in members.iter().take(MOST_MEMBERS) {
        let text = match entry {
            Entry::Link(link) => Ok(format!("link to {link}")),
            _ => object.get(name).and_then(|member| describe(&member)),
        };
        line(out, "  ", name, text)?;
    }
    if members.len() > MOST_MEMBERS {
        writeln!(out, "  … and {} more", members.len() - MOST_MEMBERS)?;
    }
    Ok(())
}

fn line(out: &mut fmt::Formatter<'_>, lead: &str, name: &str, text: Result<String>) -> fmt::Result {
    let text = text.unwrap_or_else(|error| format!("unreadable: {}", error.cause()));
    let more = if text.chars().nth(MOST_CHARACTERS).is_some() { "…" } else { "" };
    let line = format!("{lead}{name}: {text:.MOST_CHARACTERS$}{more}");
    writeln!(out, "{}", hdmf_build::printable(&line))
}

fn first_values(values: &Values) -> String {
    let first: Vec<_> =
        (0..values.len().min(MOST_VALUES)).filter_map(|at| values.show(at)).collect();
    match values.len() {
        1 => first.concat(),
        ..=MOST_VALUES => format!("[{}]", first.join(", ")),
        all => format!("[{}, … {all} in all]", first.join(", ")),
    }
}

fn describe(object: &Container) -> Result<String> {
    let type_name = object.stored_type()?.map(|stored| stored.name.clone());
    if object.as_group().is_some() {
        return Ok(type_name.unwrap_or_else(|| "group".to_owned()));
    }
    let mut parts = Vec::from_iter(type_name);
    parts.extend(describe_dataset(&object.dataset()?)?);
    Ok(parts.join(", "))
}

fn describe_dataset(dataset: &Dataset) -> Result<Vec<String>> {
    let info = dataset.info();
    if info.shape.is_scalar() {
        return Ok(vec![first_values(dataset.select(..)?.values())]);
    }
    let mut parts = vec![format!("{} {:?}", info.dtype, dataset.shape())];
    parts.extend(info.storage.chunks.iter().map(|chunks| format!("chunks {chunks:?}")));
    parts.extend(info.storage.codecs.iter().map(ToString::to_string));
    Ok(parts)
}
