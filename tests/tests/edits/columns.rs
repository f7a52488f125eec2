//! Moving and removing the columns of tables.

use hdmf::common::{AlignedDynamicTable, DynamicTable, NewColumn};
use hdmf::nwb::NwbFile;
use hdmf::{File, Result};
use hdmf_tests::{assert_no_findings, assert_refused, session};

use crate::support::{in_every_format, mv, names, rm};

fn with_tables(file: &File) -> Result<()> {
    let nwb = session(file)?;
    let table = |name| DynamicTable::builder(name, "A table.").ids(vec![0, 1]);
    let genes =
        NewColumn::from_lists("genes", "Genes.", [vec!["Sst", "Vip"], vec!["Sst"]]).enumerated();
    let depth = || NewColumn::new("depth", "Depth.", vec![1, 2]);
    let nested = NewColumn::new("nested", "Lists.", vec![1, 2, 3])
        .indexed(vec![1, 2, 3])
        .indexed(vec![1, 3]);
    let cells = nwb.analysis().add(table("cells").column(genes).column(depth()).column(nested))?;
    cells.cast::<DynamicTable>()?.add_meanings("depth", vec![1, 2], vec!["high", "low"])?;
    nwb.analysis().add(table("spare"))?;
    let aligned = AlignedDynamicTable::builder("aligned", "Sorted.").ids(vec![0, 1]);
    nwb.analysis()
        .add(aligned.category(table("a").column(depth())).category(table("b").column(depth())))?;
    Ok(())
}

#[test]
fn a_column_moves_with_all_its_parts() -> Result<()> {
    let edit = |file: &File| {
        assert_refused(
            mv(file, "/analysis/cells/genes_index", "/analysis/cells/x"),
            "a part of the column",
        );
        assert_refused(
            mv(file, "/analysis/cells/genes_elements", "/analysis/cells/x"),
            "a part of the column",
        );
        assert_refused(mv(file, "/analysis/cells/id", "/analysis/cells/x"), "/analysis/cells/id");
        mv(file, "/analysis/cells/genes", "/analysis/cells/markers")?;
        mv(file, "/analysis/cells/nested", "/analysis/cells/n")?;
        mv(file, "/analysis/cells/depth", "/analysis/spare/layer")?;
        mv(file, "/analysis/aligned/a", "/analysis/aligned/z")?;
        Ok(())
    };
    let check = |file: &File| {
        let nwb = NwbFile::view(file)?;
        let cells: DynamicTable = nwb.get("analysis/cells")?;
        assert_eq!(cells.column_names()?, ["markers", "n"]);
        assert_eq!(cells.column("markers")?.list::<String>(0)?, ["Sst", "Vip"]);
        assert!(
            cells.find("n_index_index")?.is_some() && cells.find("markers_elements")?.is_some()
        );
        let legend = nwb.get::<DynamicTable>("analysis/spare")?.meanings("layer")?;
        let target = legend.map(|legend| legend.target()).transpose()?;
        assert_eq!(
            target.as_ref().map(|target| target.path().as_str()),
            Some("/analysis/spare/layer")
        );
        assert_eq!(nwb.get::<AlignedDynamicTable>("analysis/aligned")?.categories()?, ["z", "b"]);
        assert_no_findings(file)
    };
    in_every_format(with_tables, edit, check)
}

#[test]
fn a_column_goes_with_all_its_parts() -> Result<()> {
    let edit = |file: &File| {
        assert_refused(rm(file, &["/analysis/cells/nested_index_index"]), "a part of the column");
        rm(file, &["/analysis/cells/genes", "/analysis/cells/genes_index", "/analysis/aligned/a"])?;
        rm(file, &["/analysis/cells/depth", "/analysis/cells/nested"])?;
        Ok(())
    };
    let check = |file: &File| {
        assert_eq!(names(file, "/analysis/cells")?, ["id", "meanings_tables"]);
        assert!(names(file, "/analysis/cells/meanings_tables")?.is_empty());
        let aligned: AlignedDynamicTable = NwbFile::view(file)?.get("analysis/aligned")?;
        assert_eq!(aligned.categories()?, ["b"]);
        assert_no_findings(file)
    };
    in_every_format(with_tables, edit, check)?;

    let file = File::in_memory();
    with_tables(&file)?;
    let cells: DynamicTable = NwbFile::view(&file)?.get("analysis/cells")?;
    cells.remove_column("depth")?;
    assert!(cells.meanings("depth")?.is_none());
    assert_no_findings(&file)
}
