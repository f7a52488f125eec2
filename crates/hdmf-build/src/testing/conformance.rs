//! The behaviour that every backend must have.

use ndarray::{Array2, ArrayD, s};

use super::samples::samples;
use crate::backend::Entry;
use crate::{
    Array, Codec, DataType, DatasetInfo, ErrorKind, File, Index, Link, Mode, Reference, Result,
    Selection, Storage,
};

type Reopen<'a> = &'a dyn Fn(File) -> Result<File>;
type Check = fn(File, Reopen) -> Result<()>;

/// Runs the checks that every backend must pass.
///
/// `create` makes an empty file under the name it is given. `reopen` closes a file and opens it
/// again for reading and writing. For a wrapper around a backend, also run
/// [`dropped_methods`](super::dropped_methods).
///
/// ```
/// use hdmf_build::{File, testing};
///
/// assert!(testing::conformance(&|_| Ok(File::in_memory()), &Ok).is_ok());
/// ```
///
/// # Errors
///
/// The first error of a call that should have worked.
///
/// # Panics
///
/// If the backend gives a wrong answer.
pub fn conformance(
    create: &dyn Fn(&str) -> Result<File>,
    reopen: &dyn Fn(File) -> Result<File>,
) -> Result<()> {
    let checks: [(&str, Check); 8] = [
        ("values", keeps_every_value),
        ("names", keeps_names),
        ("links", follows_links),
        ("selections", reads_selections),
        ("gaps", leaves_gaps_unwritten),
        ("growth", grows_and_shrinks),
        ("edits", replaces_and_removes),
        ("threads", takes_writes_from_threads),
    ];
    for (name, check) in checks {
        check(create(name)?, reopen)?;
    }
    Ok(())
}

/// Checks that `open`, which opens one path that doesn't exist yet, honours each [`Mode`].
///
/// # Errors
///
/// The first error of a call that should have worked.
///
/// # Panics
///
/// If the backend gives a wrong answer.
pub fn open_modes(open: &dyn Fn(Mode) -> Result<File>) -> Result<()> {
    let members_after_adding = |mode, name| {
        let file = open(mode)?;
        file.root().put(name, 1)?;
        file.close()?;
        open(Mode::Read)?.root().children().map(|children| children.len())
    };
    assert_eq!(
        [Mode::Read, Mode::Edit].map(|mode| kind(open(mode))),
        [Some(ErrorKind::NotFound); 2]
    );
    assert_eq!(members_after_adding(Mode::Append, "a")?, 1);
    assert_eq!(members_after_adding(Mode::Append, "b")?, 2);
    assert_eq!(kind(open(Mode::CreateNew)), Some(ErrorKind::AlreadyExists));
    assert_eq!(kind(members_after_adding(Mode::Read, "c")), Some(ErrorKind::ReadOnly));
    assert_eq!(members_after_adding(Mode::Edit, "c")?, 3);
    assert_eq!(members_after_adding(Mode::Create, "a")?, 1);
    Ok(())
}

fn ramp() -> Array2<i16> {
    Array2::from_shape_fn((10, 6), |(row, column)| (row * 6 + column) as i16)
}

