//! `table` and `report`.

use crate::Place;

#[test]
fn a_table_is_printed_or_saved() {
    let place = Place::new();
    let trials =
        "hdmf table session.nwb /intervals/trials --columns rewarded,start_time --rows 1:3";
    let expected = "id  rewarded  start_time\n--  --------  ----------\n 1  true             2.0\n 2  false            4.0\n";
    assert_eq!(place.output(trials, 0), expected);
    let expected = "id,rewarded,start_time\n1,true,2.0\n2,false,4.0\n";
    assert_eq!(place.output(&format!("{trials} --format csv"), 0), expected);
    assert_eq!(place.output(&format!("{trials} -o t.csv && cat t.csv"), 0), expected);
    assert_eq!(place.output(&format!("{trials} -o t.parquet && head -c 4 t.parquet"), 0), "PAR1");
}

#[test]
fn mistakes_are_named_and_leave_nothing_behind() {
    let place = Place::new();
    place.refuses("hdmf table session.nwb /intervals", "no table; try /intervals/trials");
    place.refuses(
        "hdmf table session.nwb /units --columns x -o t.csv",
        "there are: id, spike_times",
    );
    place.refuses("hdmf table session.nwb /units --rows 6 -o t.csv", "outside");
    place.refuses("hdmf table session.nwb /units -o t.xlsx", ".csv or .parquet");
    place.refuses("hdmf table session.nwb /units --format csv -o session.nwb", "won't be replaced");
    place.refuses("hdmf report session.nwb -o session.nwb", "won't be replaced");
    assert_eq!(place.names(), ["session.nwb"]);
}

#[test]
fn a_report_of_a_store_draws_what_that_of_the_file_does() {
    let place = Place::new();
    place.output("hdmf convert session.nwb session.zarr", 0);
    let drawings = |name: &str| {
        let script = format!(
            "hdmf report {name} -o page.html && grep -oE '<svg.*</svg>|<img[^>]*>' page.html"
        );
        place.output(&script, 0)
    };
    assert_eq!(drawings("session.nwb").lines().count(), 4);
    assert_eq!(drawings("session.zarr"), drawings("session.nwb"));
}
