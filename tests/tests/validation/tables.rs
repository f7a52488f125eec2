//! Tables, the regions that point into them, and sparse matrices.

use hdmf::ndarray::Array2;
use hdmf::validation::Validator;
use hdmf::{File, Group, Reference, Result};
use hdmf_build::testing::Counter;

use crate::support::{
    assert_findings, column, editable_sample, remove, replace, set_type, summary, typed_group,
};

fn table(
    holder: &Group,
    name: &str,
    data_type: &str,
    rows: i32,
    columns: Vec<&str>,
) -> Result<Group> {
    let table = typed_group(holder, name, "hdmf-common", data_type)?;
    table.set_attribute("description", "a table")?;
    table.set_attribute("colnames", columns)?;
    set_type(&*table.put("id", Vec::from_iter(0..rows))?, "hdmf-common", "ElementIdentifiers")?;
    Ok(table)
}

#[test]
fn regions_end_one_before_the_number_of_rows() -> Result<()> {
    for (rows, positions, is_valid) in [
        (10, vec![0, 9], true),
        (10, vec![10], false),
        (3, vec![0, 5], false),
        (3, vec![-1], false),
    ] {
        let edit = |file: &File| {
            let target = table(&file.group("/analysis")?, "rows", "DynamicTable", rows, vec![])?;
            replace(file, "/acquisition/probe/data", Array2::<i16>::zeros((5, positions.len())))?;
            replace(file, "/acquisition/probe/electrodes", positions)?;
            file.get("/acquisition/probe/electrodes")?
                .set_attribute("table", Reference::to(target.path()))
        };
        assert_findings(
            edit,
            if is_valid { &[] } else { &["out-of-range /acquisition/probe/electrodes"] },
        )?;
    }
    Ok(())
}

#[test]
fn a_long_region_is_read_in_a_few_bounded_blocks() -> Result<()> {
    let file = editable_sample()?;
    let mut positions = vec![3_i64; 2_400_000];
    let (watched, counter) = Counter::watch(&file);

    replace(&file, "/acquisition/probe/electrodes", positions.clone())?;
    assert!(hdmf::validate(&watched)?.is_valid());
    let blocks = counter.take().blocks;
    let reads = blocks.iter().filter(|(path, _)| path.as_str() == "/acquisition/probe/electrodes");
    let sizes: Vec<_> = reads.map(|(_, block)| block.bytes(8)).collect();
    assert!(sizes.len() <= 4, "{sizes:?}");
    assert!(sizes.iter().all(|&bytes| bytes <= 8 << 20), "{sizes:?}");
    assert_eq!(sizes.iter().sum::<u64>(), 2_400_000 * 8);

    positions[2_399_999] = 4;
    replace(&file, "/acquisition/probe/electrodes", positions)?;
    let report = hdmf::validate(&file)?;
    let error = report.errors().next().expect("the last position is outside");
    assert!(error.message.starts_with("element [2399999]: expected one of the 4 rows"));
    Ok(())
}

#[test]
fn tables_must_hold_together() -> Result<()> {
    let edit = |file: &File| {
        replace(file, "/intervals/trials/stop_time", vec![1.0])?;
        remove(file, "/intervals/trials/rewarded")?;
        file.dataset("/intervals/trials/tags_index")?.write(&[1], vec![0_u8])?;
        file.dataset("/units/electrodes_index")?.write(&[5], vec![7_u8])
    };
    let expected = [
        "missing-column /intervals/trials@colnames",
        "column-length /intervals/trials/stop_time",
        "ragged-index /intervals/trials/tags_index",
        "ragged-index /units/electrodes_index",
    ];
    let messages = assert_findings(edit, &expected)?;
    assert!(messages.contains("found 0 after 1"), "{messages}");
    assert!(messages.contains("expected at most 6"), "{messages}");
    Ok(())
}

#[test]
fn categories_and_codes_must_match_their_table() -> Result<()> {
    let edit = |file: &File| {
        let aligned =
            table(&file.group("/analysis")?, "t", "AlignedDynamicTable", 2, vec!["kind"])?;
        aligned.set_attribute("categories", vec!["short", "absent"])?;
        table(&aligned, "short", "DynamicTable", 1, vec![])?;
        let elements = column(&aligned, "kind_elements", "VectorData", vec!["a", "b", "c"])?;
        column(&aligned, "kind", "EnumData", vec![2_u8, 3])?
            .set_attribute("elements", Reference::to(elements.path()))
    };
    let expected = [
        "missing-column /analysis/t@categories",
        "out-of-range /analysis/t/kind",
        "column-length /analysis/t/short",
    ];
    assert_findings(edit, &expected)?;
    Ok(())
}

#[test]
fn a_sparse_matrix_must_hold_together() -> Result<()> {
    let cases: [(&[u32], &[u32], &[&str]); 7] = [
        (&[0, 2, 1], &[0, 2, 3], &[]),
        (&[0, 3, 1], &[0, 2, 3], &["sparse-matrix /analysis/m/indices"]),
        (&[0, 2], &[0, 2, 3], &["sparse-matrix /analysis/m/indices"]),
        (&[0, 2, 1], &[0, 3], &["sparse-matrix /analysis/m/indptr"]),
        (&[0, 2, 1], &[1, 2, 3], &["sparse-matrix /analysis/m/indptr"]),
        (&[0, 2, 1], &[0, 4, 3], &["sparse-matrix /analysis/m/indptr"]),
        (&[0, 2, 1], &[0, 1, 2], &["sparse-matrix /analysis/m/indptr"]),
    ];
    for (indices, starts, expected) in cases {
        let file = File::in_memory();
        set_type(&file.root(), "hdmf-common", "SimpleMultiContainer")?;
        let holder = typed_group(&file.root(), "analysis", "hdmf-common", "SimpleMultiContainer")?;
        let matrix = typed_group(&holder, "m", "hdmf-common", "CSRMatrix")?;
        matrix.set_attribute("shape", vec![2_u32, 3])?;
        matrix.put("data", vec![1.0, 2.0, 3.0])?;
        matrix.put("indices", indices.to_vec())?;
        matrix.put("indptr", starts.to_vec())?;
        assert_eq!(summary(&Validator::new().ignoring_cache().validate(&file)?), expected);
    }
    Ok(())
}
