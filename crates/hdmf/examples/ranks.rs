//! One rank lays out a file, all ranks fill its large array, and each then reads a part back.
//!
//! ```sh
//! cargo build -p hdmf --features mpi --example ranks
//! mpirun -n 4 target/debug/examples/ranks simulation.zarr
//! ```

use hdmf::ndarray::{Array1, Array2, s};
use hdmf::{
    Block, Codec, DataType, DatasetInfo, Error, File, Format, Mpi, ObjectPath, Result, Storage,
    Team,
};

const STEPS: u64 = 100_000;
const CELLS: u64 = 64;

fn lay_out(file: &File) -> Result<Vec<ObjectPath>> {
    let storage =
        Storage::default().chunks([5000, CELLS]).codec(Codec::Shuffle).codec(Codec::Gzip(1));
    let info = DatasetInfo::new(DataType::Float32, [STEPS, CELLS]).with_storage(storage);
    let voltage = file.root().create_dataset("voltage", &info)?;
    voltage.set_attribute("unit", "millivolts")?;
    Ok(vec![voltage.path().clone()])
}

/// Stands for the costly work that the ranks share.
fn simulate(_: &ObjectPath, block: &Block) -> Result<Array2<f32>> {
    let start = block.start();
    let shape = (block.shape()[0] as usize, block.shape()[1] as usize);
    Ok(Array2::from_shape_fn(shape, |(step, cell)| {
        ((start[0] + step as u64) % 1000 + start[1] + cell as u64) as f32
    }))
}

fn main() -> Result<()> {
    let path = std::env::args().nth(1).ok_or_else(|| Error::invalid("usage: ranks OUT"))?;
    let team = Mpi::world();
    hdmf::create_together(&team, &path, Format::for_name(&path), lay_out, simulate)?;

    let end: Array1<f32> = hdmf::open(&path)?.dataset("voltage")?.read(s![-1.., team.rank()])?;
    println!("rank {} of {} reads {}", team.rank(), team.size(), end[0]);
    Ok(())
}
