//! A small standard that isn't NWB: weather stations, mapped to and from plain structs.
//!
//! `cargo run --example weather FILE [hdf5|zarr2|zarr3]` writes the file if it isn't there, and reads it.

mod support;

use std::sync::Arc;

use hdmf::common::{DynamicTable, NewColumn, row};
use hdmf::container::{Container, Draft, Mapped, Mapper, TypedFile};
use hdmf::spec::{Axis, Catalog, DType, NamespaceSpec, Quantity, Spec};
use hdmf::{Error, File, Result};

fn schema() -> NamespaceSpec {
    let site = Spec::group("A place.").defines("Site").includes("Container").with(Spec::attribute(
        "elevation",
        DType::Float64,
        "Meters above the sea.",
    ));
    let station = Spec::group("A thermometer at a site.")
        .defines("Station")
        .includes("Container")
        .with(
            Spec::dataset("Noon temperature of each day.")
                .named("kelvin")
                .dtype(DType::Float64)
                .shape([Axis::any("days")]),
        )
        .with(Spec::link("Site", "Where it stands.").named("site"));
    let many =
        |type_name| Spec::group("Any number of these.").includes(type_name).quantity(Quantity::Any);
    let survey = Spec::group("The root of a file.")
        .defines("Survey")
        .includes("Container")
        .with(Spec::group("The places.").named("sites").with(many("Site")))
        .with(Spec::group("The instruments.").named("stations").with(many("Station")))
        .with(Spec::group("The sky on each day.").named("days").includes("DynamicTable"));
    let mut namespace = NamespaceSpec::new("weather", "1.0.0", "Weather surveys.");
    namespace.authors.push("The HDMF for Rust project".to_owned());
    namespace.contacts.push("maintainers@example.org".to_owned());
    namespace.include("hdmf-common").with(site).with(station).with(survey)
}

struct Site {
    name: String,
    meters: f64,
}

impl Mapped for Site {
    const NAMESPACE: &str = "weather";
    const TYPE_NAME: &str = "Site";

    fn to_draft(&self, draft: Draft, _: &mut Mapper) -> Result<Draft> {
        Ok(draft.named(&self.name).set("elevation", self.meters))
    }

    fn from_container(stored: &Container, _: &mut Mapper) -> Result<Self> {
        Ok(Self { name: stored.name().to_owned(), meters: stored.value("elevation")? })
    }
}

struct Station {
    name: String,
    celsius: Vec<f64>,
    site: Arc<Site>,
}

impl Mapped for Station {
    const NAMESPACE: &str = "weather";
    const TYPE_NAME: &str = "Station";

    fn to_draft(&self, draft: Draft, mapper: &mut Mapper) -> Result<Draft> {
        let kelvin: Vec<_> = self.celsius.iter().map(|celsius| celsius + 273.15).collect();
        Ok(draft.named(&self.name).set("kelvin", kelvin).set("site", mapper.link(&self.site)?))
    }

    fn from_container(stored: &Container, mapper: &mut Mapper) -> Result<Self> {
        let celsius =
            stored.values::<f64>("kelvin")?.iter().map(|kelvin| kelvin - 273.15).collect();
        Ok(Self {
            name: stored.name().to_owned(),
            celsius,
            site: mapper.read(&stored.get("site")?)?,
        })
    }
}

fn write(file: &File) -> Result<()> {
    let namespace = Catalog::common().add(schema()).map_err(Error::caller)?;
    let days = DynamicTable::builder("days", "The sky at noon.")
        .column(NewColumn::empty::<String>("sky", "Its look."));
    let survey =
        TypedFile::new(file).create(Draft::in_namespace(&namespace, "Survey").with(days))?;
    survey.get::<DynamicTable>("days")?.add_rows(["clear", "rain"].map(|sky| row! { sky: sky }))?;

    let mut mapper = Mapper::new();
    let site = Arc::new(Site { name: "ridge".to_owned(), meters: 1200.0 });
    mapper.add(&survey.collection("sites"), &site)?;
    for (name, celsius) in [("north", vec![4.0, 2.5]), ("south", vec![7.0, 3.5])] {
        let station = Station { name: name.to_owned(), celsius, site: site.clone() };
        mapper.add(&survey.collection("stations"), &Arc::new(station))?;
    }
    Ok(())
}

fn read(file: &File) -> Result<()> {
    let stations = TypedFile::new(file).root().collection("stations");
    let mut mapper = Mapper::new();
    let north: Arc<Station> = mapper.read(&stations.get("north")?)?;
    let south: Arc<Station> = mapper.read(&stations.get("south")?)?;
    println!("{}: {:.1?} at {} m", north.name, north.celsius, north.site.meters);
    println!("one site: {}", Arc::ptr_eq(&north.site, &south.site));
    Ok(())
}

fn main() -> Result<()> {
    support::run(write, read)
}
