//! The entries of HERD, which follow an edit.

use hdmf::herd::{Annotations, Entity, Target};
use hdmf::nwb::NwbFile;
use hdmf::{File, Result};
use hdmf_tests::{assert_no_findings, assert_refused, session};

use crate::support::{in_every_format, mv, rm, series};

const HERD: &str = "general/external_resources";

#[test]
fn herd_follows_moves_and_new_ids() -> Result<()> {
    let build = |file: &File| {
        let nwb = session(file)?;
        nwb.set("general/lab", "Cortex")?;
        let speed = nwb.analysis().add(series("speed"))?;
        let mut herd = Annotations::new();
        herd.add(&Target::at(&nwb, "general/lab")?, "Cortex", &Entity::new("ROR:1", ""))?;
        herd.add(&Target::at(&speed, "data/unit")?, "m", &Entity::new("UO:8", ""))?;
        herd.store(&nwb, HERD)
    };
    let edit = |file: &File| {
        assert_refused(
            rm(file, &["/general/lab"]),
            "the HERD entry /general/external_resources/objects[0]",
        );
        assert_refused(rm(file, &["/analysis/speed"]), "objects[1] for /analysis/speed/data/unit");
        mv(file, "/general/lab", "/general/institution")?;
        mv(file, "/analysis/speed", "/acquisition/pace")?;
        NwbFile::view(file)?.renew_ids()
    };
    let check = |file: &File| {
        let nwb = NwbFile::view(file)?;
        let herd = Annotations::read(&nwb.get(HERD)?)?;
        for place in ["general/institution", "acquisition/pace/data/unit"] {
            assert_eq!(herd.ties_of(&Target::at(&nwb, place)?).count(), 1, "{place}");
        }
        assert_no_findings(file)
    };
    in_every_format(build, edit, check)
}
