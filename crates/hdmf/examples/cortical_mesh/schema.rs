//! The extension's schema. `cargo xtask codegen` makes `generated.rs` from it.

use hdmf_spec::{Axis, DType, NamespaceSpec, Quantity, Spec};

pub(crate) fn namespace() -> NamespaceSpec {
    let vertices = Spec::dataset("Position of each vertex.")
        .named("vertices")
        .dtype(DType::Float32)
        .shape([Axis::any("vertices"), Axis::fixed("xyz", 3)])
        .with(Spec::attribute("unit", DType::Text, "Unit of length.").default_value("millimeters"));
    let faces = Spec::dataset("The three vertices of each triangle, by position.")
        .named("faces")
        .dtype(DType::UInt32)
        .shape([Axis::any("faces"), Axis::fixed("corners", 3)]);
    let surface = Spec::group("A triangle mesh of part of the cortex.")
        .defines("CorticalSurface")
        .includes("NWBDataInterface")
        .with(Spec::attribute("hemisphere", DType::Text, "Left or right.").optional())
        .with(vertices)
        .with(faces)
        .with(
            Spec::link("Device", "The scanner that it was measured with.")
                .named("scanner")
                .optional(),
        );
    let surfaces = Spec::group("The surfaces of one brain.")
        .defines("CorticalSurfaces")
        .includes("LabMetaData")
        .default_name("cortical_surfaces")
        .with(
            Spec::group("One surface.").includes("CorticalSurface").quantity(Quantity::AtLeastOne),
        );
    let mut namespace =
        NamespaceSpec::new("ndx-cortical-mesh", "0.1.0", "Meshes of the cortical surface.");
    namespace.authors.push("The HDMF for Rust project".to_owned());
    namespace.contacts.push("maintainers@example.org".to_owned());
    namespace.include("core").with(surface).with(surfaces)
}
