//! The values that a paper prints, as a study's `published` names them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use siri_methods::Catalogue;
use siri_table::{Missing, Options, ResponseColumn, Source, Table};

use super::paper;
use crate::error::unknown;
use crate::{Metric, Setting, Study, Variant};

const COLUMNS: [&str; 7] =
    ["setting", "method", "metric", "statistic", "value", "se", "replicates"];
const MAX_ROWS: usize = 20_000;
/// A share that is typed as 0 or 1 was not rounded to a whole number.
const DECIMALS_OF_A_SHARE: i32 = 2;

/// One printed cell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Published {
    /// The mean, or the percentile.
    pub value: f64,
    /// Its printed standard error or, for a proportion, the binomial one.
    pub se: Option<f64>,
    /// The replicates behind it.
    pub replicates: u64,
    /// The digits that were printed after the point.
    pub decimals: i32,
    /// Whether its verdict leaves out the pooled error. Studies that name no file of values do, so
    /// that their verdicts stay as they were released. From 100 replicates on it is no matter.
    #[serde(skip)]
    pub(crate) is_unpooled: bool,
}

/// A printed cell, with the labels and the metric's name that place it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Row {
    pub place: [String; 3],
    #[serde(flatten)]
    pub cell: Published,
}

impl Published {
    /// The cell that the SIRI paper prints for this problem and this method's id, whatever its
    /// label or parameters.
    pub fn find(setting: &Setting, method: &Variant, metric: Metric) -> Option<Self> {
        let printed = paper::study().settings.iter().find(|own| own.is_same_problem(setting))?;
        let cell = paper::study().printed(&printed.label, method.id.as_deref()?, metric)?;
        Some(Self { is_unpooled: true, ..cell })
    }

    /// Each method's cell in the SIRI paper for this problem.
    pub fn all(setting: &Setting, metric: Metric) -> Vec<(&'static str, Self)> {
        let cell = |method: &'static Variant| {
            Some((method.label.as_str(), Self::find(setting, method, metric)?))
        };
        paper::study().methods.iter().filter_map(cell).collect()
    }
}

impl Study {
    /// The cell of the study's own file of values. A study that names none has the SIRI paper's.
    pub fn published_cell(
        &self,
        setting: &Setting,
        method: &Variant,
        metric: Metric,
    ) -> Option<Published> {
        match self.values.is_empty() {
            true => Published::find(setting, method, metric)
                .filter(|_| self.published || has_its_defaults(method)),
            false => self.printed(&setting.label, &method.label, metric),
        }
    }

    /// Whether the study has a `paper`.
    pub fn names_a_paper(&self) -> bool {
        self.paper.is_some()
    }

    /// What the paper is called in a report.
    pub fn paper(&self) -> &str {
        match &self.paper {
            Some(paper) => paper,
            None if self.values.is_empty() => paper::study().paper(),
            None => "the paper",
        }
    }

    fn printed(&self, setting: &str, method: &str, metric: Metric) -> Option<Published> {
        let name = metric.to_string();
        let place = [setting, method, &name];
        let found = self.values.binary_search_by(|row| row.labels().cmp(&place));
        let mut cell = self.values[found.ok()?].cell;
        if metric.is_proportion() && cell.se.is_none() {
            cell.se = Some((cell.value * (1.0 - cell.value) / cell.replicates as f64).sqrt());
        }
        Some(cell)
    }

    /// Why a row of the file stands for no cell of the study, if it does not.
    pub(crate) fn place_of(&self, row: &Row) -> Result<(&Setting, &Variant), String> {
        let [setting, method, _] = row.labels();
        let setting = self.setting(setting).map_err(|error| error.to_string())?;
        match self.method(method).map_err(|error| error.to_string())? {
            method if method.runs_on(setting) => Ok((setting, method)),
            method => Err(format!("`{}` does not run on `{}`", method.label, setting.label)),
        }
    }

    /// Reads the file's rows. A label may differ from the study's in its case and its spaces.
    pub(super) fn read_values(&mut self, name: &Path, bytes: &[u8]) -> Result<(), String> {
        let settings = Vec::from_iter(self.settings.iter().map(|setting| setting.label.as_str()));
        let methods = Vec::from_iter(self.methods.iter().map(|method| method.label.as_str()));
        let mut rows = BTreeMap::new();
        for Row { place: [setting, method, metric], cell } in read(name, bytes)? {
            let place = [respelt(setting, &settings), respelt(method, &methods), metric];
            if rows.insert(place.clone(), cell).is_some_and(|earlier| earlier != cell) {
                let (name, place) = (name.display(), place.join(", "));
                return Err(format!("{name} has two values for {place}; keep one"));
            }
        }
        self.values = rows.into_iter().map(|(place, cell)| Row { place, cell }).collect();
        match self.values.iter().any(|row| self.place_of(row).is_ok()) {
            true => Ok(()),
            false => {
                let why = self.values.first().and_then(|row| self.place_of(row).err());
                let why = why.unwrap_or("it has no values".into());
                Err(format!("no row of {} matches a cell of the study: {why}", name.display()))
            }
        }
    }
}

impl Row {
    pub fn labels(&self) -> [&str; 3] {
        self.place.each_ref().map(String::as_str)
    }
}

