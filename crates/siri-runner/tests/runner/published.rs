//! A study's own file of published values.

use siri_runner::{Gate, Metric, Plan, Results, Study, Verdict, paper};

use crate::support::registry;

const HEADER: &str = "setting,method,metric,statistic,value,se,replicates\n";
/// Of x1, x2 and x3 it selects x1 and x2, and also x9.
const STUDY: &str = "replicates = 50\npublished = 'values.csv'
    scenario = [{ id = 2.3, vary = { p = [20] } }]
    method = [{ id = 'scripted', name = 'Mine', select = [0, 1, 8] }]";

fn with_values(text: impl AsRef<[u8]>) -> Result<Results, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("values.csv"), text).unwrap();
    let study = Study::parse(STUDY, &folder.path().join("s.toml"), &registry());
    let plan = Plan::new(study.map_err(|error| error.to_string())?, &registry()).unwrap();
    Ok(plan.run_in_memory().unwrap())
}

fn with_rows(rows: &str) -> Result<Results, String> {
    let rows = rows.split(' ').map(|row| format!("2.3 p=20,Mine,{row}\n"));
    with_values(HEADER.to_owned() + &String::from_iter(rows))
}

fn verdicts(results: &Results) -> Vec<(String, Verdict)> {
    let rows = results.published_rows();
    rows.iter().map(|row| (row.metric.to_string(), row.verdict.unwrap())).collect()
}

#[test]
fn each_kind_of_value_gets_its_verdict_and_only_a_worse_one_fails_the_check() {
    let results = with_rows(
        "fp,mean,1.0,,100 fn,mean,2.10,0.05,100 tp,median,2,,500 all_selected,mean,0,,100 fdr,mean,0.3,,100",
    );
    let results = results.unwrap();
    let expected = [
        ("fp", Verdict::Agrees),
        ("fn", Verdict::Better),
        ("fdp", Verdict::Agrees),
        ("all_selected", Verdict::Agrees),
        ("tp:q50", Verdict::Agrees),
    ];
    assert_eq!(verdicts(&results), expected.map(|(name, verdict)| (name.to_owned(), verdict)));
    assert_eq!(Gate::default().alone(&results).unwrap().faults, []);

    // A third is 0.3 to one decimal, but not to two.
    let results = with_rows("fdp,mean,0.30,,100 size,q95,2,,100").unwrap();
    let faults = Gate::default().alone(&results).unwrap().faults;
    let failed = Vec::from_iter(faults.iter().map(|fault| fault.metric.unwrap().to_string()));
    assert_eq!(failed, ["fdp", "size:q95"]);
}

#[test]
fn a_file_from_a_spreadsheet_reads_like_a_clean_one() {
    let clean = with_rows("fp,mean,0.50,0.07,1000 fp,q75,1,,1000").unwrap();
    let saved = "\u{feff}Table 2\r\n\r\nSetting;Method;Metric;Statistic;Value;SE;Replicates;Note\r\n\
                 2.3 p = 20;mine;FP;Mean;0,50;0,07;1000;from page 3\r\n2.3 p=20;Mine;fp;q75;1;;1000;\r\n";
    let cells = |results: &Results| {
        Vec::from_iter(results.published_rows().iter().map(|row| row.published))
    };
    assert_eq!(cells(&with_values(saved).unwrap()), cells(&clean));

    let shares = with_rows("fp,mean,1.5,,100 exact,mean,0.88,,100 power,mean,0.675,0.012,100");
    let typed = with_rows("fp,mean,1.5,,100 exact,mean,88%,-,100 power,mean,67.5%,1.2%,100");
    assert_eq!(cells(&typed.unwrap()), cells(&shares.unwrap()));
}

#[test]
fn a_row_that_matches_nothing_is_named_with_the_nearest_label() {
    let rows = "2.3 p=20,Mine,fp,mean,1,,9\n2.3 p=20,Mien,fp,mean,1,,9\n2.3 p=20,Mine,powr,mean,1,,9\n\
                2.3 p=20,Mine,test_mse,mean,1,,9\n";
    let results = with_values(HEADER.to_owned() + rows).unwrap();
    let (lines, mut gate) = (results.unmatched_values().join("\n"), Gate::default());
    assert_eq!(gate.alone(&results).unwrap().outcome(), siri_runner::Outcome::Inconclusive);
    gate.strict = true;
    assert!(gate.alone(&results).is_err());
    for words in ["`Mien`; did you mean `Mine`", "`powr`; did you mean `power`", "has `test_mse`"] {
        assert!(lines.contains(words), "{lines}");
    }
    for (rows, words) in [
        ("fp,mean,1,,", "`replicates` must be"),
        ("fp,mode,1,,9", "unknown statistic `mode`"),
        ("power,mean,91,,9", "its % sign"),
        ("power,mean,0.91,3.2,9", "its % sign"),
        ("power,mean,91%,0.3,9", "write `se` as one too"),
        ("fp,mean,1,,9 fn,mean,2,,9 size,mean,3(0.1),,9", "`2.3 p=20,Mine,size,mean`: `value` is"),
        ("fp,mean,<0.01,,9", "one plain number"),
        ("fp,mean,1,,9 fp,mean,2,,9", "two values"),
        ("fp,mean,1,0.1,9 fn,mean,1.2,small,9", "small"),
    ] {
        let error = with_rows(rows).unwrap_err();
        assert!(error.contains("values.csv") && error.contains(words), "{error}");
        assert!(!error.contains("--"), "{error}");
    }
    for (right, wrong) in [("se", "sd"), ("value", "values"), ("method", "Methods")] {
        let header = HEADER.replace(&format!(",{right},"), &format!(",{wrong},"));
        let error = with_values(header + "2.3 p=20,Mine,fp,mean,1,0.1,9\n").unwrap_err();
        assert!(error.contains(&format!("no column `{right}`")) && !error.contains("did you"));
    }
    let error = with_values(HEADER.to_owned() + "2.3,Mine,fp,mean,1,,9\n").unwrap_err();
    assert!(error.contains("did you mean `2.3 p=20`"), "{error}");
}

#[test]
fn the_siri_papers_study_is_its_six_tables_with_their_released_values() {
    let tables = paper::tables(&paper::SIMULATED, &paper::Rows::All, &registry()).unwrap();
    let cells = |study: &Study| {
        let mut cells = Vec::from_iter(study.cells().map(|(setting, method)| {
            (setting.identity.clone(), method.label.clone(), study.planned(setting, method))
        }));
        cells.sort();
        cells
    };
    let study = paper::study();
    assert_eq!(cells(&paper::joint_study(&tables).unwrap()), cells(study));
    for line in siri_scenarios::PUBLISHED.lines().filter(|line| ("1".."7").contains(line)) {
        let fields = Vec::from_iter(line.split(','));
        let setting = study.settings.iter().find(|setting| {
            let definition = &setting.definition;
            let keys = [definition.n as f64, definition.p as f64, definition.rho];
            setting.scenario == fields[1]
                && keys == [2, 3, 4].map(|k| fields[k].parse::<f64>().unwrap())
        });
        let metric: Metric = study.metric(fields[6]);
        let cell = study.published_cell(setting.unwrap(), study.method(fields[5]).unwrap(), metric);
        assert_eq!(
            cell.map(|cell| (cell.value, cell.decimals)),
            Some((fields[7].parse().unwrap(), 2)),
            "{line}"
        );
    }
}
