//! Builds an NWB extension in code and writes it as YAML that PyNWB loads.
//!
//! `cargo run -p hdmf-spec --example author_extension -- FOLDER`

use hdmf_spec::{Axis, Catalog, DType, FieldSpec, Format, NamespaceSpec, Quantity, Spec};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args_os().nth(1).ok_or("usage: author_extension FOLDER")?;

    let spec = NamespaceSpec::new("ndx-licks", "0.1.0", "Licking at a spout.")
        .author("Example Lab", "lab@example.org")
        .include("core")
        .with(spout())
        .with(licks());
    let namespace = Catalog::nwb().add(spec)?;
    let namespace_file = namespace.write(folder, Format::Yaml)?;
    println!("{}", namespace_file.display());
    Ok(())
}

fn spout() -> Spec {
    let position = Spec::dataset("Where its tip is.")
        .named("position")
        .dtype(DType::Float32)
        .shape([Axis::fixed("x, y", 2)])
        .shape([Axis::fixed("x, y, z", 3)])
        .with(Spec::attribute("unit", DType::Text, "Unit of length.").value("meters"));
    Spec::group("A spout that senses touch.")
        .defines("LickSpout")
        .includes("Device")
        .with(Spec::attribute("reward", DType::Text, "What it delivers.").default_value("water"))
        .with(position)
}

fn licks() -> Spec {
    let contact = DType::Compound(vec![
        FieldSpec::new("duration", DType::Float32, "How long the tongue touched, in seconds."),
        FieldSpec::new("side", DType::Text, "Which spout it touched: left or right."),
    ]);
    let contacts = Spec::dataset("One row for each lick.")
        .named("contacts")
        .dtype(contact)
        .shape([Axis::any("licks")])
        .optional();
    Spec::group("The licks of one session.")
        .defines("Licks")
        .includes("NWBDataInterface")
        .default_name("licks")
        .with(contacts)
        .with(Spec::group("Signals of the sensors.").includes("TimeSeries").quantity(Quantity::Any))
        .with(Spec::link("LickSpout", "The spout.").named("spout"))
}
