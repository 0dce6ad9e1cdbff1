//! The values that a paper prints, as a study's `published` names them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use siri_methods::Catalogue;

use super::paper;
use crate::{Metric, Setting, Study, Variant};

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

    /// Takes the rows of the file `name`. A label may differ from the study's in its case and its spaces.
    pub(super) fn set_values(&mut self, name: &Path, typed: Vec<Row>) -> Result<(), String> {
        let settings = Vec::from_iter(self.settings.iter().map(|setting| setting.label.as_str()));
        let methods = Vec::from_iter(self.methods.iter().map(|method| method.label.as_str()));
        let mut rows = BTreeMap::new();
        for Row { place: [setting, method, metric], cell } in typed {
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
