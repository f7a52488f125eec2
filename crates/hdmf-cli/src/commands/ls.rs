//! `hdmf ls`

use std::io::Write;
use std::path::PathBuf;

use hdmf::{
    Codec, DatasetInfo, Entry, Error, File, Group, Link, Object, ObjectPath, Result, Shape,
};
use serde_json::{Value, json};

use super::Verdict;
use crate::output;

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
        let file = crate::input::open(&self.file)?;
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
            if self.json { write_json(&rows, out) } else { write_table(&rows, out) }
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
        let Some(mut row) = self.keep(Row::read(file, path, entry, shown).map_err(locate)) else {
            return;
        };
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
        let Some(DatasetInfo { dtype, shape, storage, .. }) = &self.dataset else {
            return self.link.as_ref().map_or_else(String::new, |link| format!("-> {link}"));
        };
        let grids = [("chunks", &storage.chunks), ("shards", &storage.shards)];
        let grids = grids
            .into_iter()
            .filter_map(|(name, shape)| Some(format!("{name} {:?}", shape.as_ref()?)));
        [format!("{dtype} {shape}")]
            .into_iter()
            .chain(grids)
            .chain(self.codecs().map(|codecs| codecs.join("+")))
            .collect::<Vec<_>>()
            .join("  ")
    }
}

fn write_table(rows: &[Row], out: &mut dyn Write) -> Result<()> {
    let cells = |row: &Row| {
        [row.path.as_str(), row.type_name.as_deref().unwrap_or(row.kind()), &row.details()]
            .map(|cell| output::printable(cell).into_owned())
    };
    let lines: Vec<_> = rows.iter().map(cells).collect();
    let width = |column: usize| {
        lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0).min(80)
    };
    let (paths, types) = (width(0), width(1));
    Ok(lines.iter().try_for_each(|[path, name, details]| {
        writeln!(out, "{}", format!("{path:paths$}  {name:types$}  {details}").trim_end())
    })?)
}

fn write_json(rows: &[Row], out: &mut dyn Write) -> Result<()> {
    let to_json = |row: &Row| -> Value {
        let info = row.dataset.as_ref();
        json!({
            "path": row.path.as_str(),
            "kind": row.kind(),
            "type": row.type_name,
            "dtype": info.map(|info| info.dtype.to_string()),
            "shape": info.filter(|info| info.shape != Shape::Null).map(|info| info.shape.axes()),
            "chunks": info.and_then(|info| info.storage.chunks.as_ref()),
            "shards": info.and_then(|info| info.storage.shards.as_ref()),
            "codecs": row.codecs(),
            "target": row.link.as_ref().map(|link| link.path().as_str()),
            "target_file": if let Some(Link::External { file, .. }) = &row.link { Some(file) } else { None },
        })
    };
    write!(out, "[")?;
    for (nth, row) in rows.iter().enumerate() {
        write!(out, "{}\n{}", if nth == 0 { "" } else { "," }, to_json(row))?;
    }
    Ok(writeln!(out, "\n]")?)
}
