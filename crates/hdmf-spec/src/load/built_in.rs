//! The schemas that are compiled in. They are parsed on first use and never change.

use std::sync::LazyLock;

use super::loader::{Loaded, Loader};
use crate::Catalog;

macro_rules! documents {
    ($folder:literal: $($name:literal)*) => {
        vec![$((
            concat!($name, ".yaml"),
            include_str!(concat!("../../schemas/", $folder, "/", $name, ".yaml")),
        )),*]
    };
}

// The tests hold these files to the full rules, so no user pays for that.
static COMMON: LazyLock<Loaded> = LazyLock::new(|| {
    let common = documents!("hdmf-common": "namespace" "base" "table" "sparse" "resources");
    let experimental = documents!("hdmf-experimental": "namespace" "experimental");
    let loader = Loader::new().lenient().read(&common, "namespace.yaml");
    loader.read(&experimental, "namespace.yaml").finish()
});

static NWB: LazyLock<Loaded> = LazyLock::new(|| {
    let core = documents!("core":
        "nwb.namespace" "nwb.base" "nwb.device" "nwb.epoch" "nwb.event" "nwb.image" "nwb.file"
        "nwb.misc" "nwb.behavior" "nwb.ecephys" "nwb.icephys" "nwb.ogen" "nwb.ophys" "nwb.retinotopy"
    );
    Loader::onto(&COMMON.catalog).lenient().read(&core, "nwb.namespace.yaml").finish()
});

impl Catalog {
    /// The built-in `hdmf-common` and `hdmf-experimental`.
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::common();
    /// assert!(catalog.find("DynamicTable").is_some());
    /// ```
    pub fn common() -> Self {
        COMMON.catalog.clone()
    }

    /// The built-in NWB `core`, with [`Self::common`].
    ///
    /// ```
    /// let catalog = hdmf_spec::Catalog::nwb();
    /// assert!(catalog.find("Units").unwrap().is_a("DynamicTable"));
    /// ```
    pub fn nwb() -> Self {
        NWB.catalog.clone()
    }
}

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
