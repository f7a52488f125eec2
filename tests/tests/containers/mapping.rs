//! Converting containers to and from a caller's own structs.

use std::sync::Arc;

use hdmf::container::{Container, Draft, Mapped, Mapper, TypeMap};
use hdmf::nwb::prelude::*;
use hdmf::{File, Result};
use hdmf_tests::assert_refused;

use crate::support::recorded;

struct Unit(String);

impl Mapped for Unit {
    const NAMESPACE: &str = "core";
    const TYPE_NAME: &str = "TimeSeries";

    fn to_draft(&self, draft: Draft, _: &mut Mapper) -> Result<Draft> {
        Ok(draft.named("mapped").set("data", vec![0]).set("data/unit", &*self.0).rate(1.0))
    }

    fn from_container(stored: &Container, _: &mut Mapper) -> Result<Self> {
        stored.value("data/unit").map(Self)
    }
}

#[test]
fn a_type_map_reads_a_subtype_as_its_nearest_known_ancestor() -> Result<()> {
    let nwb = recorded(&File::in_memory())?;
    let mut mapper = Mapper::new();
    let mut types = TypeMap::new();
    types.merge(&TypeMap::new().register(|unit: Arc<Unit>| unit.0.clone()));
    assert_eq!(types.read(&nwb.acquisition().only()?, &mut mapper)?, "volts");
    assert_refused(types.read(&nwb.devices().only()?, &mut mapper), "no struct is registered");
    let unit = Arc::new(Unit("m".to_owned()));
    assert_refused(mapper.link(&unit), "must be added before");
    let stored = mapper.add(&nwb.analysis(), &unit)?;
    nwb.set("acquisition/again", mapper.member(&unit)?)?;
    assert_eq!(nwb.acquisition().get::<Container>("again")?, stored);
    Ok(())
}
