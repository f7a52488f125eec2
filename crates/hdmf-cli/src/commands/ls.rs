//! `hdmf ls`

use std::io::Write;
use std::path::PathBuf;

use hdmf::{
    Codec, DatasetInfo, Entry, Error, File, Group, Link, Object, ObjectPath, Result, Shape,
};
use serde::Serialize;

use crate::verdict::Verdict;
use crate::{input, output};

/// A longer cell pushes the rest of its own line to the right, and leaves the others alone.
const WIDEST_COLUMN: usize = 80;

/// List a group's members with their types, shapes, chunks, codecs and link targets
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hdmf ls session.nwb /acquisition\n  hdmf ls session.zarr -r --json"
)]
pub(crate) struct Ls {
    /// The file or store
    file: PathBuf,
    /// The group to list, or the one dataset or link to describe
    #[arg(default_value = "/")]
    path: String,
    /// List everything below the group
    #[arg(short, long)]
    recursive: bool,
    /// Print a JSON list of the objects
    #[arg(long)]
    json: bool,
}

/// A group, a dataset or a link.
struct Row {
    path: ObjectPath,
    type_name: Option<String>,
    dataset: Option<DatasetInfo>,
    link: Option<Link>,
}

/// What could be read, and whether that is all.
struct Listing {
    rows: Vec<Row>,
    verdict: Verdict,
}

impl Ls {
    pub(super) fn run(self) -> Result<Verdict> {
        let file = input::open(&self.file)?;
        let path = ObjectPath::from(self.path.as_str());
        let mut listing = Listing { rows: Vec::new(), verdict: Verdict::Fine };
        match file.get(&path) {
            Ok(Object::Group(group)) => listing.add_members(&group, &path, self.recursive),
            Ok(Object::Dataset(dataset)) => {
                listing.add(dataset.file(), dataset.path(), Entry::Dataset, path);
            }
            Err(error) => {
                let link = link_at(&file, &path).ok_or(error)?;
                listing.add(&file, &path, Entry::Link(link), path.clone());
            }
        }
        let Listing { rows, verdict } = listing;
        output::print_findings(|out| {
            if self.json {
                output::write_json_list(out, rows.iter().map(RowJson::new))
            } else {
                write_table(&rows, out)
            }
        })?;
        Ok(verdict)
    }
}

/// A link that can't be followed can still be shown.
fn link_at(file: &File, path: &ObjectPath) -> Option<Link> {
    match file.group(path.parent()?).and_then(|group| group.entry(path.name())) {
        Ok(Some(Entry::Link(link))) => Some(link),
        _ => None,
    }
}

impl Listing {
    /// A damaged object is reported, and the rest is still listed.
    fn keep<T>(&mut self, read: Result<T>) -> Option<T> {
        if let Err(error) = &read {
            output::diagnose("error", error);
            self.verdict = Verdict::Failed;
        }
        read.ok()
    }

    /// `shown` is the path by which the user reached `group`, perhaps through links.
    fn add_members(&mut self, group: &Group, shown: &ObjectPath, recursive: bool) {
        let mut walk = group.walk();
        while let Some(member) = walk.next() {
            if let Some((path, entry)) = self.keep(member) {
                let below = path.relative_to(group.path()).unwrap_or_default();
                self.add(group.file(), &path, entry, shown.join(below));
            }
            if !recursive {
                walk.skip_children();
            }
        }
    }

    fn add(&mut self, file: &File, path: &ObjectPath, entry: Entry, shown: ObjectPath) {
        let locate = |error: Error| error.at(path).in_file(file.location());
        let read = Row::read(file, path, entry, shown).map_err(locate);
        let Some(mut row) = self.keep(read) else { return };
        if row.link.is_none() {
            row.type_name = self.keep(type_name(file, path).map_err(locate)).flatten();
        }
        self.rows.push(row);
    }
}

fn type_name(file: &File, path: &ObjectPath) -> Result<Option<String>> {
    for key in ["neurodata_type", "data_type"] {
        let attribute = file.source().attribute(path, key);
        if let Some(attribute) = attribute.map_err(|error| error.at(format!("{path}@{key}")))? {
            return Ok(attribute.as_text().map(Into::into));
        }
    }
    Ok(None)
}

