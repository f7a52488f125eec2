//! `table` and `report`.

use crate::ScratchFolder;

#[test]
fn a_table_is_printed_or_saved() {
    let folder = ScratchFolder::new();
    let trials =
        "hdmf table session.nwb /intervals/trials --columns rewarded,start_time --rows 1:3";
    let expected = "id  rewarded  start_time\n--  --------  ----------\n 1  true             2.0\n 2  false            4.0\n";
    assert_eq!(folder.output(trials, 0), expected);
    let expected = "id,rewarded,start_time\n1,true,2.0\n2,false,4.0\n";
    assert_eq!(folder.output(&format!("{trials} --format csv"), 0), expected);
    assert_eq!(folder.output(&format!("{trials} -o t.csv && cat t.csv"), 0), expected);
    assert_eq!(folder.output(&format!("{trials} -o t.parquet && head -c 4 t.parquet"), 0), "PAR1");
}

#[test]
fn mistakes_are_named_and_leave_nothing_behind() {
    let folder = ScratchFolder::new();
    folder.refuses("hdmf table session.nwb /intervals", "no table; try /intervals/trials");
    folder.refuses(
        "hdmf table session.nwb /units --columns x -o t.csv",
        "there are: id, spike_times",
    );
    folder.refuses("hdmf table session.nwb /units --rows 6 -o t.csv", "outside");
    folder.refuses("hdmf table session.nwb /units -o t.xlsx", ".csv or .parquet");
    folder
        .refuses("hdmf table session.nwb /units --format csv -o session.nwb", "won't be replaced");
    folder.refuses("hdmf report session.nwb -o session.nwb", "won't be replaced");
    assert_eq!(folder.names(), ["session.nwb"]);
}

#[test]
fn a_report_of_a_store_draws_what_that_of_the_file_does() {
    let folder = ScratchFolder::new();
    folder.output("hdmf convert session.nwb session.zarr", 0);
    let drawings = |name: &str| {
        let script = format!(
            "hdmf report {name} -o page.html && grep -oE '<svg.*</svg>|<img[^>]*>' page.html"
        );
        folder.output(&script, 0)
    };
    assert_eq!(drawings("session.nwb").lines().count(), 4);
    assert_eq!(drawings("session.zarr"), drawings("session.nwb"));
}
