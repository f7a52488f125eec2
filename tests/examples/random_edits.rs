//! Makes a file by a sequence of edits, and prints as JSON what it should hold.
//!
//! The arguments are the path, `hdf5`, `zarr2` or `zarr3`, and then three bytes for each edit.

use hdmf::Format;
use serde_json::{Map, json};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [path, format, bytes @ ..] = arguments.as_slice() else {
        return Err("expected PATH FORMAT BYTE...".into());
    };
    let bytes: Vec<u8> = bytes.iter().map(|byte| byte.parse()).collect::<Result<_, _>>()?;
    let (codes, _) = bytes.as_chunks();
    let model = hdmf_tests::run_edits(path.as_ref(), format.parse::<Format>()?, codes)?;

    let mut series = Map::new();
    for (path, one) in model.series {
        series.insert(path, json!([one.id, one.description, one.data, one.clock]));
    }
    let all =
        json!({"lab": model.lab, "keywords": model.keywords, "series": series, "pins": model.pins});
    println!("{all}");
    Ok(())
}
