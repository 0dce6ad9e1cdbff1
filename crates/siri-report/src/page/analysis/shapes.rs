//! How the selected variables bear on the response.

use siri_analysis::{Analysis, Direction, Pair, Variable};

use crate::page::Page;
use crate::plot::{Axis, BLUE, Figure, GREY, INK, Mark, Panel, Scale, Shape, VERMILION};
use crate::selection::details;
use crate::words::{count, decimal, shorten, significant, thousands};

const MOST_VARIABLES: usize = 24;
const MOST_SLICES: usize = 20;
const MOST_PAIRS: usize = 6;
const MOST_DIRECTIONS: usize = 3;
/// After the first direction, a lower profile R² shows only noise.
const WEAKEST_SHOWN: f64 = 0.05;
const MOST_POINTS: usize = 500;

/// Spreads whole numbers evenly over [0, 1) in no visible order, with no randomness.
pub fn scattered(number: usize) -> f64 {
    (number as f64 * 0.618_033_988_749_895).fract()
}

/// The rows that are drawn as points: one from each stretch of a tall table.
pub fn drawn_rows(analysis: &Analysis) -> impl Iterator<Item = usize> + Clone {
    let (n, count) = (analysis.n, analysis.n.min(MOST_POINTS));
    (0..count).map(move |k| k * n / count + (scattered(k) * (n / count) as f64) as usize)
}

pub fn note_points(page: &mut Page, analysis: &Analysis) {
    if analysis.n > MOST_POINTS {
        let rows = thousands(analysis.n as u64);
        page.paragraph(&format!(
            "The points are {MOST_POINTS} of the {rows} rows. The summaries use them all."
        ));
    }
}

/// A row for each slice, the highest on top, with the values as points.
fn strips(analysis: &Analysis, title: &str, label: &str, values: &[f64], reach: &[f64]) -> Panel {
    let slices = analysis.slices.iter().take(MOST_SLICES);
    let rows = drawn_rows(analysis).filter(|&row| analysis.slice_of_row[row] < MOST_SLICES);
    let x = Axis::new(
        label,
        Scale::Linear,
        rows.clone().map(|row| values[row]).chain(reach.iter().copied()),
    );
    let response = &analysis.response;
    let name =
        if analysis.classes.is_empty() { format!("Slice of {response}") } else { response.clone() };
    let y = Axis::categories(name, slices.map(|slice| &slice.label));
    let mut panel = Panel::new(title, x, y);
    panel.height = (50.0 + 19.0 * analysis.slices.len().min(MOST_SLICES) as f64).max(220.0);
    let place = |(k, row): (usize, usize)| {
        (values[row], analysis.slice_of_row[row] as f64 + 0.6 * scattered(k) - 0.3)
    };
    panel.cloud(rows.enumerate().map(place), GREY);
    panel
}

pub fn by_slice(page: &mut Page, analysis: &Analysis) {
    let numeric: Vec<_> = analysis.variables.iter().filter(|v| v.levels.is_empty()).collect();
    if analysis.slices.is_empty() || numeric.is_empty() {
        return;
    }
    let panel = |variable: &&Variable| {
        let summaries =
            || variable.slice_means.iter().zip(&variable.slice_spreads).take(MOST_SLICES);
        let reach: Vec<f64> =
            summaries().flat_map(|(mean, spread)| [mean - spread, mean + spread]).collect();
        let mut panel = strips(analysis, &variable.name, &variable.name, &variable.values, &reach);
        for (y, (&mean, &spread)) in (0..).map(f64::from).zip(summaries()) {
            panel.rectangle((mean - spread, y - 0.1), (mean + spread, y + 0.1), BLUE);
            let about =
                format!("mean {}, standard deviation {}", significant(mean), significant(spread));
            panel.point((mean, y), Mark::nth(0), &about);
        }
        panel
    };
    page.illustrate(
        "Each variable by slice",
        "Grey points are rows. Blue marks the mean and one standard deviation to each side, after any transform. \
         Means that move show a main effect; spreads that change suggest an interaction or a curved effect.",
        &Figure::of(numeric.iter().take(MOST_VARIABLES).map(panel)),
    );
    page.note_cut(MOST_VARIABLES, numeric.len(), "selected variables");
    note_points(page, analysis);
    details::slices(analysis).into_iter().for_each(|table| page.table(&table.untitled()));
    page.note_cut(MOST_SLICES, analysis.slices.len(), "slices in each plot");
}

/// The rows by the signs of two centred variables: − −, − +, + −, + +.
fn quadrants(analysis: &Analysis, pair: &Pair) -> Option<[Vec<f64>; 4]> {
    let signs = |name: &String| {
        let values = &analysis.variables.iter().find(|variable| variable.name == *name)?.values;
        let mean: f64 = values.iter().map(|value| value / values.len() as f64).sum();
        Some(values.iter().map(move |&value| usize::from(value > mean)))
    };
    let mut groups: [Vec<f64>; 4] = Default::default();
    for ((first, second), &y) in
        signs(&pair.names[0])?.zip(signs(&pair.names[1])?).zip(&analysis.response_values)
    {
        groups[2 * first + second].push(y);
    }
    Some(groups)
}

/// The 5th, 25th, 50th, 75th and 95th percentiles, interpolated.
fn percentiles(values: &mut [f64]) -> Option<[f64; 5]> {
    values.sort_unstable_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some([0.05, 0.25, 0.5, 0.75, 0.95].map(|share| {
        let place = share * last as f64;
        (1.0 - place.fract()) * values[place as usize]
            + place.fract() * values[place.ceil() as usize]
    }))
}

