//! Files of earlier versions of NWB, through the library.

use hdmf::common::SimpleMultiContainer;
use hdmf::container::{Draft, TypedFile};
use hdmf::nwb::prelude::*;
use hdmf::nwb::{ElectrodesTable, NwbFile};
use hdmf::spec::{Catalog, DType, NamespaceSpec, Spec};
use hdmf::{Error, File, Result};
use hdmf_tests::assert_no_findings;

/// A file whose core declares the columns of the electrodes in their slot, and has no type for them.
fn before_electrodes_had_a_type() -> Result<NwbFile> {
    let column =
        |name, dtype| Spec::dataset("A column.").named(name).includes("VectorData").dtype(dtype);
    let electrodes = Spec::group("The electrodes.")
        .named("electrodes")
        .includes("DynamicTable")
        .optional()
        .with(column("location", DType::Text))
        .with(column("rel_x", DType::Float32).optional());
    let ephys = Spec::group("Probes.").named("extracellular_ephys").optional().with(electrodes);
    let root = Spec::group("A session.")
        .defines("NWBFile")
        .includes("Container")
        .with(Spec::group("About it.").named("general").with(ephys));
    let mut catalog = Catalog::common();
    let core = NamespaceSpec::new("core", "2.6.0", "Part of it.").include("hdmf-common").with(root);
    let core = catalog.add(core).map_err(Error::caller)?;
    let file = File::in_memory();
    TypedFile::with_catalog(&file, catalog).create(Draft::in_namespace(&core, "NWBFile"))?;
    NwbFile::view(&file)
}

#[test]
fn electrodes_take_the_type_and_the_columns_of_the_files_own_schema() -> Result<()> {
    for uses_builder in [false, true] {
        let nwb = before_electrodes_had_a_type()?;
        if uses_builder {
            nwb.set("general/extracellular_ephys/electrodes", ElectrodesTable::builder("Sites."))?;
        }
        nwb.electrodes_writer()?.add_row(row! { location: "CA1", rel_x: 2.5 })?;

        let electrodes = nwb.electrodes()?.expect("they were added");
        assert_eq!(electrodes.stored_type()?.map(|stored| &*stored.name), Some("DynamicTable"));
        assert_eq!(electrodes.location()?.to_vec::<String>()?, ["CA1"]);
        assert_no_findings(nwb.file())?;
    }
    Ok(())
}

#[test]
fn a_core_that_has_its_own_common_types_is_not_given_the_later_namespace() -> Result<()> {
    let holder = Spec::group("Holds things.").defines("SimpleMultiContainer");
    let any = Spec::group("A holder.").includes("SimpleMultiContainer").optional();
    let root = Spec::group("A session.").defines("NWBFile").with(any);
    let mut catalog = Catalog::new();
    let core = NamespaceSpec::new("core", "2.0.2", "Part of it.").with(holder).with(root);
    let core = catalog.add(core).map_err(Error::caller)?;
    let file = File::in_memory();
    TypedFile::with_catalog(&file, catalog).create(Draft::in_namespace(&core, "NWBFile"))?;

    let added = NwbFile::view(&file)?.members().add(SimpleMultiContainer::builder("things"))?;
    assert_eq!(added.value::<String>("@namespace")?, "core");
    let cached = hdmf::schema::cached_namespaces(&file)?;
    assert_eq!(Vec::from_iter(cached.iter().map(|namespace| &*namespace.name)), ["core"]);
    Ok(())
}

#[test]
fn the_view_of_a_file_of_nwb_1_names_its_version() -> Result<()> {
    for name in ["nwb_version", "neurodata_version"] {
        let file = File::in_memory();
        assert!(NwbFile::view(&file).unwrap_err().cause().contains("expected NWBFile"));
        file.root().put(name, "NWB-1.0.4_beta")?;
        let error = NwbFile::view(&file).unwrap_err();
        assert!(error.cause().contains("NWB 1 (version 1.0.4_beta)"), "{error}");
    }
    Ok(())
}
