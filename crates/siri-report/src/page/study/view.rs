//! The part of a study that a page plots.

use siri_runner::{Metric, Results, Setting, SummaryRow, Variant};

use crate::plot::{Mark, place_of};

/// A page holds no more than these, so that it stays small enough to open and to send.
pub const MOST_SETTINGS: usize = 48;
pub const MOST_METHODS: usize = 24;
pub const MOST_VARIABLES: usize = 12;

/// The settings and methods that are plotted.
pub struct View<'a> {
    pub results: &'a Results,
    pub settings: Vec<&'a Setting>,
    pub methods: Vec<(&'a Variant, Mark)>,
}

impl<'a> View<'a> {
    pub fn new(results: &'a Results, settings: Vec<&'a Setting>) -> Self {
        let runs = |method: &&Variant| settings.iter().any(|setting| method.runs_on(setting));
        let methods: Vec<&Variant> = results.study().methods.iter().filter(runs).collect();
        let mut names = Vec::new();
        let families: Vec<usize> =
            methods.iter().map(|method| place_of(&mut names, &method.name)).collect();
        // The variants of one method share a colour, while shapes can still tell them apart.
        let by_family = names.len() > 1 && methods.len() <= Mark::SHAPES;
        let mark = |place: usize| {
            Mark::nth(place).in_colour_of(Mark::nth(if by_family {
                families[place]
            } else {
                place
            }))
        };
        Self { results, settings, methods: methods.into_iter().zip((0..).map(mark)).collect() }
    }

    pub fn legend(&self) -> impl Iterator<Item = (&'a str, Mark)> {
        self.methods.iter().map(|&(method, mark)| (method.label.as_str(), mark))
    }

    pub fn variants(&self) -> Vec<&'a Variant> {
        self.methods.iter().map(|method| method.0).collect()
    }

    pub fn mean(&self, setting: &Setting, method: &Variant, metric: Metric) -> Option<Mean> {
        Mean::of(&self.results.summarize(setting, method, metric))
    }
}

/// A mean with Student's 95% interval, which is a point if there is one replicate.
#[derive(Clone, Copy)]
pub struct Mean {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Mean {
    /// No metric is negative, so the interval stops at zero.
    pub fn of(row: &SummaryRow) -> Option<Self> {
        let quantile =
            || siri_math::distribution::student_upper_quantile(0.025, row.replicates as f64 - 1.0);
        let (value, reach) = (row.mean?, row.se.map_or(0.0, |se| se * quantile()));
        Some(Self { value, low: (value - reach).max(0.0), high: value + reach })
    }
}
