//! The value of a key at which each method meets a target.

use serde_json::json;
use siri_runner::{Results, Solution, Solved};

use super::{Part, Told};
use crate::Table;
use crate::frame::Frame;
use crate::page::study::view::{MOST_SETTINGS, axis, mean};
use crate::plot::{Axis, BLUE, Figure, Mark, Panel};
use crate::words::{ABSENT, count, significant};

fn remark(solved: &Solved, solution: &Solution) -> String {
    let (low, high) = solved.between;
    let own = match (solution.value, solution.is_met) {
        _ if !solution.is_scored => "most fits have no score".into(),
        (Some(_), _) if solution.is_met_above => "met from there up".into(),
        (Some(_), _) => "met up to there".into(),
        (None, true) if solution.is_met_above => format!("out of range: met already at {low}"),
        (None, true) => format!("out of range: still met at {high}"),
        (None, false) => format!("out of range: not met from {low} to {high}"),
    };
    match (solution.is_monotone, solution.value) {
        (true, _) => own,
        (false, Some(_)) => "the curve is not monotone, and this is its first crossing".into(),
        (false, None) => "the curve is not monotone, and no crossing was found".into(),
    }
}

pub fn tell(results: &Results, solved: &Solved) -> Told {
    let Solved { key, target, between: (low, high), .. } = solved;
    let mut table = Table::new("")
        .left("Setting")
        .left("Method")
        .right(key)
        .right("95% interval")
        .left("Target");
    let mut frame = Frame::new("setting,method,value,lower,upper,met_above,monotone,remark");
    for solution in &solved.solutions {
        let Solution { setting, method, value, lower, upper, .. } = solution;
        let interval = match (lower, upper) {
            _ if value.is_none() => ABSENT.into(),
            (Some(lower), Some(upper)) => format!("{lower} to {upper}"),
            (Some(lower), None) => format!("over {lower}"),
            (None, Some(upper)) => format!("under {upper}"),
            (None, None) => "the whole range".into(),
        };
        let (shown, remark) =
            (value.map_or(ABSENT.into(), |value| value.to_string()), remark(solved, solution));
        table.row([setting, method, &shown, &interval, &remark]);
        let [value, lower, upper] = [value, lower, upper].map(|number| match *number {
            Some(whole) if whole.fract() == 0.0 && whole.abs() < 1e15 => json!(whole as i64),
            other => json!(other),
        });
        frame.push(json!([
            setting,
            method,
            value,
            lower,
            upper,
            solution.is_met_above,
            solution.is_monotone,
            remark
        ]));
    }
    table.note(format!(
        "The search from {low} to {high} took {}. An interval assumes only that the curve is \
         monotone; more replicates narrow it.",
        count(solved.fits, "fit")
    ));
    let panels =
        solved.solutions.iter().take(MOST_SETTINGS).filter_map(|one| panel(results, solved, one));
    let explanation = "The mean at each value that was tried, with its 95% interval. The dashed lines are the target and the solution.";
    let parts = vec![
        Part::Table(table),
        Part::Figure("Curves".into(), explanation.into(), Figure::of(panels)),
    ];
    let fields = vec![
        ("key", json!(key)),
        ("target", json!(target)),
        ("fits", solved.fits.into()),
        ("solutions", frame.objects()),
    ];
    Told { title: format!("the {key} at which {target}"), parts, frame, fields }
}

fn panel(results: &Results, solved: &Solved, solution: &Solution) -> Option<Panel> {
    let (study, metric) =
        (results.study(), results.chosen_metric(Some(&solved.target.metric)).ok()?);
    let method = study.method(&solution.method).ok().filter(|_| solution.is_scored)?;
    let point = |(value, label): &(f64, String)| {
        Some((*value, mean(&results.summarize(study.setting(label).ok()?, method, metric))?))
    };
    let (values, mut means): (Vec<_>, Vec<_>) = solution.tried.iter().filter_map(point).unzip();
    means.push(solved.target.value.into());
    let title = format!("{}: {}", solution.setting, solution.method);
    let mut panel =
        Panel::new(title, Axis::of_parameter(&solved.key, &values), axis(metric, &means));
    panel.level_guide(solved.target.value);
    solution.value.into_iter().for_each(|value| panel.upright_guide(value));
    for (value, mean) in values.into_iter().zip(means) {
        panel.estimate(&method.label, (value.into(), mean), BLUE);
        let about = format!("{}={value}: {}", solved.key, significant(mean.value));
        panel.point((value, mean.value), Mark::nth(0), &about);
    }
    Some(panel)
}
