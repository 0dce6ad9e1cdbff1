//! Each reader must return a value or an error on any bytes, and what it accepts must be usable.
//! `SIRI_FUZZ` names the reader; `scripts/fuzz.sh` runs them all.

#![no_main]

use std::sync::{LazyLock, Once};

use siri_analysis::SavedModel;
use siri_datagen::Formula;
use siri_report::{Format, Style};
use siri_runner::{Claim, Registry, Results, Study, Tolerances};
use siri_table::{Missing, Options, Source};

static READER: LazyLock<fn(&[u8])> =
    LazyLock::new(|| match std::env::var("SIRI_FUZZ").as_deref() {
        Ok("formula") => formula,
        Ok("study") => study,
        Ok("table") => table,
        Ok("scenario") => scenario,
        Ok("published") => published,
        Ok("claim") => claim,
        Ok("join") => join,
        Ok("plink") => plink,
        Ok("results") => results,
        Ok("model") => model,
        _ => panic!("set SIRI_FUZZ to one of the readers in scripts/fuzz.sh"),
    });

static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::built_in);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| READER(bytes));

fn formula(bytes: &[u8]) {
    if let Ok(formula) = Formula::parse(&String::from_utf8_lossy(bytes)) {
        formula.evaluate(|column| column as f64, 0.5, 0.5);
        assert!(formula.columns(0.0).is_sorted());
    }
}

/// Parses, and draws a small formula. No study is run, so no `command` in one is either.
fn study(bytes: &[u8]) {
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

/// The formulas of a scenario's made columns, its correlations and its censoring.
fn scenario(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes).replace(['\'', '\n'], " ");
    let key = match bytes.len() % 3 {
        0 => format!("columns = {{ 'x2..x4' = '{text}' }}"),
        1 => format!("covariance = {{ formula = '{text}' }}"),
        _ => format!("censoring = '{text}'"),
    };
    let text = format!("{SMALL_STUDY}{key}\n");
    if let Ok(study) = Study::parse(&text, "fuzz.toml".as_ref(), &REGISTRY) {
        let _ = study.settings[0].generator().map(|scenario| scenario.draw(1, 1));
    }
}

const SMALL_STUDY: &str =
    "[[method]]\nid = 'sis'\n[[scenario]]\nname = 's'\nformula = 'exp(x1 + eps)'\nn = 20\np = 5\n";

/// A study's CSV of published values.
fn published(bytes: &[u8]) {
    std::fs::write("fuzz.csv", bytes).expect("the folder is writable");
    let text = format!("published = 'fuzz.csv'\n{SMALL_STUDY}");
    let _ = Study::parse(&text, "fuzz.toml".as_ref(), &REGISTRY);
}

/// A claim, which must print as one again, or a list of margins.
fn claim(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if let Ok(claim) = text.parse::<Claim>() {
        assert!(claim.to_string().parse::<Claim>().is_ok());
    }
    let _ = text.parse::<Tolerances>();
}

/// A table, a zero byte, then its response file. The input's length picks the options.
fn join(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == 0).map(|part| Source::bytes("fuzz", part));
    let (Some(data), Some(sheet)) = (parts.next(), parts.next()) else { return };
    let named = |name: &str, every: usize| (bytes.len() % every == 0).then(|| name.to_owned());
    let mut options = Options::default();
    (options.categories, options.missing, options.response_file) =
        (true, Missing::Fill, Some(sheet));
    (options.key, options.groups, options.event) = (named("id", 5), named("g", 3), named("e=1", 7));
    options.keep = Vec::from_iter(named("age", 2));
    options.variables_in_rows = bytes.len() % 11 == 0;
    check_table(data, &options);
}

/// The input's length picks the options.
fn table(bytes: &[u8]) {
    // libFuzzer's hook aborts at any panic, even one of calamine's that the reader would catch.
    static ONCE: Once = Once::new();
    ONCE.call_once(|| drop(std::panic::take_hook()));
    let mut options = Options::default();
    options.variables_in_rows = bytes.len() % 4 == 3;
    options.missing = [Missing::default(), Missing::DropRows, Missing::Fill][bytes.len() % 3];
    options.categories = bytes.len() % 5 != 0;
    options.categorical = bytes.len() % 7 == 0;
    options.every_row = bytes.len() % 11 == 0;
    options.na_is_label = bytes.len() % 13 == 0;
    options.last_row = (bytes.len() % 17 == 0).then_some(bytes.len() % 10);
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
    let _ = results.rank(None);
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
