//! Which metrics a report shows, and how each is named and printed.

use siri_runner::{Metric, Results, Setting};

use crate::plot::place_of;
use crate::words::decimal;

pub const REFIT_MARK: &str = "*";
pub const REFIT_NOTE: &str = "* A method with no model of its own predicts by a ridge refit on the variables that it selected.";
pub const OVERLAP_NOTE: &str = "The splits of a real table overlap, and their standard errors and intervals allow for that (Nadeau and Bengio, 2003).";

/// A metric as a column or row heading.
pub fn heading(metric: Metric) -> String {
    match metric {
        Metric::FalsePositives => "FP".into(),
        Metric::FalseNegatives => "FN".into(),
        Metric::Errors => "FP + FN".into(),
        Metric::FalseDiscoveryProportion => "FDP".into(),
        Metric::F1 => "F1".into(),
        Metric::TestMse => "test MSE".into(),
        Metric::TestMae => "test MAE".into(),
        Metric::TruePositives => "TP".into(),
        Metric::Returned(name, _) => name.into(),
        Metric::Percentile(base, percent) => format!("{} q{percent}", heading(*base)),
        other => other.to_string().replace([':', '_'], " "),
    }
}

/// The headings of columns side by side, less the family if they share it.
pub fn headings(metrics: &[Metric]) -> Vec<String> {
    let is_one_family = metrics.windows(2).all(|pair| pair[0].family() == pair[1].family());
    let name = |&metric: &Metric| match (metric.variable(), metric.percent()) {
        (Some(variable), None) if is_one_family => format!("x{variable}"),
        (None, Some(percent)) if is_one_family => format!("{percent}%"),
        _ => heading(metric),
    };
    metrics.iter().map(name).collect()
}

/// The title of a family's table. `top` says how far down a ranking counts as screened.
pub fn title(metric: Metric, top: &str) -> String {
    let share =
        |what: &str| format!("Share of replicates with {what} in the top {top} of the ranking");
    String::from(match metric {
        Metric::FalsePositives => "False positives (FP)",
        Metric::FalseNegatives => "False negatives (FN)",
        Metric::Errors => "False positives plus false negatives",
        Metric::Exact => "Share of replicates with exactly the true variables",
        Metric::Size => "Variables selected",
        Metric::FalseDiscoveryProportion => {
            "False discovery rate: the mean share of false variables among those selected (FDP)"
        }
        Metric::Power => "Power: the share of the true variables selected",
        Metric::F1 => "F1: 2 TP / (2 TP + FP + FN)",
        Metric::Found(_) => "Share of replicates in which a true variable was selected",
        Metric::Screened(_) => return share("a true variable"),
        Metric::AllScreened => return share("every true variable"),
        Metric::MinModelSize => "Minimum model size: the rank of the last true variable",
        Metric::TestMse => "Mean squared error on the test rows",
        Metric::TestMae => "Mean absolute error on the test rows",
        Metric::TestError => "Share of the test rows given the wrong class",
        Metric::RelativeTestError => {
            "Relative test error: the mean squared error over the variance of the noise"
        }
        Metric::Covered => "Share of the true variables among the candidates of some signal",
        Metric::FalseSignals => "Signals with no true candidate",
        Metric::Candidates => "Candidates in a signal",
        Metric::Decoys => "Decoys selected",
        Metric::Stability => "Stability of the selection, from 0 by chance to 1",
        Metric::TruePositives => "True variables selected (TP)",
        Metric::AllSelected => "Share of replicates in which every true variable was selected",
        Metric::AnyFalse => "Share of replicates in which any false variable was selected",
        Metric::ModelError => {
            "Model error: the mean squared distance from the true mean, on the test rows"
        }
        Metric::L2Error => "Distance from the true coefficients",
        Metric::Bias(_) => "Bias: a coefficient less the true one",
        Metric::Coverage(_) => {
            "Share of replicates in which the interval holds the true coefficient"
        }
        Metric::InteractionFp => "Pairs wrongly named as interacting",
        Metric::MainFp => "Variables wrongly given a term of their own",
        Metric::MainFn => "True terms of one variable missed",
        Metric::Concordance => "Concordance of the predicted risks with the test rows' times",
        Metric::InteractionFn => "Interacting pairs missed",
        Metric::MinModelSizePercentile(_) => "Percentiles of the minimum model size",
        Metric::Percentile(base, _) => return format!("Percentiles of {}", heading(*base)),
        other => return format!("{}, as the methods return it", heading(other)),
    })
}

/// Prints values of a metric that are about as large as `size`. Counts and shares get the paper's
/// two decimals, and a metric on the data's own scale gets three significant digits.
pub fn printer(metric: Metric, size: f64) -> impl Fn(f64) -> String + Copy {
    let is_scaled = metric.is_of_predictions()
        || matches!(metric.base(), Metric::Returned(..) | Metric::L2Error | Metric::Bias(_));
    move |value| match size.abs() {
        _ if matches!(metric, Metric::MinModelSizePercentile(_)) => format!("{value:.0}"),
        _ if metric.base() == Metric::TestError => format!("{value:.3}"),
        size if !is_scaled || size == 0.0 => decimal(value),
        size if !(1e-4..1e7).contains(&size) => format!("{value:.2e}"),
        size => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
    }
}

/// The metrics that some method has in a setting.
pub fn measured(results: &Results, setting: &Setting) -> Vec<Metric> {
    let mut all = Vec::new();
    for method in
        results.study().methods.iter().filter(|method| results.study().planned(setting, method) > 0)
    {
        let mut own = results.metrics(setting, method);
        // One method usually has them all, and there may be thousands.
        if own != all {
            own.drain(..).for_each(|metric| _ = place_of(&mut all, metric));
        }
    }
    all
}

/// The one error of prediction that suits a setting, among the metrics that it has.
pub fn test_metric(measured: &[Metric], setting: &Setting) -> Option<Metric> {
    let numeric = if setting.data.is_some() { Metric::TestMae } else { Metric::TestMse };
    [Metric::Concordance, Metric::TestError, Metric::RelativeTestError, numeric]
        .into_iter()
        .find(|metric| measured.contains(metric))
}

/// The metrics to plot for a setting: those of the study's list that are one number, or else the
/// errors of selection and of prediction.
pub fn plotted(results: &Results, setting: &Setting) -> Vec<Metric> {
    let measured = measured(results, setting);
    let single =
        |name: &String| measured.iter().copied().find(|metric| metric.to_string() == *name);
    let listed: Vec<Metric> = results.study().metrics.iter().filter_map(single).collect();
    if !listed.is_empty() {
        return listed;
    }
    let usual = [setting.has_truth().then_some(Metric::Errors), test_metric(&measured, setting)];
    usual.into_iter().flatten().collect()
}
