//! A bound on the mean of a metric, such as `fdp <= 0.1`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Metric};

/// A bound on the mean of a metric.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub struct Claim {
    /// The metric's name.
    pub metric: String,
    /// Which side of the value the mean must be on.
    pub bound: Bound,
    /// The value, which the mean may equal.
    pub value: f64,
}

/// The side of a value that a claim allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// `<=`
    AtMost,
    /// `>=`
    AtLeast,
}

/// A mean is known only to Monte Carlo error, so `<` says the same as `<=`.
const SIGNS: [(&str, Bound); 6] = [
    ("<=", Bound::AtMost),
    (">=", Bound::AtLeast),
    ("≤", Bound::AtMost),
    ("≥", Bound::AtLeast),
    ("<", Bound::AtMost),
    (">", Bound::AtLeast),
];

impl Claim {
    /// How far a mean is on the wrong side of the bound. It is negative on the right side.
    pub fn excess(&self, mean: f64) -> f64 {
        match self.bound {
            Bound::AtMost => mean - self.value,
            Bound::AtLeast => self.value - mean,
        }
    }
}

impl FromStr for Claim {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let split = |&(sign, bound): &(&str, Bound)| Some((text.split_once(sign)?, bound));
        let claim = SIGNS.iter().find_map(split).and_then(|((metric, value), bound)| {
            let value = value.trim().parse().ok().filter(|value: &f64| value.is_finite())?;
            let metric = metric.trim();
            let is_name = !metric.is_empty() && !metric.contains(['<', '>', '=', '≤', '≥']);
            is_name.then(|| Self { metric: metric.into(), bound, value })
        });
        let is_share = |own: &Self| Metric::built_in(&own.metric).is_some_and(Metric::is_share);
        if claim
            .as_ref()
            .is_some_and(|own| is_share(own) && own.value > 1.0 && own.excess(1.0) < 0.0)
        {
            return Err(Error::Request(format!(
                "`{text}` can never fail, since that metric is from 0 to 1; divide a percentage by 100"
            )));
        }
        claim.ok_or_else(|| {
            Error::Request(format!(
                "`{text}` is not a claim; write a metric, <= or >=, and a number, as in \"fdp <= 0.1\""
            ))
        })
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sign = if self.bound == Bound::AtMost { "<=" } else { ">=" };
        write!(f, "{} {sign} {}", self.metric, self.value)
    }
}

impl TryFrom<String> for Claim {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Claim> for String {
    fn from(claim: Claim) -> Self {
        claim.to_string()
    }
}

#[test]
fn a_claim_is_one_metric_one_sign_and_one_finite_number() {
    let claim: Claim = " found:x1≥8e-1".parse().unwrap();
    assert_eq!(claim.to_string(), "found:x1 >= 0.8");
    assert!(claim.excess(0.7) > 0.0 && claim.excess(0.9) < 0.0);
    for text in ["fdp", "fdp = 0.1", "<= 1", "fdp <= nan", "0 < fdp <= 1", "fdp => 1", "fp <= fn"] {
        assert!(text.parse::<Claim>().is_err(), "{text}");
    }
    assert!("fdp <= 5".parse::<Claim>().is_err() && "fp <= 5".parse::<Claim>().is_ok());
}
