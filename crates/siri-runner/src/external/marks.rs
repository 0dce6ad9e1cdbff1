//! What a function or a program can be told of the data, besides X and y.

use serde::{Deserialize, Serialize};
use siri_core::Data;

/// One such thing, by the name of its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mark {
    Categories,
    Given,
    Validation,
    Groups,
    Event,
}

impl Mark {
    pub fn name(self) -> &'static str {
        match self {
            Self::Categories => "categories",
            Self::Given => "given",
            Self::Validation => "validation",
            Self::Groups => "groups",
            Self::Event => "event",
        }
    }

    /// Those that these data have.
    pub fn of(data: &Data) -> Vec<Self> {
        let all = [
            (Self::Categories, !data.factors().is_empty()),
            (Self::Given, !data.given().is_empty()),
            (Self::Validation, data.validation().is_some()),
            (Self::Groups, data.groups().is_some()),
            (Self::Event, data.events().is_some()),
        ];
        all.into_iter().filter_map(|(mark, is_there)| is_there.then_some(mark)).collect()
    }

    /// The `marks` that a method should allow for, but does not read. Censored times taken for
    /// observed ones would give a wrong answer, and not merely a worse one.
    pub fn ignored(marks: &[Self], reads: &[Self], cure: &str) -> Result<Vec<Self>, String> {
        let is_ignored = |mark: &Self| *mark != Self::Validation && !reads.contains(mark);
        let ignored = Vec::from_iter(marks.iter().copied().filter(is_ignored));
        match ignored.contains(&Self::Event) {
            true => Err(format!("cannot be told which times are censored; {cure}")),
            false => Ok(ignored),
        }
    }
}
