//! An NWB extension that is authored in Rust, then used dynamically and through generated code.
//!
//! `cargo run --example cortical_mesh FILE [hdf5|zarr2|zarr3]` writes the file if it isn't there, and reads it.

#[path = "../support/mod.rs"]
mod support;

mod generated;
mod schema;

use generated::ndx_cortical_mesh::{CorticalSurface, CorticalSurfaces};
use hdmf::container::Draft;
use hdmf::ndarray::{Array2, array};
use hdmf::spec::Catalog;
use hdmf::{Error, File, Result};
use nwb::{Container, Device, NwbFile};

fn write(file: &File) -> Result<()> {
    let namespace = Catalog::nwb().add(schema::namespace()).map_err(Error::caller)?;
    let vertices = array![[0.0_f32, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let faces = array![[0_u32, 1, 2], [0, 1, 3]];

    let nwb = NwbFile::session("mesh-1", "Anatomy.", "2024-01-31T09:30:00+01:00".parse()?)
        .create(file)?;
    let scanner = nwb.devices().add(Device::builder("scanner"))?;

    // With generated code, the compiler asks for what the schema requires.
    let left = CorticalSurface::builder("left", vertices.clone(), faces.clone())
        .hemisphere("left")
        .scanner(&scanner);
    let surfaces = nwb.lab_meta_data().add(CorticalSurfaces::builder(left))?;

    // Without it, the same is checked when the object is added.
    let right = Draft::in_namespace(&namespace, "CorticalSurface")
        .named("right")
        .set("vertices", -&vertices)
        .set("faces", faces);
    surfaces.cortical_surfaces().add(right)?;
    Ok(())
}

fn read(file: &File) -> Result<()> {
    let nwb = NwbFile::view(file)?;
    let surfaces: CorticalSurfaces = nwb.lab_meta_data().only()?;
    let right: CorticalSurface = surfaces.cortical_surfaces().get("right")?;
    let corners: Array2<f32> = right.vertices().read(..)?;
    println!("right: {} vertices in {}", corners.nrows(), right.vertices_unit()?);

    let left: Container = nwb.get("general/cortical_surfaces/left")?;
    println!("left: measured with {}", left.get::<Container>("scanner")?.name());
    Ok(())
}

fn main() -> Result<()> {
    support::run(write, read)
}
