//! How much worse each measure may get.

use std::str::FromStr;

use crate::Error;

/// The largest acceptable loss in some measures, written as `fp=0.1,fn=0.1`.
///
/// A name is a metric's, such as `screened:x1`; or a family's, such as `screened`; or `failed`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tolerances(Vec<(String, f64)>);

/// Whether `name` is this measure's, or its family's.
pub(super) fn covers(name: &str, measure: &str) -> bool {
    measure.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
}

impl Tolerances {
    /// A measure's own tolerance goes before its family's.
    pub(super) fn of(&self, measure: &str) -> Option<f64> {
        let covering = self.0.iter().filter(|(name, _)| covers(name, measure));
        covering.max_by_key(|(name, _)| name.len()).map(|&(_, tolerance)| tolerance)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }
}

impl FromStr for Tolerances {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut all = Self::default();
        for item in text.split(',') {
            let parsed = item.split_once('=').and_then(|(name, number)| {
                let tolerance = number.trim().parse::<f64>().ok()?;
                (tolerance.is_finite() && tolerance >= 0.0).then_some((name.trim(), tolerance))
            });
            let Some((name, tolerance)) = parsed else {
                return Err(Error::Request(format!(
                    "`{item}` is not a metric with a tolerance of 0 or more, as in fp=0.1,fn=0.1"
                )));
            };
            if all.names().any(|earlier| earlier == name) {
                return Err(Error::Request(format!("`{name}` has two tolerances; keep one")));
            }
            all.0.push((name.into(), tolerance));
        }
        Ok(all)
    }
}