fn signs_panel(analysis: &Analysis, pair: &Pair) -> Option<Panel> {
    let mut groups = quadrants(analysis, pair)?;
    let names = ["− −", "− +", "+ −", "+ +"]
        .iter()
        .zip(&groups)
        .map(|(signs, rows)| format!("{signs} ({})", rows.len()));
    let [first, second] = pair.names.each_ref().map(|name| shorten(name, 60));
    let (title, x) = (
        format!("{first} and {second}"),
        Axis::categories("Their signs, in that order (rows)", names),
    );
    if analysis.classes.is_empty() {
        let boxes = groups.each_mut().map(|group| percentiles(group));
        let y = Axis::new(&analysis.response, Scale::Linear, boxes.into_iter().flatten().flatten());
        let mut panel = Panel::new(title, x, y);
        for (x, summary) in (0..).map(f64::from).zip(boxes) {
            let Some([low, lower, median, upper, high]) = summary else { continue };
            panel.line([(x, low), (x, lower)], BLUE);
            panel.line([(x, upper), (x, high)], BLUE);
            panel.rectangle((x - 0.25, lower), (x + 0.25, upper), BLUE);
            panel.line([(x - 0.25, median), (x + 0.25, median)], INK);
        }
        return Some(panel);
    }
    let mut panel = Panel::new(title, x, Axis::new("Share of rows", Scale::Linear, [0.0, 1.0]));
    let classes = analysis.classes.len().min(MOST_SLICES);
    for (x, group) in (0..).map(f64::from).zip(&groups).filter(|(_, group)| !group.is_empty()) {
        for (class, name) in analysis.classes[..classes].iter().enumerate() {
            let share =
                group.iter().filter(|&&y| y as usize == class).count() as f64 / group.len() as f64;
            let (x, mark) =
                (x + 0.6 * ((class as f64 + 0.5) / classes as f64 - 0.5), Mark::nth(class));
            panel.line([(x, 0.0), (x, share)], mark.colour);
            panel.point((x, share), mark, &format!("{name}: {}", decimal(share)));
        }
    }
    Some(panel)
}

pub fn by_signs(page: &mut Page, analysis: &Analysis) {
    let pairs = analysis.pairs.iter().take(MOST_PAIRS);
    let figure = Figure::of(pairs.filter_map(|pair| signs_panel(analysis, pair)));
    let reading = match analysis.classes.is_empty() {
        true => "Boxes show the median and quartiles, and whiskers the 5th and 95th percentiles.",
        false => "Each stem is the share of one class.",
    };
    let explanation = format!(
        "The response where each of two variables is below (−) or above (+) its mean. {reading} If the effect of \
         one sign depends on the other, they interact. The pairs whose correlation differs most between slices \
         come first."
    );
    let classes = analysis.classes.iter().take(MOST_SLICES).zip((0..).map(Mark::nth));
    page.illustrate("The response by pairs of signs", &explanation, &figure.keyed(classes));
    page.note_cut(MOST_PAIRS, analysis.pairs.len(), "pairs");
}

pub fn directions(page: &mut Page, analysis: &Analysis) {
    // One variable is its own direction, and was shown by slice.
    let Some(sir) = analysis.sir.as_ref().filter(|sir| sir.variables.len() > 1) else { return };
    let panels = |(number, direction): (usize, &Direction)| {
        let title =
            format!("Direction {number}: profile R² {}", decimal(direction.profile_r_squared));
        let (projections, response) = (&direction.projections, &analysis.response_values);
        let fit = if analysis.classes.is_empty() {
            let x = Axis::new(
                "Projection",
                Scale::Linear,
                drawn_rows(analysis).map(|row| projections[row]),
            );
            let y = Axis::new(
                &analysis.response,
                Scale::Linear,
                drawn_rows(analysis).map(|row| response[row]),
            );
            let mut panel = Panel::new(title, x, y);
            panel.cloud(drawn_rows(analysis).map(|row| (projections[row], response[row])), BLUE);
            panel
        } else {
            strips(analysis, &title, "Projection", projections, &[])
        };
        let mut loadings: Vec<_> =
            sir.variables.iter().zip(direction.loadings.iter().copied()).collect();
        loadings.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        loadings.truncate(10);
        let axis =
            Axis::new("Loading", Scale::Linear, [-1.0, 1.0]).with_ticks(vec![-1.0, 0.0, 1.0]);
        let mut weights = Panel::rows(
            format!("Direction {number}: largest loadings"),
            axis,
            loadings.iter().map(|loading| loading.0),
        );
        for (y, (name, loading)) in (0..).map(f64::from).zip(loadings) {
            let mark = Mark::filled(if loading < 0.0 { VERMILION } else { BLUE }, Shape::Circle);
            weights.line([(0.0, y), (loading, y)], mark.colour);
            weights.point((loading, y), mark, &format!("{name}: {}", decimal(loading)));
        }
        (fit, weights)
    };
    let strong = sir
        .directions
        .iter()
        .skip(1)
        .take_while(|direction| direction.profile_r_squared >= WEAKEST_SHOWN);
    let shown = MOST_DIRECTIONS.min(1 + strong.count());
    let (fits, weights): (Vec<_>, Vec<_>) =
        (1..).zip(&sir.directions).take(shown).map(panels).unzip();
    if fits.is_empty() {
        return;
    }
    let explanation = format!(
        "The response against the combinations of {} whose means differ most between slices. Profile R² is the \
         share of a projection's variance that lies between slices; selection on the same rows inflates it.",
        count(sir.variables.len(), "standardised variable")
    );
    page.illustrate("SIR directions", &explanation, &Figure::of(fits.into_iter().chain(weights)));
    page.note_cut(shown, sir.directions.len(), "directions");
    note_points(page, analysis);
}
