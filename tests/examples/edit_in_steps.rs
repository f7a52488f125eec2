//! Edits a file in many ways at once, for the tests that kill it or cut its power.
//!
//! It prints a line after each commit. The plan `show` changes nothing, and prints the content.

use std::hash::{DefaultHasher, Hash, Hasher};

use hdmf::ndarray::Ix1;
use hdmf::{Entry, Error, ErrorKind, File, Group, Mode, OpenOptions, Result, Storage};

/// With eight bytes each, these values are more than an HDF5 edit holds in memory.
const LARGE_VALUES: usize = 5 << 20;

fn change_values(file: &File) -> Result<()> {
    file.root().set_attribute("stage", "sorted")?;
    file.group("probe")?.remove_attribute("draft")?;
    let mut data = file.dataset("probe/data")?;
    data.write(&[2], vec![-1_i64; 4])?;
    data.append(vec![-2_i64; 5])
}

fn change_objects(file: &File) -> Result<()> {
    file.root().remove("scratch")?;
    let sorting = file.root().create_group("sorting")?;
    sorting.put_with("units", vec![7_i64, 8, 9], Storage::default().chunks([2]))?;
    file.rename("probe", "sorting/probe")?;
    // Two objects swap their names, so that a name alone doesn't show how far a commit came.
    file.rename("left", "spare")?;
    file.rename("right", "left")?;
    file.rename("spare", "right")
}

fn edit(file: &File, plan: &str) -> Result<()> {
    match plan {
        "once" => file.transaction(|file| {
            change_values(file)?;
            change_objects(file)
        })?,
        "twice" => {
            change_values(file)?;
            file.flush()?;
            println!("committed");
            change_objects(file)?;
            file.flush()?;
        }
        "large" => file.transaction(|file| {
            file.root().set_attribute("stage", "sorted")?;
            file.dataset("large")?.write(&[0], vec![-3_i64; LARGE_VALUES])
        })?,
        "wait" => {
            change_values(file)?;
            println!("waiting");
            std::io::stdin().read_line(&mut String::new())?;
            file.flush()?;
        }
        _ => return Err(Error::invalid("the plans are once, twice, large, wait and show")),
    }
    println!("committed");
    Ok(())
}

fn show(group: &Group) -> Result<()> {
    for (name, attribute) in group.attributes()? {
        println!("{}@{name} {:?}", group.path(), attribute.value);
    }
    for (name, entry) in group.children()? {
        if entry == Entry::Group {
            show(&group.group(&name)?)?;
            continue;
        }
        let dataset = group.dataset(&name)?;
        let mut hasher = DefaultHasher::new();
        dataset.read::<i64, Ix1>(..)?.as_slice().hash(&mut hasher);
        println!("{} {:x}", dataset.path(), hasher.finish());
    }
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().collect();
    let [_, path, plan] = &arguments[..] else { return Err(Error::invalid("usage: FILE PLAN")) };
    if plan == "show" {
        return show(&hdmf::open(path)?.root());
    }
    // The tests aim at calls by their order, so that must be the same in every run.
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    one_thread.build_global().map_err(|error| Error::wrap(ErrorKind::Io, error))?;
    let file = OpenOptions::new(Mode::Edit).open(path)?;
    edit(&file, plan)?;
    file.close()
}
