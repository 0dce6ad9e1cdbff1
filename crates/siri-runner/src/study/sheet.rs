//! Reading a file of published values.

use std::collections::BTreeMap;
use std::path::Path;

use siri_table::{ErrorKind, Missing, Options, ResponseColumn, Source, Table};

use super::published::{Published, Row};
use crate::Metric;
use crate::error::unknown;

const COLUMNS: [&str; 7] =
    ["setting", "method", "metric", "statistic", "value", "se", "replicates"];
/// So many of them come before those that hold numbers.
const LABELS: usize = 4;
const MAX_ROWS: usize = 20_000;
/// A share that is typed as 0 or 1 was not rounded to a whole number.
const DECIMALS_OF_A_SHARE: i32 = 2;

/// The file twice over: as it was typed, which shows each value's rounding, and with its plain numbers read.
struct Sheet {
    typed: Table,
    numbers: Table,
}

impl Sheet {
    fn new(name: &Path, bytes: &[u8]) -> Result<Self, String> {
        let name = name.to_string_lossy();
        let read = |texts: &[&str], numbers: &[&str], na: Vec<String>| {
            let mut options = Options::default();
            (options.response, options.missing) = (ResponseColumn::None, Missing::Keep);
            (options.categories, options.exact_labels, options.na) = (true, true, na);
            options.factors = texts.iter().map(|&name| name.into()).collect();
            options.keep = numbers.iter().map(|&name| name.into()).collect();
            siri_table::read(Source::bytes(&name, bytes), &options)
        };
        let explain = |error: siri_table::Error| {
            let is_unnamed = |columns: &[&str]| {
                read(columns, &[], Vec::new()).is_err_and(|error| error.kind() == ErrorKind::Name)
            };
            let is_of_names = error.kind() == ErrorKind::Name && !is_unnamed(&[]);
            let problem = match COLUMNS.iter().find(|&&it| is_of_names && is_unnamed(&[it])) {
                Some(&"se") => format!(
                    "{name} has no column `se`, for standard errors; it may be empty, and a standard \
                     deviation must first be divided by √replicates"
                ),
                Some(column) => format!("{name} has no column `{column}`"),
                None => error.to_string(),
            };
            format!("{problem} (its columns must be {})", COLUMNS.join(","))
        };
        let (typed, (labels, numbers)) =
            (read(&COLUMNS, &[], Vec::new()).map_err(explain)?, COLUMNS.split_at(LABELS));
        // `number` judges these itself, since the reader would advise options that a study lacks.
        let columns = numbers.iter().filter_map(|name| siri_table::find_name(name, &typed.names));
        let cells = columns.filter_map(|column| typed.levels.get(&column)).flatten();
        let odd = cells.filter(|cell| !is_plain(cell)).cloned().collect();
        Ok(Self { numbers: read(labels, numbers, odd).map_err(explain)?, typed })
    }

    fn text(&self, row: usize, name: &str) -> Option<&str> {
        let column = siri_table::find_name(name, &self.typed.names)?;
        let label = self.typed.levels.get(&column)?.get(self.typed.x[[row, column]] as usize)?;
        // A paper prints a dash where it has no value.
        Some(&**label).filter(|it| ![siri_table::MISSING_LEVEL, "-", "–", "—"].contains(it))
    }

    fn number(&self, row: usize, name: &str) -> Result<Option<f64>, String> {
        let Some(text) = self.text(row, name) else { return Ok(None) };
        let value = match percentage(text) {
            Some(percent) => format!("{percent}e-2").parse().ok(),
            None => (siri_table::find_name(name, &self.numbers.names))
                .filter(|column| !self.numbers.levels.contains_key(column))
                .map_or(text.parse().ok(), |column| Some(self.numbers.x[[row, column]])),
        };
        let value = value.filter(|value: &f64| value.is_finite());
        value.map(Some).ok_or_else(|| format!("`{name}` is `{text}`; type one plain number"))
    }

