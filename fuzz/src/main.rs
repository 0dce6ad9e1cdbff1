//! Each reader must return a value or an error on any bytes, and what it accepts must be usable.
//! `SIRI_FUZZ` names the reader; `scripts/fuzz.sh` runs them all.

#![no_main]

use std::sync::{LazyLock, Once};

use siri_analysis::SavedModel;
use siri_datagen::Formula;
use siri_report::{Format, Style};
use siri_runner::{Registry, Results, Study};
use siri_table::{Missing, Options, Source};

static READER: LazyLock<fn(&[u8])> =
    LazyLock::new(|| match std::env::var("SIRI_FUZZ").as_deref() {
        Ok("formula") => formula,
        Ok("study") => study,
        Ok("table") => table,
        Ok("plink") => plink,
        Ok("results") => results,
        Ok("model") => model,
        _ => panic!("set SIRI_FUZZ to formula, study, table, plink, results or model"),
    });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| READER(bytes));

fn formula(bytes: &[u8]) {
    if let Ok(formula) = Formula::parse(&String::from_utf8_lossy(bytes)) {
        formula.evaluate(|column| column as f64, 0.5, 0.5);
        assert!(formula.columns(0.0).is_sorted());
    }
}

/// Parses, and draws a small formula. No study is run, so no `command` in one is either.
fn study(bytes: &[u8]) {
    static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::built_in);
    let text = String::from_utf8_lossy(bytes);
    // These keys make the parser open the files that they name.
    if ["predictors", "covariance", "data", "/", "\\"].iter().any(|word| text.contains(word)) {
        return;
    }
    if let Ok(study) = Study::parse(&text, "fuzz.toml".as_ref(), &REGISTRY) {
        assert!(study.fits() > 0);
        let (setting, definition) = (&study.settings[0], &study.settings[0].definition);
        let is_small = (definition.n + definition.test_n) * definition.p <= 1000;
        if is_small && definition.snr.is_none() && !definition.formula.is_empty() {
            let _ = setting.generator().map(|scenario| scenario.draw(1, 1));
        }
    }
}

/// The input's length picks the options.
fn table(bytes: &[u8]) {
    // libFuzzer's hook aborts at any panic, even one of calamine's that the reader would catch.
    static ONCE: Once = Once::new();
    ONCE.call_once(|| drop(std::panic::take_hook()));
    let mut options = Options::default();
    options.variables_in_rows = bytes.len() % 4 == 3;
    options.missing = [Missing::default(), Missing::DropRows, Missing::Median][bytes.len() % 3];
    options.categories = bytes.len() % 5 != 0;
    options.categorical = bytes.len() % 7 == 0;
    options.every_row = bytes.len() % 11 == 0;
    check_table(Source::bytes("fuzz", bytes), &options);
}

/// The `.fam` file, a zero byte, the `.bim` file, a zero byte, then the `.bed` file.
fn plink(bytes: &[u8]) {
    let mut parts = bytes.splitn(3, |&byte| byte == 0);
    for name in ["fuzz.fam", "fuzz.bim", "fuzz.bed"] {
        std::fs::write(name, parts.next().unwrap_or_default()).expect("the folder is writable");
    }
    let mut options = Options::default();
    (options.categories, options.missing) = (true, Missing::Median);
    check_table(Source::path("fuzz.bed".as_ref()), &options);
}

fn check_table(source: Source, options: &Options) {
    let Ok(table) = siri_table::read(source, options) else { return };
    assert_eq!(table.x.dim(), (table.positions.len(), table.names.len()));
    assert!(table.x.iter().all(|value| value.is_finite()));
    for (&column, levels) in &table.levels {
        assert!(table.x.column(column).iter().all(|&code| code < levels.len() as f64));
    }
    assert!(table.notices.iter().all(|notice| !notice.to_string().is_empty()));
}

/// The manifest, a zero byte, then the records.
fn results(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    let (manifest, records) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let Ok(results) = Results::from_bytes(manifest, records) else { return };
    let formats =
        [Format::Text, Format::Markdown, Format::Csv, Format::Json, Format::Latex, Format::Html];
    let style = Style { format: formats[bytes.len() % formats.len()], colour: false };
    siri_report::study(&results, style);
    if let Ok(comparison) = results.compare(&results.study().methods[0].label) {
        siri_report::comparison(&results, &comparison, style);
    }
    let _ = siri_runner::check(&results, &results);
}

fn model(bytes: &[u8]) {
    let Ok(model) = SavedModel::from_json(bytes) else { return };
    let mut options = Options::default();
    model.prepare(&mut options, false);
    let width = options.pick.map_or(0, |columns| columns.len());
    let _ = model
        .predict(ndarray::Array2::from_shape_fn((3, width), |(i, j)| i as f64 - j as f64).view());
}
