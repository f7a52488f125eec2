//! The schemas that are compiled in. They are parsed on first use and never change.

use std::sync::LazyLock;

use crate::{Loaded, Loader};

macro_rules! documents {
    ($folder:literal: $($name:literal)*) => {
        vec![$((
            concat!($name, ".yaml"),
            include_str!(concat!("../schemas/", $folder, "/", $name, ".yaml")),
        )),*]
    };
}

// The tests hold these files to the full rules, so no user pays for that.
pub(crate) static COMMON: LazyLock<Loaded> = LazyLock::new(|| {
    let common = documents!("hdmf-common": "namespace" "base" "table" "sparse" "resources");
    let experimental = documents!("hdmf-experimental": "namespace" "experimental");
    let loader = Loader::new().lenient().read(&common, "namespace.yaml");
    loader.read(&experimental, "namespace.yaml").finish()
});

pub(crate) static NWB: LazyLock<Loaded> = LazyLock::new(|| {
    let core = documents!("core":
        "nwb.namespace" "nwb.base" "nwb.device" "nwb.epoch" "nwb.event" "nwb.image" "nwb.file"
        "nwb.misc" "nwb.behavior" "nwb.ecephys" "nwb.icephys" "nwb.ogen" "nwb.ophys" "nwb.retinotopy"
    );
    Loader::onto(&COMMON.catalog).lenient().read(&core, "nwb.namespace.yaml").finish()
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_schemas_break_no_rule() {
        assert_eq!([&COMMON.diagnostics[..], &NWB.diagnostics].concat(), []);
        let specs = NWB.catalog.namespaces().iter().map(|namespace| namespace.spec().clone());
        let checked = specs.fold(Loader::new(), Loader::namespace).finish();
        assert_eq!(checked.namespaces.len(), 3);
        assert_eq!(checked.diagnostics, []);
    }
}
