//! The jobs that `cargo xtask bench` gives the library, each timed as a whole process.

mod reading;
mod writing;

use hdmf::{Error, File, Mode, OpenOptions, Result};

/// This is the allocator of the `hdmf` program too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [job, path, rest @ ..] = &arguments[..] else {
        return Err(Error::invalid("usage: JOB FILE [COUNT or DATASET]"));
    };
    let argument = rest.first().map_or("", String::as_str);
    let count = || argument.parse::<u32>().map_err(Error::invalid);
    match job.as_str() {
        "read" => reading::everything(&hdmf::open(path)?),
        "slice" => reading::first_second(&hdmf::open(path)?),
        "open" => reading::identifier(&hdmf::open(path)?),
        "column" => reading::spike_times(&hdmf::open(path)?),
        "window" => reading::windows(&hdmf::open(path)?),
        "random_windows" => reading::random_windows(&hdmf::open(path)?, argument),
        "rows" => create(path, |file| writing::rows(file, count()?)),
        "series" => create(path, |file| writing::series(file, count()?)),
        "references" => create(path, |file| writing::references(file, count()?)),
        "stream" => create(path, |file| writing::stream(file, count()?)),
        "append" => writing::append(path, count()?),
        "sparse" => create(path, writing::sparse),
        _ => Err(Error::invalid(format!("no job is called {job}"))),
    }
}

/// This stands in for `hdmf::create`, because that syncs and Python doesn't.
fn create(path: &str, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let file = OpenOptions::new(Mode::CreateNew).open(path)?;
    fill(&file)?;
    file.close()
}
