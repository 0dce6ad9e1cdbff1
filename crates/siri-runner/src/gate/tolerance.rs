//! How much worse each measure may get.

use std::str::FromStr;

use crate::Error;

/// The largest acceptable loss in some measures, written as `fp=0.1,test_mse=1%`.
///
/// A name is a metric's, such as `screened:x1`; or a family's, such as `screened`; or `failed`.
/// A percentage is of the baseline's mean.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tolerances(Vec<(String, Loss)>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Loss {
    Absolute(f64),
    Percent(f64),
}

/// Whether `name` is this measure's, or its family's.
pub(super) fn covers(name: &str, measure: &str) -> bool {
    measure.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
}

impl Tolerances {
    /// A measure's own tolerance goes before its family's.
    pub(super) fn of(&self, measure: &str, baseline: f64) -> Option<f64> {
        let covering = self.0.iter().filter(|(name, _)| covers(name, measure));
        Some(match covering.max_by_key(|(name, _)| name.len())?.1 {
            Loss::Absolute(loss) => loss,
            Loss::Percent(percent) => percent / 100.0 * baseline.abs(),
        })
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
                let (number, kind): (_, fn(f64) -> Loss) = match number.trim().strip_suffix('%') {
                    Some(percent) => (percent, Loss::Percent),
                    None => (number, Loss::Absolute),
                };
                let loss = number.trim().parse::<f64>().ok()?;
                (loss.is_finite() && loss >= 0.0).then_some((name.trim(), kind(loss)))
            });
            let Some((name, tolerance)) = parsed else {
                return Err(Error::Request(format!(
                    "`{item}` is not a metric with a loss of 0 or more, as in fp=0.1,test_mse=1%"
                )));
            };
            if all.names().any(|earlier| earlier == name) {
                return Err(Error::Request(format!("`{name}` is given twice; keep one")));
            }
            all.0.push((name.into(), tolerance));
        }
        Ok(all)
    }
}
