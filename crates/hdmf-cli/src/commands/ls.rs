//! `hdmf ls`

use std::fmt::{self, Write};
use std::path::PathBuf;

use hdmf::{
    Codec, Dataset, DatasetInfo, Entry, Error, File, Files, Group, Link, Object, ObjectPath,
    Result, Shape,
};
use serde::Serialize;

use crate::columns::Columns;
use crate::verdict::Verdict;
use crate::{input, output};

const USUAL_DETAILS_BYTES: usize = 64;

/// List a group's members with their types, shapes, chunks, codecs and link targets
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hdmf ls session.nwb /acquisition\n  hdmf ls session.zarr -r --json"
)]
pub(crate) struct Ls {
    /// The file or store, or a folder or a dandiset whose files are to be listed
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
    dataset: Option<Dataset>,
    link: Option<Link>,
}

/// What could be read, and whether that is all.
struct Listing {
    rows: Rows,
    verdict: Verdict,
}

/// The rows as text, which takes far less memory than the objects do.
enum Rows {
    Table(Columns),
    /// The text of each item of the list.
    Json(Vec<Box<str>>),
}

impl Ls {
    pub(super) fn run(self) -> Result<Verdict> {
        let files = input::files(std::slice::from_ref(&self.file));
        let only = files.is_one_named().then(|| files.map(|_, file| file).next()).flatten();
        let Some(file) = only.transpose()? else { return self.list_files(&files) };
        let path = ObjectPath::from(self.path.as_str());
        let rows = if self.json { Rows::Json(Vec::new()) } else { Rows::Table(Columns::default()) };
        let mut listing = Listing { rows, verdict: Verdict::Fine };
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
        output::print_findings(|out| match &rows {
            Rows::Table(columns) => columns.write(out),
            Rows::Json(items) => output::write_json_list(out, items),
        })?;
        Ok(verdict)
    }

    /// Lists the files of a folder or a dandiset, with their sizes.
    fn list_files(&self, files: &Files) -> Result<Verdict> {
        if self.path != "/" {
            let cause = format!("it holds files, so name one of them to list its {}", self.path);
            return Err(Error::invalid(cause).in_file(hdmf::location_of(&self.file)));
        }
        let mut columns = Columns::default();
        let mut items = Vec::new();
        for (path, bytes) in files.sizes() {
            let bytes = bytes?;
            let size = bytes.map(|bytes| indicatif::HumanBytes(bytes).to_string());
            columns.add([&path, "file", &size.unwrap_or_default()]);
            items.push(
                serde_json::json!({"path": path, "kind": "file", "bytes": bytes})
                    .to_string()
                    .into(),
            );
        }
        output::print_findings(|out| {
            if self.json { output::write_json_list(out, &items) } else { columns.write(out) }
        })?;
        Ok(Verdict::Fine)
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
                let shown = if shown == group.path() {
                    path.clone()
                } else {
                    shown.join(path.relative_to(group.path()).unwrap_or_default())
                };
                self.add(group.file(), &path, entry, shown);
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
        let added = self.rows.add(&row);
        self.keep(added);
    }
}

impl Rows {
    fn add(&mut self, row: &Row) -> Result<()> {
        match self {
            Self::Table(columns) => {
                let mut details = String::with_capacity(USUAL_DETAILS_BYTES);
                row.write_details(&mut details).map_err(Error::caller)?;
                let type_name = row.type_name.as_deref().unwrap_or(row.kind());
                columns.add([row.path.as_str(), type_name, &details]);
            }
            Self::Json(items) => {
                let item = serde_json::to_string(&RowJson::new(row)).map_err(Error::caller)?;
                items.push(item.into());
            }
        }
        Ok(())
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
            Entry::Dataset => row.dataset = Some(file.listed_dataset(path)?),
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

    fn info(&self) -> Option<&DatasetInfo> {
        self.dataset.as_ref().map(Dataset::info)
    }

    fn codecs(&self) -> Option<Vec<String>> {
        self.info().map(|info| info.storage.codecs.iter().map(Codec::to_string).collect())
    }

    fn write_details(&self, out: &mut String) -> fmt::Result {
        if let Some(link) = &self.link {
            return write!(out, "-> {link}");
        }
        let Some(DatasetInfo { dtype, shape, storage, .. }) = self.info() else { return Ok(()) };
        write!(out, "{dtype} {shape}  ")?;
        if let Some(chunks) = &storage.chunks {
            write!(out, "chunks {chunks:?}  ")?;
        }
        if let Some(shards) = &storage.shards {
            write!(out, "shards {shards:?}  ")?;
        }
        out.write_str(&self.codecs().unwrap_or_default().join("+"))
    }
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
        let info = row.info();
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
