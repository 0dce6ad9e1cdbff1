//! What an exploration found, and what it may have missed.

use serde_json::{Value, json};
use siri_runner::{Breach, Explored, Searched, show_value};

use super::tune::{in_words, with_fields};
use super::{Part, Told};
use crate::Table;
use crate::frame::Frame;
use crate::plot::{
    Axis, BLUE, Figure, Mark, Panel, Scale, Shape, VERMILION, axis_of_names, place_of,
};
use crate::words::{ABSENT, count, significant, thousands};

const MOST_FIGURES: usize = 24;
const FOUND: Mark = Mark::filled(VERMILION, Shape::Diamond);

pub fn tell(explored: &Explored) -> Told {
    let breach_of = |search: usize| explored.found.iter().find(|breach| breach.search == search);
    let mut parts = Vec::new();
    let mut frame =
        Frame::new("scenario,method,claim,found,setting,mean,se,settings,worst_possible");
    let mut table = Table::new("What was searched").left("Scenario").left("Method").left("Claim");
    table = table.right("Settings").left("Finding").right("Worst possible");
    for (place, search) in explored.searches.iter().enumerate() {
        let breach = breach_of(place);
        parts.extend(breach.into_iter().flat_map(|breach| found(search, breach)));
        table.row([
            search.scenario.as_str(),
            &search.method,
            &search.claim,
            &thousands(search.tried.len() as u64),
            if breach.is_some() { "broken" } else { "none" },
            &search.worst_possible.map_or(ABSENT.into(), significant),
        ]);
        frame.push(json!([
            search.scenario,
            search.method,
            search.claim,
            breach.is_some(),
            breach.map(|breach| &breach.setting),
            breach.map(|breach| breach.measured.mean),
            breach.and_then(|breach| breach.measured.se),
            search.tried.len(),
            search.worst_possible,
        ]));
    }
    if parts.is_empty() {
        parts.push(Part::Line(
            "No breach was confirmed. That does not show that there is none.".into(),
        ));
    }
    table.note(
        "At 95%, no setting that was tried has a true mean beyond the worst possible. A breach short \
         of that may have been missed.",
    );
    for search in explored.searches.chunk_by(|a, b| a.scenario == b.scenario).map(|all| &all[0]) {
        table.note(coverage(search));
    }
    table.note(format!("It took {}.", count(explored.fits, "fit")));
    parts.push(Part::Table(table));
    let mut plotted = Vec::from_iter(explored.searches.iter().enumerate());
    plotted.sort_by_key(|(place, _)| breach_of(*place).is_none());
    parts.extend(
        plotted.iter().take(MOST_FIGURES).map(|&(at, search)| figure(search, breach_of(at))),
    );

    let object = |breach: &Breach| {
        let Searched { scenario, method, claim, .. } = &explored.searches[breach.search];
        let own = json!({
            "scenario": scenario,
            "method": method,
            "claim": claim,
            "setting": breach.setting,
            "values": breach.values,
            "matters": breach.matters,
            "section": breach.section,
        });
        with_fields(own, &breach.measured)
    };
    let fields = vec![
        ("found", explored.found.iter().map(object).collect()),
        ("searched", frame.objects()),
        ("fits", explored.fits.into()),
    ];
    Told { title: "a search for weak settings".into(), parts, frame, fields }
}

fn found(search: &Searched, breach: &Breach) -> [Part; 2] {
    let value = |key: &String| format!("{key} = {}", show_value(&breach.values[key]));
    let place = match Vec::from_iter(breach.matters.iter().map(value)).join(", ") {
        keys if keys.is_empty() => "as it stands".into(),
        keys => format!("with {keys}"),
    };
    let line = format!(
        "{} breaks \u{2018}{}\u{2019} in {} {place}. On {}, {} is {}.",
        search.method,
        search.claim,
        search.scenario,
        count(breach.measured.replicates, "fresh replicate"),
        search.quantity,
        in_words(significant, &breach.measured)
    );
    [Part::Line(line), Part::Code(breach.section.clone())]
}

fn coverage(search: &Searched) -> String {
    let ranges = Vec::from_iter(search.ranges.iter().map(|(key, range)| format!("{key} {range}")));
    // No draw falls in a region of this share one time in twenty.
    let unseen = 100.0 * (1.0 - 0.05_f64.powf(1.0 / search.sampled.max(1) as f64));
    let refused = match &search.refused {
        (0, _) => String::new(),
        (draws, reason) => {
            format!(" {} made no valid setting; the first: {reason}.", count(*draws, "more draw"))
        }
    };
    format!(
        "{} had {} from {}. A region that holds under {unseen:.1}% of such draws may have had none.{refused}",
        search.scenario,
        count(search.sampled, "draw"),
        ranges.join("; ")
    )
}

/// The means over each key that matters, or over every key if none was found to.
fn figure(search: &Searched, breach: Option<&Breach>) -> Part {
    let all = Vec::from_iter(search.tried.iter().take(1).flat_map(|first| first.0.keys().cloned()));
    let keys = breach.map(|breach| &breach.matters).filter(|keys| !keys.is_empty()).unwrap_or(&all);
    let found = breach.map(|breach| (&breach.values, breach.measured.mean));
    let points =
        Vec::from_iter(search.tried.iter().map(|(values, mean)| (values, *mean)).chain(found));
    let up = Axis::new(
        &search.quantity,
        Scale::Linear,
        points.iter().map(|it| it.1).chain([search.bound]),
    );
    let mut notes = Vec::new();
    let panel = |key: &String| {
        let values = Vec::from_iter(points.iter().map(|point| &point.0[key]));
        let (across, xs) = if values.iter().all(|value| value.is_number() || value.is_null()) {
            let xs = Vec::from_iter(values.iter().map(|value| value.as_f64().unwrap_or(f64::NAN)));
            (
                Axis::of_parameter(
                    key,
                    &Vec::from_iter(xs.iter().copied().filter(|x| x.is_finite())),
                ),
                xs,
            )
        } else {
            let (across, xs, note) = by_name(key, &values);
            notes.push(note);
            (across, xs)
        };
        let mut panel = Panel::new(key, across, up.clone());
        let mut placed = Vec::from_iter(xs.into_iter().zip(points.iter().map(|point| point.1)));
        if let Some(last) = found.and_then(|_| placed.pop()) {
            panel.point(last, FOUND, &significant(last.1));
        }
        panel.level_guide(search.bound);
        panel.cloud(placed, BLUE);
        panel
    };
    let figure =
        Figure::of(keys.iter().map(panel)).keyed(found.map(|_| ("the confirmed breach", FOUND)));
    let explanation = "Each dot is the mean of one setting, most from a few replicates. The other \
                       keys vary too. The dashed line is the bound.";
    let heading = format!("{}, {}: {}", search.scenario, search.method, search.claim);
    Part::Figure(
        heading,
        explanation.into(),
        Figure { note: notes.join(" ").trim().into(), ..figure },
    )
}

/// An axis of names, and a place for each value, spread a little so that the dots can be seen.
fn by_name(key: &str, values: &[&Value]) -> (Axis, Vec<f64>, String) {
    let mut names = Vec::from_iter(values.iter().map(|value| show_value(value)));
    names.sort();
    names.dedup();
    let (axis, places, note) = axis_of_names(key, &names);
    let width = if axis.categorical { 0.5 } else { 0.0 };
    let place = |(number, value): (usize, &&Value)| {
        places[place_of(&mut names, show_value(value))]
            + width * ((number % 17) as f64 / 16.0 - 0.5)
    };
    let xs = values.iter().enumerate().map(place).collect();
    (axis, xs, note)
}
