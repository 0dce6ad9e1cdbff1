//! The metrics that a study names, in `metrics`, its claims, its tables and its published values.

use std::collections::BTreeSet;

use super::grid::Point;
use crate::error::{KeyFault, unknown};
use crate::{Claim, Direction, Metric, Setting, Study, Variant};

impl Study {
    /// The metric of a name. [`Results::metric`](crate::Results::metric) also knows what the
    /// methods have returned.
    pub fn metric(&self, name: &str) -> Metric {
        self.meaning(name, &BTreeSet::new())
    }

    /// What a name means, given the names of the numbers that have been `returned`. The study's
    /// own meaning goes before a built-in one.
    pub(crate) fn meaning(&self, name: &str, returned: &BTreeSet<String>) -> Metric {
        let direction = self.better.get(name).copied();
        let own = || Metric::returned(name, direction.unwrap_or(Direction::Neither));
        if self.owns(name, returned) {
            return own();
        }
        match Metric::split_percentile(name) {
            Some((name, percent)) => self.meaning(name, returned).percentile(percent),
            None => Metric::built_in(name).unwrap_or_else(own),
        }
    }

    pub(crate) fn owns(&self, name: &str, returned: &BTreeSet<String>) -> bool {
        returned.contains(name) || self.better.contains_key(name) || self.derived(name).is_some()
    }

    /// Whether `metrics` names this one, or its family.
    pub fn lists(&self, metric: Metric) -> bool {
        let is_of_family = metric.percent().is_none() || Metric::PERCENTILES.contains(&metric);
        self.metrics.iter().any(|name| match name.contains(':') {
            true => *name == metric.to_string(),
            false => is_of_family && name == metric.family(),
        })
    }

    /// The claims on a cell: the study's, the scenario's and the method's.
    pub fn claims<'a>(
        &'a self,
        setting: &'a Setting,
        method: &'a Variant,
    ) -> impl Iterator<Item = &'a Claim> {
        self.expect.iter().chain(&setting.expect).chain(&method.expect)
    }

    /// The name of each metric that the study's own file of published values has.
    pub fn published_metrics(&self) -> BTreeSet<&str> {
        self.values.iter().map(|row| row.labels()[2]).collect()
    }

    /// Each name that must mean something, after the key that has it.
    fn required_metrics(&self) -> Vec<(&'static str, &str)> {
        let of_settings = self.settings.iter().flat_map(|setting| &setting.expect);
        let of_methods = self.methods.iter().flat_map(|method| &method.expect);
        let claims = self.expect.iter().chain(of_settings).chain(of_methods);
        let listed = self.metrics.iter().chain(self.tables.iter().flat_map(|table| &table.metrics));
        let in_formulas =
            self.derived.iter().flat_map(|derived| derived.compiled().ok()).flat_map(|it| it.1);
        (listed.map(|name| ("metrics", name.as_str())))
            .chain(claims.map(|claim| ("expect", claim.metric.as_str())))
            .chain(in_formulas.map(|name| ("formula", name)))
            .collect()
    }

    /// The true mean of each test row takes time, so it is found only for a study that needs it.
    pub(crate) fn needs_model_error(&self, returned: &BTreeSet<String>) -> bool {
        let names = self
            .required_metrics()
            .into_iter()
            .map(|entry| entry.1)
            .chain(self.published_metrics());
        let mut names = names.chain(self.precision.keys().map(String::as_str));
        names.any(|name| self.meaning(name, returned).base() == Metric::ModelError)
    }

    /// The names that only a program or a function can give a meaning to, each after its key.
    pub(crate) fn unexplained(&self, returned: &BTreeSet<String>) -> Vec<(&'static str, &str)> {
        let is_unexplained = |&(_, name): &(&str, &str)| match self.meaning(name, returned).base() {
            Metric::Returned(name, _) => {
                !self.owns(name, returned) && Metric::families().all(|family| family != name)
            }
            _ => false,
        };
        self.required_metrics().into_iter().filter(is_unexplained).collect()
    }

    /// Every name that has a meaning, short of a variable or a percentile.
    pub(crate) fn known_metrics<'a>(&'a self, returned: &'a BTreeSet<String>) -> Vec<&'a str> {
        let own = self.better.keys().chain(self.derived.iter().map(|derived| &derived.name));
        Metric::families().chain(own.chain(returned).map(String::as_str)).collect()
    }

    /// Only a program or a function may return numbers that the study has not heard of.
    pub(super) fn check_metrics(&self) -> Result<(), KeyFault> {
        if let Some(name) = self.better.keys().find(|name| Metric::is_reserved(name)) {
            let problem = format!(
                "`{name}` has its direction; `better` is for numbers that a method returns"
            );
            return Err(KeyFault::new("better", problem));
        }
        let none = BTreeSet::new();
        let is_closed =
            self.scorers.is_empty() && self.methods.iter().all(|method| method.command.is_none());
        match self.unexplained(&none).first() {
            Some(&(key, name)) if is_closed => {
                let problem = unknown("metric", name, self.known_metrics(&none));
                Err(KeyFault::new(key, format!("`{key}`: {problem}")))
            }
            _ => Ok(()),
        }
    }
}

impl Point {
    /// Takes `expect`, unless that is the name of something that is varied, or of a constant.
    pub fn take_claims(&mut self) -> Result<Vec<Claim>, KeyFault> {
        let constants = self.values.get("constants");
        if self.varied.contains_key("expect")
            || constants.is_some_and(|all| all.get("expect").is_some())
        {
            return Ok(Vec::new());
        }
        let texts: Vec<String> =
            match self.values.get("expect").is_some_and(|value| value.is_string()) {
                true => Vec::from_iter(self.take("expect")?),
                false => self.take("expect")?.unwrap_or_default(),
            };
        let claims = texts.iter().map(|text| text.parse::<Claim>());
        claims.collect::<Result<_, _>>().map_err(|error| KeyFault::new("expect", error.to_string()))
    }
}