impl Row {
    fn read(file: &File, path: &ObjectPath, entry: Entry, shown: ObjectPath) -> Result<Self> {
        let mut row = Self { path: shown, type_name: None, dataset: None, link: None };
        match entry {
            Entry::Link(link) => row.link = Some(link),
            Entry::Unreadable(cause) => return Err(Error::corrupt(cause)),
            Entry::Dataset => row.dataset = Some(file.listed_dataset(path)?.info().clone()),
            _ => {}
        }
        Ok(row)
    }

    fn kind(&self) -> &'static str {
        match (&self.dataset, &self.link) {
            (Some(_), _) => "dataset",
            (_, Some(_)) => "link",
            _ => "group",
        }
    }

    fn codecs(&self) -> Option<Vec<String>> {
        self.dataset.as_ref().map(|info| info.storage.codecs.iter().map(Codec::to_string).collect())
    }

    fn details(&self) -> String {
        if let Some(link) = &self.link {
            return format!("-> {link}");
        }
        let Some(DatasetInfo { dtype, shape, storage, .. }) = &self.dataset else {
            return String::new();
        };
        let mut parts = vec![format!("{dtype} {shape}")];
        if let Some(chunks) = &storage.chunks {
            parts.push(format!("chunks {chunks:?}"));
        }
        if let Some(shards) = &storage.shards {
            parts.push(format!("shards {shards:?}"));
        }
        parts.push(self.codecs().unwrap_or_default().join("+"));
        parts.join("  ")
    }
}

/// A row as the table shows it, in text that is safe for a terminal.
struct Line {
    path: String,
    type_name: String,
    details: String,
}

impl Line {
    fn new(row: &Row) -> Self {
        let safe = |text: &str| output::printable(text).into_owned();
        Self {
            path: safe(row.path.as_str()),
            type_name: safe(row.type_name.as_deref().unwrap_or(row.kind())),
            details: safe(&row.details()),
        }
    }
}

fn write_table(rows: &[Row], out: &mut dyn Write) -> Result<()> {
    let lines: Vec<_> = rows.iter().map(Line::new).collect();
    let path_width = column_width(lines.iter().map(|line| &line.path));
    let type_width = column_width(lines.iter().map(|line| &line.type_name));
    for Line { path, type_name, details } in &lines {
        let text = format!("{path:path_width$}  {type_name:type_width$}  {details}");
        writeln!(out, "{}", text.trim_end())?;
    }
    Ok(())
}

fn column_width<'a>(cells: impl Iterator<Item = &'a String>) -> usize {
    let widest = cells.map(|cell| cell.chars().count()).max();
    widest.unwrap_or(0).min(WIDEST_COLUMN)
}

/// A row as `--json` prints it. Every key is there for every kind of object.
#[derive(Serialize)]
struct RowJson<'a> {
    path: &'a str,
    kind: &'a str,
    #[serde(rename = "type")]
    type_name: Option<&'a str>,
    dtype: Option<String>,
    shape: Option<&'a [u64]>,
    chunks: Option<&'a [u64]>,
    shards: Option<&'a [u64]>,
    codecs: Option<Vec<String>>,
    target: Option<&'a str>,
    target_file: Option<&'a str>,
}

impl<'a> RowJson<'a> {
    fn new(row: &'a Row) -> Self {
        let info = row.dataset.as_ref();
        let target_file = match &row.link {
            Some(Link::External { file, .. }) => Some(file.as_str()),
            _ => None,
        };
        Self {
            path: row.path.as_str(),
            kind: row.kind(),
            type_name: row.type_name.as_deref(),
            dtype: info.map(|info| info.dtype.to_string()),
            shape: info.filter(|info| info.shape != Shape::Null).map(|info| info.shape.axes()),
            chunks: info.and_then(|info| info.storage.chunks.as_deref()),
            shards: info.and_then(|info| info.storage.shards.as_deref()),
            codecs: row.codecs(),
            target: row.link.as_ref().map(|link| link.path().as_str()),
            target_file,
        }
    }
}
