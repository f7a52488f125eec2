//! The reference of the built-in schemas, and of an extension with awkward text.

use hdmf_schema_docs::{Markup, document, pages};
use hdmf_spec::{Catalog, NamespaceSpec, Spec};

fn page<'a>(files: &'a [(String, String)], name: &str) -> &'a str {
    files.iter().find(|(found, _)| found == name).map_or("", |(_, text)| text)
}

/// The row of a member table that starts with `name`.
fn row<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines().find(|line| line.starts_with(&format!("| `{name}` |")))
}

fn link_targets(markdown: &str) -> Vec<&str> {
    let after_link_texts = markdown.split("](").skip(1);
    after_link_texts.filter_map(|rest| rest.split_once(')')).map(|(target, _)| target).collect()
}

#[test]
fn a_page_shows_what_is_own_overridden_and_inherited() {
    let files = pages(Catalog::nwb().namespaces(), Markup::Markdown);
    let text = page(&files, "core.ElectricalSeries.md");
    let (own, inherited) = text.split_once("## Inherited from TimeSeries").unwrap();
    assert!(own.contains("- Extends: [TimeSeries](core.TimeSeries.md) → "));
    assert!(own.contains("- Extended by: [SpikeEventSeries](core.SpikeEventSeries.md)"));
    assert!(
        row(own, "data@unit")
            .unwrap()
            .contains("Always `\"volts\"`. Overrides the inherited member.")
    );
    assert!(row(own, "data@conversion").unwrap().contains("Inherited from [TimeSeries]"));
    assert!(row(own, "electrodes").unwrap().contains("(hdmf-common.DynamicTableRegion.md)"));
    assert!(row(inherited, "timestamps").is_some() && row(own, "timestamps").is_none());
}

#[test]
fn every_link_leads_to_a_page() {
    let catalog = Catalog::nwb();
    let files = pages(catalog.namespaces(), Markup::Markdown);
    let linked: Vec<_> = files.iter().flat_map(|(_, text)| link_targets(text)).collect();
    for (name, _) in &files[1..] {
        assert!(linked.contains(&name.as_str()), "nothing links to {name}");
    }
    for target in linked {
        assert_ne!(page(&files, target), "", "{target}");
    }

    let single = document(catalog.namespaces(), Markup::Markdown);
    for target in link_targets(&single) {
        assert!(single.contains(&format!("id=\"{}\"", &target[1..])), "{target}");
    }
}

#[test]
fn an_extension_shows_its_foreign_ancestors_and_cannot_inject_markup_or_paths() {
    let evil = Spec::group("<script> | *x*\nmore").defines("../Up").includes("NWBContainer");
    let namespace = NamespaceSpec::new("lab", "1", "Ours.").include("core").with(evil);
    let namespaces = [Catalog::new().add(namespace).unwrap()];
    let files = pages(&namespaces, Markup::Markdown);
    assert_eq!(
        files.iter().map(|(name, _)| name).collect::<Vec<_>>(),
        ["index.md", "lab.md", "lab.svg", "lab...-Up.md"]
    );
    assert!(
        files[3].1.contains("\\<script\\> \\| \\*x\\* more")
            && files[3].1.contains("`NWBContainer`")
    );
    assert!(files[2].1.contains(">NWBContainer (core)</text>"));
    let tree = "   Container (hdmf-common)\n   └── NWBContainer (core)\n       └── ../Up\n";
    assert!(document(&namespaces, Markup::ReStructuredText).contains(tree));
}
