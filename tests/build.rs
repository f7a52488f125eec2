//! Takes the program out of the tutorial, so that the example `first_file` is the very same text.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

const TUTORIAL: &str = "../docs/tutorial.md";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={TUTORIAL}");
    let tutorial = fs::read_to_string(TUTORIAL)?;
    let from_fence = tutorial.lines().skip_while(|line| !line.starts_with("```rust"));
    let program: Vec<_> = from_fence.skip(1).take_while(|&line| line != "```").collect();
    fs::write(Path::new(&env::var("OUT_DIR")?).join("first_file.rs"), program.join("\n"))?;
    Ok(())
}
