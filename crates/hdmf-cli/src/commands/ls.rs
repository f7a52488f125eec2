//! `hdmf ls`

use std::io::Write;
use std::path::PathBuf;

use hdmf::{Codec, DatasetInfo, Entry, Error, File, Link, Object, ObjectPath, Result, Shape};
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

impl Ls {
    pub(super) fn run(self) -> Result<Verdict> {
        let (file, path) = (crate::input::open(&self.file)?, ObjectPath::from(self.path.as_str()));
        let (mut rows, mut verdict) = (Vec::new(), Verdict::Fine);
        match file.get(&path) {
            Ok(Object::Group(group)) => {
                let mut walk = group.walk();
                while let Some(member) = walk.next() {
                    // A damaged object is reported, and the rest is still listed.
                    match member.and_then(|(inner, entry)| {
                        Row::read(
                            group.file(),
                            &inner,
                            entry,
                            path.join(inner.relative_to(group.path()).unwrap_or_default()),
                        )
                    }) {
                        Ok(row) => rows.push(row),
                        Err(error) => {
                            output::diagnose("error", error);
                            verdict = Verdict::Failed;
                        }
                    }
                    if !self.recursive {
                        walk.skip_children();
                    }
                }
            }
            Ok(Object::Dataset(dataset)) => {
                rows.push(Row::read(dataset.file(), dataset.path(), Entry::Dataset, path)?)
            }
            Err(error) => match path
                .parent()
                .and_then(|parent| file.group(parent).ok()?.entry(path.name()).ok()?)
            {
                Some(link @ Entry::Link(_)) => {
                    rows.push(Row::read(&file, &path, link, path.clone())?)
                }
                _ => return Err(error),
            },
        }
        output::print_findings(|out| {
            if self.json { write_json(&rows, out) } else { write_table(&rows, out) }
        })
        .map(|()| verdict)
    }
}

impl Row {
    fn read(file: &File, path: &ObjectPath, entry: Entry, shown: ObjectPath) -> Result<Self> {
        let mut row = Self { path: shown, type_name: None, dataset: None, link: None };
        match entry {
            Entry::Link(link) => return Ok(Self { link: Some(link), ..row }),
            Entry::Unreadable(cause) => {
                return Err(Error::corrupt(cause).at(path).in_file(file.location()));
            }
            Entry::Dataset => row.dataset = Some(file.listed_dataset(path)?.info().clone()),
            _ => {}
        }
        for key in ["neurodata_type", "data_type"] {
            if let Some(attribute) = file
                .source()
                .attribute(path, key)
                .map_err(|error| error.at(path).in_file(file.location()))?
            {
                row.type_name = attribute.as_text().map(Into::into);
                break;
            }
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
