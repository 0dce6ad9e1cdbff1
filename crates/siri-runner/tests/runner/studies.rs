use siri_runner::paper::{self, Rows};
use siri_runner::{Metric, Published, Registry, Study, Verdict};

use crate::support::{parse, registry, run};

#[test]
fn grids_expand_to_labelled_settings_and_methods() {
    let study = parse(
        r#"
        [[scenario]]
        id = 2.4
        vary = { n = [200, 5e2], design = ["normal", "t3"] }
        [[scenario]]
        id = "0.1"
        [[scenario]]
        name = 2.10
        formula = "eps"
        n = 50
        p = 5
        [[method]]
        vary = { id = ["siri-ae", "siri-ce"], levels = [[1, 0.5]] }
        [[method]]
        id = "siri"
        name = "strict"
        level = 0.01
        scenarios = [2.4]
        "#,
    )
    .unwrap();
    let settings: Vec<_> =
        study.settings.iter().map(|s| (s.label.as_str(), s.relevant.as_slice())).collect();
    assert_eq!(settings[1], ("2.4 n=200 design=t3", &[1, 2, 3][..]));
    assert_eq!(settings[2].0, "2.4 n=500 design=normal");
    assert_eq!(settings[4..], [("0.1", &[2, 100][..]), ("2.10", &[])]);
    let methods: Vec<_> = study.methods.iter().map(|method| method.label.as_str()).collect();
    assert_eq!(methods, ["siri-ae levels=[1,0.5]", "siri-ce levels=[1,0.5]", "strict"]);
    assert_eq!((study.name.as_str(), study.fits()), ("test", 1600));
}

#[test]
fn a_fault_gives_its_line_and_its_cure() {
    let wide = format!("vary = {{ n = {0:?}, p = {0:?}, rho = {0:?} }}", Vec::from_iter(10..1000));
    for (top, scenario, method, line, cure) in [
        ("replicats = 5", "", "", 1, "did you mean `replicates`?"),
        ("replicates = 0", "", "", 1, "from 1 to 10000000"),
        ("seed = -1", "", "", 1, "a whole number"),
        ("seed = '1'", "", "", 1, "without quotes"),
        ("format = 2", "", "", 1, "upgrade"),
        ("name = \u{201c}a\u{201d}", "", "", 1, "curly quotes"),
        ("", "roh = 0.5", "", 4, "did you mean `rho`?"),
        ("", "rho = nan", "", 4, "finite"),
        ("", "design = \"unifrom\"", "", 4, "did you mean `uniform`?"),
        ("", "formula = \"x1 + esp\"", "", 4, "did you mean `eps`?"),
        ("", "formula = \"x1001\"", "", 4, "x1000"),
        ("", "relevant = [\"z\"]", "", 4, "x1 … x1000"),
        ("", "n = [50, 60]", "", 4, "vary = { n ="),
        ("", "n = 2.5", "", 4, "a whole number"),
        ("", "p = 10_000_000", "", 4, "8 GB"),
        ("", "vary = { n = [] }", "", 4, "one or more values"),
        ("", "vary = { n = [50, 50] }", "", 2, "two settings are labelled"),
        ("", &wide, "", 4, "at most 10000 settings"),
        ("", "", "slcies = 3", 7, "did you mean `slices`?"),
        ("", "", "vary = { slices = [5, 1] }", 7, "from 2 to 200"),
        ("", "", "cv = \"nestd\"", 7, "did you mean `nested`?"),
        ("", "", "seed = 2", 7, "above the first"),
        ("", "", "[[method]]\nid = \"lassso\"", 8, "did you mean `lasso`?"),
        (
            "",
            "",
            "[[method]]\nname = \"r\"\ncommand = [\"R\"]\ntimout = 1",
            10,
            "did you mean `timeout`?",
        ),
    ] {
        let text = format!(
            "{top}\n[[scenario]]\nid = \"2.3\"\n{scenario}\n[[method]]\nid = \"siri-ae\"\n{method}"
        );
        let message = parse(&text).unwrap_err().to_string();
        assert!(
            message.starts_with(&format!("test.toml, line {line}:")) && message.contains(cure),
            "{message}"
        );
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = "name = \"caf\u{e9}\"\n[[scenario]]\nid = 2.4\n[[method]]\nid = \"siri\"\n";
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let folder = tempfile::tempdir().unwrap();
    for bytes in [
        windows.as_bytes().to_vec(),
        text.replace(' ', "\u{a0}").into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
    ] {
        let file = folder.path().join("saved.toml");
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(Study::read(&file, &registry()).unwrap(), parse(text).unwrap());
    }
}

#[test]
fn a_name_cannot_lead_out_of_the_runs_folder() {
    for name in ["..", "../x", "/tmp/x"] {
        let study = parse(&format!(
            "name = '{name}'\nscenario = [{{ id = 2.3 }}]\nmethod = [{{ id = 'siri' }}]"
        ))
        .unwrap();
        let parts: Vec<_> = study
            .default_folder()
            .components()
            .map(|part| matches!(part, std::path::Component::Normal(_)))
            .collect();
        assert_eq!(parts, [true, true]);
    }
}

#[test]
fn every_study_in_the_folder_ships_and_resolves() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scenarios");
    let files = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    for name in files
        .filter(|name| name != "Cargo.toml")
        .filter_map(|name| Some(name.strip_suffix(".toml")?.to_owned()))
    {
        let needs_files = siri_scenarios::STUDIES_OF_DATA.iter().any(|study| study.0 == name);
        match Study::shipped(&name, &Registry::built_in()) {
            Ok(study) => assert_eq!(study.name, name),
            Err(error) => {
                assert!(needs_files && error.to_string().contains("there is no"), "{error}")
            }
        }
    }
}

