//! Links and references to what is replaced, moved or removed.

use hdmf::{
    Array, Charset, DataType, File, Link, Padding, Reference, Region, RegionSelection, Result,
    TextType, Values,
};
use hdmf_tests::assert_refused;

use crate::support::{in_every_format, mv, names, rm, set, values};

/// A dataset `/g/name` of fixed length, with every sort of pointer to it.
fn with_every_pointer(file: &File) -> Result<()> {
    let root = file.root();
    let fixed = DataType::Text(TextType::fixed(Charset::Ascii, 3, Padding::Nul));
    let name = root.create_group("g")?.put("name", Array::from(vec!["abc"]).cast(fixed)?)?;
    name.set_attribute("kept", 7_u8)?;
    let reference = Reference::to("/g/name");
    root.link("hard", Link::Hard("/g/name".into()))?;
    root.link("soft", Link::Soft("/g/name".into()))?;
    root.link("alias", Link::Soft("/g".into()))?;
    root.link("indirect", Link::Soft("/alias/name".into()))?;
    root.set_attribute("pointer", reference.clone())?;
    root.put("list", vec![Reference::to("/"), reference.clone()])?;
    root.put(
        "rows",
        Array::compound([("n", vec![4].into()), ("to", vec![reference.clone()].into())])?,
    )?;
    let region = Region::new(reference, RegionSelection::Points(vec![vec![0]]));
    root.put("regions", Array::new(DataType::Region, [1], Values::Region(vec![region]))?)?;
    Ok(())
}

fn assert_every_pointer_leads_to(file: &File, path: &str) -> Result<()> {
    let target = file.get(path)?;
    let mut found = vec![file.get("hard")?, file.get("soft")?, file.get("indirect")?];
    let mut holders = vec![values(file, "list")?.values().slice(1..2)?];
    holders.extend([values(file, "rows")?.into_values(), values(file, "regions")?.into_values()]);
    holders.extend(file.root().attribute("pointer")?.map(|pointer| pointer.value.into_values()));
    for mut holder in holders {
        let mut references = Vec::new();
        holder.for_each_reference(&mut |reference| references.push(reference.clone()));
        found.push(file.dereference(&references[0])?);
    }
    assert!(
        found.len() == 7 && found.iter().all(|object| object.path() == target.path()),
        "{found:?}"
    );
    assert_eq!(target.attribute("kept")?.map(|kept| kept.value), Some(7_u8.into()));
    Ok(())
}

#[test]
fn a_replaced_dataset_keeps_all_that_points_at_it() -> Result<()> {
    let check = |file: &File| {
        assert_eq!(values(file, "hard")?.into_vec::<String>()?, ["much longer, né"]);
        assert_every_pointer_leads_to(file, "/g/name")
    };
    in_every_format(
        with_every_pointer,
        |file| set(file, &["/soft=much longer, né"]).map(drop),
        check,
    )
}

#[test]
fn a_region_is_not_cut_off() -> Result<()> {
    let file = File::in_memory();
    with_every_pointer(&file)?;
    assert_refused(set(&file, &["/g/name=[]"]), "/regions: it points at /g/name[[0]]");
    Ok(())
}

#[test]
fn every_pointer_follows_a_move() -> Result<()> {
    // It is longer than Zarr's usual room for a path in a compound, and comes after the hard link.
    let deep = format!("/{0}/{0}/{0}", "z".repeat(200));
    let edit = |file: &File| {
        let outer = "z".repeat(200);
        file.root().create_group(&outer)?.create_group(&outer)?;
        mv(file, "/g/name", "/g/other")?;
        mv(file, "/alias", "/alias2")?;
        mv(file, "/g", &deep)?;
        assert_refused(mv(file, &format!("/{outer}"), &format!("{deep}/in")), "into itself");
        assert_refused(mv(file, "/list", "/rows"), "the name is taken");
        Ok(())
    };
    in_every_format(with_every_pointer, edit, |file| {
        assert_every_pointer_leads_to(file, &format!("{deep}/other"))
    })
}

#[test]
fn a_removal_names_all_that_would_dangle() -> Result<()> {
    let edit = |file: &File| {
        for place in
            ["link /hard", "link /soft", "link /alias", "/@pointer", "/list", "/rows", "/regions"]
        {
            assert_refused(rm(file, &["/g"]), place);
        }
        assert_refused(rm(file, &["/alias"]), "the link /indirect to /alias/name");
        assert_refused(rm(file, &["/lost"]), "did you mean `/list`?");
        file.root().remove_attribute("pointer")?;
        file.root().link("broken", Link::Soft("/g/absent".into()))?;
        rm(
            file,
            &[
                "/g/name",
                "/g",
                "/hard",
                "/soft",
                "/alias",
                "/indirect",
                "/list",
                "/rows",
                "/regions",
            ],
        )?;
        Ok(())
    };
    in_every_format(with_every_pointer, edit, |file| {
        assert_eq!(names(file, "/")?, ["broken"]);
        Ok(())
    })
}
