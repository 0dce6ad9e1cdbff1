use crate::support::Sandbox;

#[test]
fn siri_agrees_with_tables_2_to_5_and_is_never_worse_in_table_1() {
    let sandbox = Sandbox::new();
    let printed = sandbox.expect(0, "reproduce").stdout;
    assert!((1..=6).all(|table| printed.contains(&format!("Table {table}"))));
    let mut rows = sandbox.rows("runs/reproduce/summary.csv");
    rows.retain(|row| !row["published"].is_empty());
    let (screening, selection): (Vec<_>, Vec<_>) =
        rows.iter().partition(|row| row["metric"].starts_with("screened"));
    assert_eq!((screening.len(), selection.len()), (52, 44));
    for row in selection {
        assert_eq!(row["verdict"], "agrees", "{row:?}");
    }
    for row in screening {
        assert!(["agrees", "better"].contains(&row["verdict"].as_str()), "{row:?}");
    }
}

#[test]
fn a_listed_method_runs_where_the_paper_prints_it() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "reproduce 2 5 --methods lasso,sis-star --replicates 2");
    let rows = sandbox.rows("runs/reproduce/timing.csv");
    let settings = |method| {
        rows.iter()
            .filter(|row| row["method"] == method)
            .map(|row| row["setting"].as_str())
            .collect::<Vec<_>>()
    };
    assert_eq!(settings("lasso"), ["1.1", "1.2", "1.3"]);
    assert_eq!(settings("sis-star").len(), 5);
}