#[test]
fn the_tables_hold_every_published_cell_once() {
    let tables = paper::tables(&paper::SIMULATED, &Rows::All, &registry()).unwrap();
    let study = paper::joint_study(&tables).unwrap();
    let printed = |(setting, method)| {
        let metrics = Metric::of_summary(setting).chain([Metric::Seconds]);
        metrics.filter(|&metric| Published::find(setting, method, metric).is_some()).count()
    };
    assert_eq!(
        study.cells().map(printed).sum::<usize>(),
        siri_scenarios::PUBLISHED.lines().filter(|line| ("1".."7").contains(line)).count()
    );
}

#[test]
fn verdicts_turn_at_three_joint_standard_errors() {
    let study = parse("scenario = [{ id = 1.2 }]\nmethod = [{ id = 'siri-ce' }]").unwrap();
    let printed =
        Published::find(&study.settings[0], &study.methods[0], Metric::FalsePositives).unwrap();
    assert_eq!((printed.value, printed.se), (0.55, Some(0.08)));
    // With s = 0.6 the joint error is 0.1, so the edge is 0.305 away.
    let verdicts = [0.24, 0.25, 0.85, 0.86]
        .map(|mean| printed.verdict(Metric::FalsePositives, mean, 0.6, 100).unwrap());
    assert_eq!(verdicts, [Verdict::Better, Verdict::Agrees, Verdict::Agrees, Verdict::Worse]);
}

#[test]
fn adding_or_reordering_methods_and_scenarios_changes_no_other_number() {
    let means = |scenarios: &str, methods: &str| {
        let results =
            run(&format!("replicates = 20\nscenario = [{scenarios}]\nmethod = [{methods}]"));
        let rows = results.summary().into_iter().filter(|row| {
            row.setting.definition.p == 80 && row.method.id.as_deref() == Some("siri-ce")
        });
        rows.map(|row| (row.metric, row.mean, row.se)).collect::<Vec<_>>()
    };
    let alone = means("{ id = 2.3, p = 80 }", "{ id = 'siri-ce' }");
    assert_eq!(alone.len(), 21);
    assert_eq!(
        alone,
        means(
            "{ id = 2.1, p = 9 }, { id = 2.3, p = 80, name = 'b' }",
            "{ id = 'siri' }, { id = 'siri-ce', name = 'c' }"
        )
    );
}