    /// None for a cell that the paper leaves blank.
    fn row(&self, row: usize) -> Result<Option<Row>, String> {
        let text = |name| self.text(row, name).map(String::from);
        let needed = |name| text(name).ok_or_else(|| format!("`{name}` is empty"));
        let Some(value) = self.number(row, "value")? else { return Ok(None) };
        let mut metric = needed("metric")?;
        let built_in = Metric::built_in(&metric.to_lowercase());
        metric = built_in.map_or(metric, |built_in| built_in.to_string());
        match text("statistic").unwrap_or("mean".into()).to_lowercase().as_str() {
            "mean" => {}
            "median" => metric += ":q50",
            other => match Metric::split_percentile(&format!(":{other}")) {
                Some(("", percent)) => metric += &format!(":q{percent}"),
                _ => return Err(unknown("statistic", other, ["mean", "median", "q5", "q95"])),
            },
        }
        if built_in.is_some_and(Metric::is_share) && !(0.0..=1.0).contains(&value) {
            return Err(format!(
                "{metric} is from 0 to 1, not {value}; give a percentage its % sign"
            ));
        }
        let se = self.number(row, "se")?;
        if se.is_some_and(|se| se < 0.0) {
            return Err("`se` is negative".into());
        }
        if built_in.is_some_and(Metric::is_share) && se.is_some_and(|se| se > 0.5) {
            return Err(format!("`se` is too large for {metric}; give a percentage its % sign"));
        }
        let percent = percentage(&needed("value")?);
        if percent.is_some() && text("se").is_some_and(|se| percentage(&se).is_none()) {
            return Err("`value` is a percentage; write `se` as one too".into());
        }
        let replicates = self.number(row, "replicates")?;
        let replicates = (replicates
            .filter(|count| (1.0..=1e9).contains(count) && count.fract() == 0.0))
        .ok_or("`replicates` must be the number of replicates that the paper ran")?;
        let decimals = match percent.map_or(decimals(&needed("value")?), |it| decimals(&it) + 2) {
            0 if built_in.is_some_and(Metric::is_share) => DECIMALS_OF_A_SHARE,
            decimals => decimals,
        };
        let cell =
            Published { value, se, replicates: replicates as u64, decimals, is_unpooled: false };
        Ok(Some(Row { place: [needed("setting")?, needed("method")?, metric], cell }))
    }
}

/// Whether a cell has digits, and nothing that a number may not have.
fn is_plain(cell: &str) -> bool {
    let is_part = |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,'’+-−–eE".contains(c);
    cell.chars().all(is_part) && cell.ends_with(|c: char| c.is_ascii_digit() || c == '.')
}

/// `8.5` from `8,5 %`.
fn percentage(cell: &str) -> Option<String> {
    Some(cell.strip_suffix('%')?.trim_end().replace(',', "."))
}

/// The place of the last digit of a number as typed: 2 for `0.50`, and 4 for `1.5e-3`.
fn decimals(typed: &str) -> i32 {
    let (digits, exponent) = typed.split_once(['e', 'E']).unwrap_or((typed, "0"));
    let fraction = digits.rsplit_once('.').map_or("", |parts| parts.1);
    let count = fraction.bytes().take_while(u8::is_ascii_digit).take(20).count() as i32;
    count.saturating_sub(exponent.parse().unwrap_or(0)).clamp(-20, 20)
}

pub fn read(name: &Path, bytes: &[u8]) -> Result<Vec<Row>, String> {
    let sheet = Sheet::new(name, bytes)?;
    let count = sheet.typed.x.nrows().min(sheet.numbers.x.nrows());
    if count > MAX_ROWS {
        return Err(format!("{} may have at most {MAX_ROWS} rows", name.display()));
    }
    let mut rows = Vec::new();
    for row in 0..count {
        let locate = |problem| {
            let labels = COLUMNS[..LABELS].iter().map(|it| sheet.text(row, it).unwrap_or_default());
            let labels = Vec::from_iter(labels).join(",");
            format!("{}, in the row that starts `{labels}`: {problem}", name.display())
        };
        rows.extend(sheet.row(row).map_err(locate)?);
    }
    let has_last_zero = |row| {
        let typed = sheet.text(row, "value").map(|typed| typed.trim_end_matches(['%', ' ']));
        typed.is_some_and(|typed| typed.contains(['.', ',']) && typed.ends_with('0'))
    };
    if !(0..count).any(has_last_zero) {
        restore_zeros(&mut rows);
    }
    Ok(rows)
}

/// A spreadsheet saves 0.50 as 0.5. Such a value gets the digits that most of its metric's have.
fn restore_zeros(rows: &mut [Row]) {
    let mut typed: BTreeMap<String, Vec<i32>> = BTreeMap::new();
    let family = |row: &Row| row.place[2].split(":x").next().unwrap_or_default().to_owned();
    rows.iter().for_each(|row| typed.entry(family(row)).or_default().push(row.cell.decimals));
    typed.values_mut().for_each(|all| all.sort_unstable());
    for row in rows {
        let all = &typed[&family(row)];
        row.cell.decimals = row.cell.decimals.max(all[(all.len() - 1) / 2]);
    }
}