fn kind<T>(result: Result<T>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

fn keeps_every_value(file: File, reopen: Reopen) -> Result<()> {
    let samples = samples()?;
    file.root().put("target", ramp())?;
    let group = file.root().create_group("all")?;
    for (name, array) in &samples {
        group.put(name, array.clone())?;
        group.set_attribute(name, array.clone())?;
    }
    drop(group);
    let group = reopen(file)?.group("all")?;
    let attributes = group.attributes()?;
    assert_eq!(attributes.len(), samples.len());
    for (name, array) in &samples {
        let dataset = group.dataset(name)?.select(..)?;
        for (place, found) in [("dataset", &dataset), ("attribute", &attributes[name].value)] {
            assert_eq!(
                (found.dtype(), found.shape()),
                (array.dtype(), array.shape()),
                "{place} {name}"
            );
            assert!(found.values().is_identical(array.values()), "{place} {name}: {found:?}");
        }
    }
    Ok(())
}

fn keeps_names(file: File, reopen: Reopen) -> Result<()> {
    let mut names = [
        "H-129: 64",
        "a b%20",
        "Größe",
        "c",
        "0",
        "zarr.json",
        ".zattrs",
        ".zarray",
        ".hdmf.json",
        "..",
        "a\\b",
        "hdmf%41",
    ];
    let attribute_names =
        ["_DTYPE", "zarr_dtype", "_LINKS", "zarr_link", "_ARRAY_DIMENSIONS", "a/b"];
    for name in names {
        file.root().create_group(name)?.put(name, Reference::to(name))?;
    }
    for name in attribute_names {
        file.dataset("c/c")?.set_attribute(name, name)?;
    }
    assert_eq!(kind(file.root().create_group("c")), Some(ErrorKind::AlreadyExists));
    assert_eq!(kind(file.root().create_group("x/y")), Some(ErrorKind::Invalid));
    let file = reopen(file)?;
    names.sort_unstable();
    assert_eq!(file.root().children()?, names.map(|name| (name.to_owned(), Entry::Group)));
    for name in names {
        assert_eq!(file.group(name)?.dataset(name)?.scalar::<Reference>()?, Reference::to(name));
    }
    let attributes = file.dataset("c/c")?.attributes()?;
    assert_eq!(attributes.len(), attribute_names.len());
    for name in attribute_names {
        assert_eq!(attributes[name].as_text().as_deref(), Some(name));
    }
    assert_eq!(kind(file.get("c/c/below")), Some(ErrorKind::NotFound));
    Ok(())
}

fn follows_links(file: File, reopen: Reopen) -> Result<()> {
    file.root().create_group("a")?.put("x", 5)?;
    let links = [
        ("chain", Link::Soft("/soft/x".into())),
        ("dangling", Link::Soft("/gone".into())),
        ("hard", Link::Hard("/a".into())),
        ("loop", Link::Soft("/loop".into())),
        ("outside", Link::External { file: "sub/absent.nwb".into(), path: "/raw".into() }),
        ("soft", Link::Soft("/a".into())),
        ("up", Link::Soft("/".into())),
    ];
    for (name, link) in &links {
        file.root().link(name, link.clone())?;
    }
    let file = reopen(file)?;
    assert_eq!(
        file.root().children()?[1..],
        links.map(|(name, link)| (name.to_owned(), Entry::Link(link)))
    );
    for path in ["chain", "hard/x", "up/up/soft/x"] {
        assert_eq!(file.dataset(path)?.path().as_str(), "/a/x");
    }
    assert_eq!(kind(file.root().find("dangling")), Some(ErrorKind::NotFound));
    assert_eq!(kind(file.get("loop")), Some(ErrorKind::Limit));
    assert_eq!(file.root().walk().count(), 9);
    Ok(())
}

fn reads_selections(file: File, reopen: Reopen) -> Result<()> {
    let numbers = ramp();
    let texts = numbers.mapv(|number| number.to_string());
    let packed = Storage::default().chunks([3, 4]).codec(Codec::Shuffle).codec(Codec::Gzip(1));
    file.root().put("plain", numbers.clone())?;
    file.root().put_with("packed", numbers.clone(), packed.clone())?;
    file.root().put_with("texts", texts.clone(), Storage::default().chunks([4, 4]))?;
    let file = reopen(file)?;
    assert_eq!(file.dataset("packed")?.info().storage, packed);
    for slice in [s![2..9, 1..5], s![..;3, ..;-2], s![-2.., 5..], s![4..4, ..], s![1..8;-3, ..]] {
        assert_eq!(file.dataset("plain")?.read::<i16, _>(slice)?, numbers.slice(slice).to_owned());
        assert_eq!(file.dataset("packed")?.read::<i16, _>(slice)?, numbers.slice(slice).to_owned());
        assert_eq!(file.dataset("texts")?.read::<String, _>(slice)?, texts.slice(slice).to_owned());
    }
    let packed = file.dataset("packed")?;
    let picked: ArrayD<f64> = packed.read([Index::List(vec![9, 0, 9]), Index::At(-1)])?;
    assert_eq!(picked, ndarray::array![59.0, 5.0, 59.0].into_dyn());
    assert_eq!(kind(packed.select("10".parse::<Selection>()?)), Some(ErrorKind::Invalid));
    Ok(())
}

fn leaves_gaps_unwritten(file: File, reopen: Reopen) -> Result<()> {
    let info = DatasetInfo::new(DataType::Float32, [900])
        .with_storage(Storage::default().chunks([100]).fill(-1.0));
    file.root().create_dataset("sparse", &info)?.write(&[399], vec![1.0, 2.0])?;
    file.root().create_dataset("blank", &DatasetInfo::new(DataType::UTF8, [2]))?;
    let file = reopen(file)?;
    let sparse = file.dataset("sparse")?;
    assert_eq!(sparse.select(398..402)?, Array::from(vec![-1_f32, 1.0, 2.0, -1.0]));
    assert_eq!(sparse.select(899..)?, Array::from(vec![-1_f32]));
    if let Some(mut written) = sparse.reader().written_chunks()? {
        written.sort();
        assert_eq!(written, [[3], [4]]);
    }
    assert_eq!(file.dataset("blank")?.select(..)?, Array::from(vec!["", ""]));
    Ok(())
}

fn grows_and_shrinks(file: File, reopen: Reopen) -> Result<()> {
    let growing = Storage::default().chunks([4, 6]).max_shape([None, Some(6)]);
    file.root().put_with("rows", ramp(), growing)?.append(ramp())?;
    file.root().put_with("words", vec!["a"], Storage::default().max_shape([Some(3)]))?;
    let file = reopen(file)?;
    let mut rows = file.dataset("rows")?;
    let mut words = file.dataset("words")?;
    assert_eq!(rows.read::<i16, ndarray::Ix2>(10..)?, ramp());
    rows.resize(&[2, 6])?;
    rows.resize(&[12, 6])?;
    words.append(vec!["b", "c"])?;
    assert_eq!(kind(words.append("d")), Some(ErrorKind::Invalid));
    drop(rows);
    drop(words);
    let file = reopen(file)?;
    assert_eq!(
        file.dataset("rows")?.select(s![.., 1])?,
        Array::from(vec![1_i16, 7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0])
    );
    assert_eq!(file.dataset("words")?.select(..)?, Array::from(vec!["a", "b", "c"]));
    Ok(())
}

fn replaces_and_removes(file: File, reopen: Reopen) -> Result<()> {
    file.root().create_group("old")?.put("x", ramp())?.set_attribute("stale", 1_u8)?;
    file.root().link("link", Link::Soft("/old".into()))?;
    file.root().set_attribute("replaced", 1_u8)?;
    file.root().set_attribute("removed", 1_u8)?;
    let file = reopen(file)?;
    file.root().remove("old")?;
    file.root().remove("link")?;
    file.root().create_group("old")?.put("x", "new")?;
    file.root().set_attribute("replaced", "text")?;
    file.root().remove_attribute("removed")?;
    assert_eq!(kind(file.root().remove("link")), Some(ErrorKind::NotFound));
    let file = reopen(file)?;
    assert_eq!(file.root().walk().count(), 2);
    assert_eq!(file.dataset("old/x")?.select(..)?, Array::from("new"));
    assert!(file.dataset("old/x")?.attributes()?.is_empty());
    assert_eq!(file.root().attribute_names()?, ["replaced"]);
    assert_eq!(file.root().attribute("replaced")?.map(|found| found.value), Some("text".into()));
    Ok(())
}

fn takes_writes_from_threads(file: File, reopen: Reopen) -> Result<()> {
    let info = DatasetInfo::new(DataType::Int16, [10, 6])
        .with_storage(Storage::default().chunks([4, 4]).codec(Codec::Gzip(1)));
    let dataset = file.root().create_dataset("shared", &info)?;
    std::thread::scope(|scope| -> Result<()> {
        let dataset = &dataset;
        let write = |row: usize| {
            dataset.write(&[row as u64, 0], ramp().slice(s![row..=row, ..]).to_owned())
        };
        let threads: Vec<_> = (0..10).map(|row| scope.spawn(move || write(row))).collect();
        for thread in threads {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(())
    })?;
    drop(dataset);
    assert_eq!(reopen(file)?.dataset("shared")?.read::<i16, ndarray::Ix2>(..)?, ramp());
    Ok(())
}
