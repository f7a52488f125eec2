//! What types inherit, include and override.

use hdmf_spec::{Catalog, DType, Origin, Quantity, Resolved};

use crate::{load, messages};

const TYPES: &str = "
datasets:
- data_type_def: Point
  doc: A point.
  shape: [null]
  dtype: [{name: x, doc: X., dtype: float}, {name: y, doc: Y., dtype: float}]
- data_type_def: Point3
  data_type_inc: Point
  doc: A point in space.
  dtype: [{name: z, doc: Z., dtype: float}, {name: x, doc: X., dtype: double}]
groups:
- data_type_def: Base
  doc: The base.
  default_name: base
  attributes:
  - {name: unit, doc: Unit., dtype: text, default_value: m}
  - {name: kept, doc: Kept., dtype: int}
  datasets:
  - name: data
    doc: Data.
    dtype: numeric
    dims: [[time], [time, y]]
    attributes: [{name: gain, doc: Gain., dtype: float}]
  - {name: points, data_type_inc: Point, doc: Points., quantity: zero_or_one}
  groups:
  - {data_type_inc: Base, doc: More of the same., quantity: zero_or_many}
  - {data_type_def: Inner, doc: Defined in place., quantity: 2}
- neurodata_type_def: Derived
  data_type_inc: Base
  doc: The subtype.
  attributes: [{name: unit, doc: Unit., dtype: text, value: cm}]
  datasets:
  - {name: data, doc: Wider data., dtype: float64, linkable: false}
  - {name: points, data_type_inc: Point3, doc: Points.}
  links: [{target_type: Base, doc: A peer., quantity: '+'}]
";

fn catalog() -> Catalog {
    let loaded = load(TYPES);
    assert_eq!(messages(&loaded), [""; 0]);
    loaded.catalog
}

#[test]
fn members_say_where_they_come_from() {
    let catalog = catalog();
    let derived = catalog.get("lab", "Derived").unwrap().spec();
    let describe = |member: &Resolved| {
        let name = member.name().or(member.type_name()).unwrap();
        format!("{} {name} {:?} {}", member.kind(), member.origin(), member.declared_in().name())
    };
    assert_eq!(
        derived.members().iter().map(describe).collect::<Vec<_>>(),
        [
            "attribute unit Overridden Derived",
            "attribute kept Inherited Base",
            "dataset data Overridden Derived",
            "dataset points Overridden Derived",
            "group Base Inherited Base",
            "group Inner Inherited Base",
            "link Base Own Derived",
        ]
    );
    assert_eq!(derived.children_of_type("Base").count(), 2);
    assert_eq!(derived.default_name(), Some("base"));
}

#[test]
fn an_override_keeps_what_it_does_not_restate() {
    let catalog = catalog();
    let derived = catalog.get("lab", "Derived").unwrap().spec();
    let data = derived.child("data").unwrap();
    assert_eq!(data.dtype(), Some(&DType::Float64));
    assert!(!data.is_linkable());
    assert_eq!(
        data.shapes().iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["[time]", "[time, y]"]
    );
    assert_eq!(data.attribute("gain").unwrap().origin(), Origin::Inherited);

    let unit = derived.attribute("unit").unwrap();
    assert_eq!(unit.value(), Some(&"cm".into()));
    assert_eq!(unit.default_value(), None);
    assert!(unit.is_required());

    let points = derived.child("points").unwrap();
    assert_eq!(points.dtype().unwrap().to_string(), "{x: float64, y: float32, z: float32}");
    assert_eq!(points.shapes().len(), 1);
    assert_eq!(points.quantity(), Quantity::ONE);
}

#[test]
fn spelled_out_quantities_mean_what_they_say() {
    let catalog = catalog();
    let children = catalog.get("lab", "Base").unwrap().spec().children();
    assert_eq!(
        children.map(Resolved::quantity).collect::<Vec<_>>(),
        [Quantity::ONE, Quantity::Optional, Quantity::Any, Quantity::Exactly(2)]
    );
}

#[test]
fn a_type_can_contain_itself() {
    let catalog = catalog();
    let mut spec = catalog.get("lab", "Base").unwrap().spec();
    for _ in 0..100 {
        spec = spec.children_of_type("Base").next().unwrap();
    }
    assert!(spec.attribute("kept").unwrap().is_scalar());
}

#[test]
fn a_slot_adds_to_the_type_that_fills_it() {
    let catalog = Catalog::nwb();
    let slot = catalog.find("TimeIntervals").unwrap().spec().child("start_time").unwrap();
    let filled = slot.filled_by(catalog.find("TimestampVectorData").unwrap());
    assert!(slot.refines_its_type() && slot.attribute("unit").is_none());
    assert_eq!(filled.attribute("unit").unwrap().value(), Some(&"seconds".into()));
    assert_eq!(filled.name(), Some("start_time"));
}

#[test]
fn the_catalog_knows_the_type_tree() {
    let catalog = Catalog::nwb();
    let names =
        |types: Vec<&hdmf_spec::Type>| types.iter().map(|t| t.name()).collect::<Vec<_>>().join(" ");
    let clamp = catalog.find("PatchClampSeries").unwrap();
    assert_eq!(
        names(clamp.ancestors().collect()),
        "TimeSeries NWBDataInterface NWBContainer Container"
    );
    assert_eq!(
        names(catalog.subtypes(clamp)),
        "CurrentClampSeries CurrentClampStimulusSeries IZeroClampSeries VoltageClampSeries VoltageClampStimulusSeries"
    );
    assert_eq!(catalog.children(clamp).len(), 4);
    assert_eq!(names(catalog.roots()), "Container Data");
    assert_eq!(self::catalog().get("lab", "Inner").unwrap().source(), "types.yaml");
}
