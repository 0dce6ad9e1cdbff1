//! The winner of a race.

use serde_json::{Value, json};
use siri_runner::{Measured, Requirement, Results, Setting, Tuned};

use super::{Part, Told};
use crate::Table;
use crate::frame::Frame;
use crate::metrics::{heading, printer};
use crate::ranking::{basis, between, listed};
use crate::words::{ABSENT, count, significant, thousands};

pub fn tell(results: &Results, tuned: &Tuned) -> Told {
    let mut parts = match &tuned.best {
        Some((label, fresh)) => winner(results, tuned, label, fresh),
        None => vec![Part::Line("No method is left. The table says why each was dropped.".into())],
    };
    parts.push(Part::Table(race(results, tuned)));
    let mut frame = Frame::new("method,best,contender,replicates,race_mean,mean,se,dropped");
    for raced in &tuned.methods {
        let fresh = tuned.best.as_ref().filter(|best| best.0 == raced.method).map(|best| best.1);
        frame.push(json!([
            raced.method,
            fresh.is_some(),
            raced.dropped.is_none(),
            raced.replicates,
            raced.mean,
            fresh.map(|fresh| fresh.mean),
            fresh.and_then(|fresh| fresh.se),
            raced.dropped,
        ]));
    }
    let fresh = tuned.best.as_ref().map(|best| best.1);
    let contenders = tuned.methods.iter().filter(|raced| raced.dropped.is_none());
    let gain = |(label, gain): &(String, Measured)| with_fields(json!({"over": label}), gain);
    let requirement = |one: &Requirement| {
        let own = json!({"claim": one.claim, "setting": one.setting, "holds": one.holds});
        with_fields(own, &one.measured)
    };
    let fields = vec![
        ("metric", tuned.metric.to_string().into()),
        ("relative", tuned.is_relative.into()),
        ("best", json!(tuned.best.as_ref().map(|best| &best.0))),
        ("mean", json!(fresh.map(|fresh| fresh.mean))),
        ("se", json!(fresh.and_then(|fresh| fresh.se))),
        ("section", json!(fresh.map(|_| &tuned.section))),
        ("gain", json!(tuned.gain.as_ref().map(gain))),
        ("requirements", tuned.requirements.iter().map(requirement).collect()),
        ("contenders", contenders.map(|raced| &*raced.method).collect()),
        ("fits", tuned.fits.into()),
        ("full_fits", tuned.full_fits.into()),
        ("race", frame.objects()),
    ];
    Told { title: format!("the best method on {}", heading(tuned.metric)), parts, frame, fields }
}

/// An object with a measurement's fields added.
pub fn with_fields(mut object: Value, measured: &Measured) -> Value {
    object["mean"] = measured.mean.into();
    object["se"] = measured.se.into();
    object["lower"] = measured.interval.map(|ends| ends.0).into();
    object["upper"] = measured.interval.map(|ends| ends.1).into();
    object["replicates"] = measured.replicates.into();
    object
}

/// A mean with its interval.
pub fn in_words(print: impl Fn(f64) -> String + Copy, measured: &Measured) -> String {
    format!("{} (95% interval {})", print(measured.mean), between(print, measured.interval))
}

fn winner(results: &Results, tuned: &Tuned, label: &str, fresh: &Measured) -> Vec<Part> {
    let print = printer(tuned.metric, fresh.mean);
    let mut line = format!(
        "On {} that took no part in choosing it, its {} is {}.",
        count(fresh.replicates, "replicate"),
        heading(tuned.metric),
        in_words(print, fresh)
    );
    match &tuned.gain {
        Some((baseline, _)) if baseline == label => {
            line += " It is itself the baseline, so it has no gain."
        }
        Some((baseline, gain)) => {
            line += &format!(" Its gain over {baseline} is {}.", in_words(print, gain))
        }
        None => {}
    }
    if results.study().settings.iter().any(Setting::is_resampled) {
        line +=
            " Fresh splits of a real table reuse its rows, so this may still flatter the winner.";
    }
    let rivals = match tuned.methods.iter().filter(|raced| raced.dropped.is_none()).count() - 1 {
        0 => "Every other method was dropped.".into(),
        rivals => format!("{} could not be told from it.", count(rivals, "other method")),
    };
    let mut parts = vec![
        Part::Line(format!("Best: {label}. {rivals}")),
        Part::Code(tuned.section.clone()),
        Part::Line(line),
    ];
    for Requirement { claim, setting, measured, holds, .. } in &tuned.requirements {
        let standing = match holds {
            Some(true) => "is shown to hold",
            Some(false) => "is BROKEN",
            None => "is undecided",
        };
        let worst = in_words(significant, measured);
        parts.push(Part::Line(format!(
            "There, {claim} {standing}. Its worst setting is {setting}, with {worst}."
        )));
    }
    parts
}

fn race(results: &Results, tuned: &Tuned) -> Table {
    let mut table =
        Table::new("The race").left("Method").right("Replicates").right("Mean").left("Dropped");
    let shown = listed(tuned.methods.len(), false);
    for raced in &tuned.methods[..shown] {
        let mean = raced.mean.map_or(ABSENT.into(), |mean| printer(tuned.metric, mean)(mean));
        let dropped = raced.dropped.clone().unwrap_or_default();
        table.row([raced.method.clone(), thousands(raced.replicates), mean, dropped]);
    }
    let basis = basis(tuned.metric, results.study().settings.len(), tuned.is_relative);
    table.note(format!("{basis} These means flatter the methods that lasted."));
    if shown < tuned.methods.len() {
        table.note(format!(
            "Shown: {shown} of {} methods. CSV and JSON have them all.",
            tuned.methods.len()
        ));
    }
    table.note(format!(
        "It took {}, {:.1}% of the whole study's {}.",
        count(tuned.fits, "fit"),
        100.0 * tuned.fits as f64 / tuned.full_fits as f64,
        thousands(tuned.full_fits)
    ));
    table
}
