//! The paper's printed values, and the verdict on ours.

use std::fmt;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::{Metric, Parameters, Registry, Setting, Study, Variant};

/// The paper's means are over this many replicates.
const PUBLISHED_REPLICATES: f64 = 100.0;
/// Half the last printed digit.
const ROUNDING: f64 = 0.005;
const SMALLEST_ERROR: f64 = 0.01;
const AGREEMENT: f64 = 3.0;

/// One printed cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Published {
    /// The mean.
    pub value: f64,
    /// Its printed standard error or, for a proportion, the binomial one. Times have none.
    pub se: Option<f64>,
}

/// How our mean stands to the printed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Within three joint standard errors.
    Agrees,
    /// Beyond them, in our favour.
    Better,
    /// Beyond them, against us.
    Worse,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Agrees => "agrees",
            Self::Better => "better",
            Self::Worse => "worse",
        })
    }
}

#[derive(Deserialize)]
struct Row {
    table: u8,
    scenario: String,
    n: usize,
    p: usize,
    rho: f64,
    method: String,
    metric: String,
    value: f64,
    se: Option<f64>,
}

/// Each printed setting, with its cells.
static TABLES: LazyLock<Vec<(Setting, Vec<Row>)>> = LazyLock::new(|| {
    let mut tables: Vec<(Setting, Vec<Row>)> = Vec::new();
    for row in csv::Reader::from_reader(siri_scenarios::PUBLISHED.as_bytes()).deserialize() {
        let row: Row = row.expect("the shipped values are tested");
        if !crate::paper::SIMULATED.contains(&row.table) {
            continue;
        }
        let same = |other: &Row| {
            (&other.scenario, other.n, other.p, other.rho) == (&row.scenario, row.n, row.p, row.rho)
        };
        match tables.iter_mut().find(|(_, rows)| same(&rows[0])) {
            Some((_, rows)) => rows.push(row),
            None => {
                let keys = Parameters::from_iter([
                    ("n".into(), row.n.into()),
                    ("p".into(), row.p.into()),
                    ("rho".into(), row.rho.into()),
                ]);
                tables.push((
                    Setting::built_in(&row.scenario, &keys).expect("the shipped values are tested"),
                    vec![row],
                ));
            }
        }
    }
    tables
});

/// Every method's defaults are the paper's configuration.
fn is_as_printed(method: &Variant) -> bool {
    static BUILT_IN: LazyLock<Registry> = LazyLock::new(Registry::built_in);
    let kind = method.id.as_deref().and_then(|id| BUILT_IN.kind(id).ok());
    kind.is_some_and(|kind| {
        let is_default = |(name, default, _): &(&str, _, _)| {
            method.parameters.get(*name).is_none_or(|value| value == default)
        };
        kind.parameters().iter().all(is_default)
    })
}

impl Published {
    /// The cell printed for this problem and this method's id, whatever its label or parameters.
    pub fn find(setting: &Setting, method: &Variant, metric: Metric) -> Option<Self> {
        let id = method.id.as_deref()?;
        Self::all(setting, metric).into_iter().find(|cell| cell.0 == id).map(|cell| cell.1)
    }

    /// The same, but only for the paper's own parameters, unless the study asks for more.
    pub(crate) fn shown(
        study: &Study,
        setting: &Setting,
        method: &Variant,
        metric: Metric,
    ) -> Option<Self> {
        Self::find(setting, method, metric).filter(|_| study.published || is_as_printed(method))
    }

    /// Each method's printed cell for this problem.
    pub fn all(setting: &Setting, metric: Metric) -> Vec<(&'static str, Self)> {
        let Some((_, rows)) = TABLES.iter().find(|(printed, _)| printed.is_same_problem(setting))
        else {
            return Vec::new();
        };
        let name = metric.to_string();
        let cell = |row: &'static Row| {
            let binomial = || (row.value * (1.0 - row.value) / PUBLISHED_REPLICATES).sqrt();
            let se = row.se.or(matches!(metric, Metric::Screened(_)).then(binomial));
            (row.method.as_str(), Self { value: row.value, se })
        };
        rows.iter().filter(|row| row.metric == name).map(cell).collect()
    }

    /// The verdict on a mean of so many replicates with this standard deviation. Times get none.
    pub fn verdict(
        &self,
        metric: Metric,
        mean: f64,
        deviation: f64,
        replicates: usize,
    ) -> Option<Verdict> {
        let theirs = self.se?.max(deviation / PUBLISHED_REPLICATES.sqrt());
        let error =
            (deviation.powi(2) / replicates as f64 + theirs.powi(2)).sqrt().max(SMALLEST_ERROR);
        Some(match ((mean - self.value).abs() - ROUNDING) / error {
            ..=AGREEMENT => Verdict::Agrees,
            _ if (mean > self.value) == metric.higher_is_better() => Verdict::Better,
            _ => Verdict::Worse,
        })
    }
}