/// Every method's defaults are the SIRI paper's configuration.
fn has_its_defaults(method: &Variant) -> bool {
    static BUILT_IN: LazyLock<Catalogue> = LazyLock::new(Catalogue::built_in);
    let is_default = |(name, default, _): &(&str, _, _)| {
        method.parameters.get(*name).is_none_or(|value| value == default)
    };
    let kind = method.id.as_deref().and_then(|id| BUILT_IN.kind(id).ok());
    kind.is_some_and(|kind| kind.parameters().iter().all(is_default))
}

fn respelt(label: String, known: &[&str]) -> String {
    let bare = |text: &str| text.to_lowercase().replace(char::is_whitespace, "");
    if known.contains(&label.as_str()) {
        return label;
    }
    match Vec::from_iter(known.iter().filter(|known| bare(known) == bare(&label)))[..] {
        [only] => only.to_string(),
        _ => label,
    }
}

/// The file twice over: with `value` as it was typed, which shows its rounding, and as a number.
struct Sheet {
    typed: Table,
    numbers: Table,
}

impl Sheet {
    fn new(name: &Path, bytes: &[u8]) -> Result<Self, String> {
        let name = name.to_string_lossy();
        let read = |texts: usize| {
            let mut options = Options::default();
            (options.response, options.missing) = (ResponseColumn::None, Missing::Keep);
            (options.categories, options.exact_labels) = (true, true);
            options.factors = COLUMNS[..texts].iter().map(|&name| name.into()).collect();
            options.keep = COLUMNS[texts..].iter().map(|&name| name.into()).collect();
            siri_table::read(Source::bytes(&name, bytes), &options)
                .map_err(|error| format!("{error} (its columns must be {})", COLUMNS.join(",")))
        };
        Ok(Self { typed: read(5)?, numbers: read(4)? })
    }

    fn text(table: &Table, row: usize, name: &str) -> Option<String> {
        let column = siri_table::find_name(name, &table.names)?;
        let label = table.levels.get(&column)?.get(table.x[[row, column]] as usize)?;
        (label != siri_table::MISSING_LEVEL).then(|| label.clone())
    }

    fn number(&self, row: usize, name: &str) -> Result<Option<f64>, String> {
        let column = siri_table::find_name(name, &self.numbers.names);
        let value = match Self::text(&self.numbers, row, name) {
            // One cell that is no number makes its whole column text.
            Some(text) => {
                text.parse().map_err(|_| format!("`{name}` is `{text}`, not a number"))?
            }
            None if column.is_some_and(|at| self.numbers.levels.contains_key(&at)) => f64::NAN,
            None => column.map_or(f64::NAN, |column| self.numbers.x[[row, column]]),
        };
        Ok(value.is_finite().then_some(value))
    }

    /// None for a cell that the paper leaves blank.
    fn row(&self, row: usize) -> Result<Option<Row>, String> {
        let text = |name| Self::text(&self.typed, row, name);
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
                "{metric} is from 0 to 1, not {value}; divide a percentage by 100"
            ));
        }
        let se = self.number(row, "se")?;
        if se.is_some_and(|se| se < 0.0) {
            return Err("`se` is negative".into());
        }
        if built_in.is_some_and(Metric::is_share) && se.is_some_and(|se| se > 0.5) {
            return Err(format!("`se` is too large for {metric}; divide a percentage by 100"));
        }
        let replicates = self.number(row, "replicates")?;
        let replicates = (replicates
            .filter(|count| (1.0..=1e9).contains(count) && count.fract() == 0.0))
        .ok_or("`replicates` must be the number of replicates that the paper ran")?;
        let decimals = match decimals(&needed("value")?) {
            0 if built_in.is_some_and(Metric::is_share) => DECIMALS_OF_A_SHARE,
            decimals => decimals,
        };
        let cell =
            Published { value, se, replicates: replicates as u64, decimals, is_unpooled: false };
        Ok(Some(Row { place: [needed("setting")?, needed("method")?, metric], cell }))
    }
}

/// The place of the last digit of a number as typed: 2 for `0.50`, and 4 for `1.5e-3`.
fn decimals(typed: &str) -> i32 {
    let (digits, exponent) = typed.split_once(['e', 'E']).unwrap_or((typed, "0"));
    let fraction = digits.rsplit_once('.').map_or("", |parts| parts.1);
    let count = fraction.bytes().take_while(u8::is_ascii_digit).take(20).count() as i32;
    count.saturating_sub(exponent.parse().unwrap_or(0)).clamp(-20, 20)
}

fn read(name: &Path, bytes: &[u8]) -> Result<Vec<Row>, String> {
    let sheet = Sheet::new(name, bytes)?;
    let count = sheet.typed.x.nrows().min(sheet.numbers.x.nrows());
    if count > MAX_ROWS {
        return Err(format!("{} may have at most {MAX_ROWS} rows", name.display()));
    }
    let mut rows = Vec::new();
    for row in 0..count {
        let locate =
            |problem| format!("{}, row {} below the header: {problem}", name.display(), row + 1);
        rows.extend(sheet.row(row).map_err(locate)?);
    }
    let has_last_zero = |row| {
        let typed = Sheet::text(&sheet.typed, row, "value");
        typed.is_some_and(|typed| typed.contains('.') && typed.ends_with('0'))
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
