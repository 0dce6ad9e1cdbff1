//! The part of a study that a page plots.

use siri_runner::{Metric, Parameters, Results, Setting, SummaryRow, Variant};

use crate::metrics::{heading, plotted};
use crate::plot::{Axis, Mark, Mean, Scale, extremes, place_of};

/// A page holds no more than these, so that it stays small enough to open and to send.
pub const MOST_SETTINGS: usize = 48;
pub const MOST_METHODS: usize = 24;
pub const MOST_VARIABLES: usize = 12;
/// A time axis spans at least this factor, so that a small gap looks small.
const LEAST_SPAN_OF_TIMES: f64 = 4.0;

/// The settings and methods that are plotted.
pub struct View<'a> {
    pub results: &'a Results,
    pub settings: Vec<&'a Setting>,
    pub methods: Vec<(&'a Variant, Mark)>,
    /// The metrics to plot, for each setting.
    metrics: Vec<Vec<Metric>>,
}

impl<'a> View<'a> {
    pub fn new(results: &'a Results, settings: Vec<&'a Setting>) -> Self {
        let runs = |method: &&Variant| {
            settings.iter().any(|setting| results.study().planned(setting, method) > 0)
        };
        let methods: Vec<&Variant> = results.study().methods.iter().filter(runs).collect();
        let metrics = settings.iter().map(|setting| plotted(results, setting)).collect();
        let marks = marks(&methods);
        Self { results, settings, methods: methods.into_iter().zip(marks).collect(), metrics }
    }

    /// Each metric that some setting plots.
    pub fn plotted(&self) -> Vec<Metric> {
        let mut all = Vec::new();
        self.metrics.iter().flatten().for_each(|&metric| _ = place_of(&mut all, metric));
        all
    }

    pub fn settings_plotting(&self, metric: Metric) -> impl Iterator<Item = &'a Setting> {
        let all = self.settings.iter().zip(&self.metrics);
        all.filter(move |(_, metrics)| metrics.contains(&metric)).map(|(&setting, _)| setting)
    }

    /// The first metric that a setting plots.
    pub fn headline(&self, setting: &Setting) -> Option<Metric> {
        let place = self.settings.iter().position(|other| other.label == setting.label)?;
        self.metrics[place].first().copied()
    }

    /// Names the methods whose predictions are a refit's, in a figure of this metric.
    pub fn refit_note(&self, metric: impl Fn(&Setting) -> Option<Metric>) -> String {
        let is_refit = |method: &&Variant| {
            let refit =
                |&setting| Some(self.results.summarize(setting, method, metric(setting)?).refit);
            self.settings.iter().filter_map(refit).any(|count| count > 0)
        };
        let labels: Vec<&str> =
            self.variants().into_iter().filter(is_refit).map(|method| &*method.label).collect();
        match labels.is_empty() {
            true => String::new(),
            false => format!("Predictions are by a ridge refit for {}.", labels.join(", ")),
        }
    }

    pub fn legend(&self) -> impl Iterator<Item = (&'a str, Mark)> {
        self.methods.iter().map(|&(method, mark)| (method.label.as_str(), mark))
    }

    pub fn variants(&self) -> Vec<&'a Variant> {
        self.methods.iter().map(|method| method.0).collect()
    }

    pub fn mean(&self, setting: &Setting, method: &Variant, metric: Metric) -> Option<Mean> {
        mean(&self.results.summarize(setting, method, metric))
    }
}

/// The variants of one method share a colour, and those with the same varied values share a shape,
/// filled for one method and open for the next. Where the shapes would run out, all differ instead.
fn marks(methods: &[&Variant]) -> Vec<Mark> {
    let (mut names, mut varied_names, mut shapes) = (Vec::new(), Vec::new(), Vec::new());
    let mark = |method: &&Variant| {
        let colour = Mark::nth(place_of(&mut names, method.name.clone()));
        let is_varied = !method.varied.is_empty();
        let values = if is_varied {
            method.label.strip_prefix(&method.name).unwrap_or_default()
        } else {
            &method.label
        };
        let mark = Mark::nth(place_of(&mut shapes, values.to_owned())).in_colour_of(colour);
        let is_second = is_varied && place_of(&mut varied_names, method.name.clone()) % 2 == 1;
        if is_second { mark.inverted() } else { mark }
    };
    let marks: Vec<Mark> = methods.iter().map(mark).collect();
    let are_distinct = (0..marks.len()).all(|place| !marks[..place].contains(&marks[place]));
    if names.len() > 1 && are_distinct {
        marks
    } else {
        (0..methods.len()).map(Mark::nth).collect()
    }
}

/// Names the row of a design that a setting is in: everything but its last varied key.
pub fn design_row(scenario: &str, varied: &Parameters) -> String {
    let outer = varied.values().take(varied.len().saturating_sub(1));
    if varied.is_empty() {
        String::new()
    } else {
        outer.fold(scenario.into(), |row, value| format!("{row} {value}"))
    }
}

/// Whether settings have a metric on one scale, so that their panels can share an axis.
pub fn is_comparable(metric: Metric) -> bool {
    !metric.is_in_own_units()
}

/// A mean with Student's 95% interval, which stops where the metric's range does.
pub fn mean(row: &SummaryRow) -> Option<Mean> {
    let quantile =
        || siri_math::distribution::student_upper_quantile(0.025, row.replicates as f64 - 1.0);
    let (value, reach) = (row.mean?, row.se.map_or(0.0, |se| se * quantile()));
    let (least, most) = match row.metric.base() {
        Metric::Returned(..) | Metric::Bias(_) => (f64::NEG_INFINITY, f64::INFINITY),
        Metric::Stability => (-1.0, 1.0),
        // The interval of the logarithm, since the axis has no zero.
        Metric::Seconds if value > 0.0 => {
            let factor = (reach / value).exp();
            return Some(Mean { value, low: value / factor, high: value * factor });
        }
        metric => (0.0, if metric.is_share() { 1.0 } else { f64::INFINITY }),
    };
    Some(Mean { value, low: (value - reach).max(least), high: (value + reach).min(most) })
}

/// An axis that holds these means of a metric, with their intervals.
pub fn axis(metric: Metric, means: &[Mean]) -> Axis {
    use Metric::*;
    let (name, ends) = (heading(metric), means.iter().flat_map(|mean| [mean.low, mean.high]));
    match metric {
        Seconds => {
            let (low, high) = extremes(ends.filter(|&end| end > 0.0)).unwrap_or((1.0, 1.0));
            let room = (LEAST_SPAN_OF_TIMES * low / high).max(1.0).sqrt();
            Axis::new("Seconds (log scale)", Scale::Log, [low / room, high * room])
        }
        FalsePositives | FalseNegatives | Errors | Size | Decoys | FalseSignals | Candidates
        | MinModelSize => Axis::new(format!("{name} (square-root scale)"), Scale::Root, ends),
        TestError | FalseDiscoveryProportion => {
            Axis::new(name, Scale::Linear, ends.chain([0.0, 0.1]))
        }
        _ if metric.is_share() || metric == Stability => {
            Axis::new(name, Scale::Linear, ends.chain([0.0, 1.0]))
        }
        _ => Axis::new(name, Scale::Linear, ends),
    }
}
