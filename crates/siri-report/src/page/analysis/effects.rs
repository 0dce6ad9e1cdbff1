//! The fitted effect of each selected variable, and of each named interaction.

use siri_analysis::{Analysis, Band, Dependence};

use super::shapes::{drawn_rows, note_points, scattered};
use crate::page::Page;
use crate::plot::{Axis, BLUE, Figure, GREY, Mark, Panel, Scale, rounded};
use crate::words::significant;

const MOST_VARIABLES: usize = 24;
const MOST_INTERACTIONS: usize = 6;
const MOST_CURVES: usize = 8;
/// A curve through no more values than this gets a symbol at each.
const FEW_POINTS: usize = 10;

/// One predictor along the bottom of a panel. A category's levels stand at 0, 1, 2 and so on.
struct Abscissa<'a> {
    name: &'a str,
    levels: &'a [String],
    grid: &'a [f64],
}

impl Abscissa<'_> {
    /// None for a level too rare to be in the grid.
    fn place(&self, value: f64) -> Option<f64> {
        match self.levels {
            [] => Some(value),
            _ => self.grid.iter().position(|&code| code == value).map(|place| place as f64),
        }
    }

    /// A category has a row for each level, since its labels are too long to stand side by side.
    fn panel(&self, title: &str, reach: impl Iterator<Item = f64>, y: Axis) -> Panel {
        match self.levels {
            [] => Panel::new(title, Axis::new(self.name, Scale::Linear, reach), y),
            _ => Panel::rows(title, y, self.grid.iter().map(|&code| label(self.levels, code))),
        }
    }

    fn point(&self, place: f64, height: f64) -> (f64, f64) {
        if self.levels.is_empty() { (place, height) } else { (height, place) }
    }

    fn draw_band(&self, panel: &mut Panel, band: &Band) {
        let edge = |heights: &[f64]| -> Vec<_> {
            let points = band.grid.iter().zip(heights);
            points
                .filter_map(|(&value, &height)| Some(self.point(self.place(value)?, height)))
                .collect()
        };
        let (lower, upper) = (edge(&band.lower), edge(&band.upper));
        match self.levels {
            [] => panel.area(lower.into_iter().chain(upper.into_iter().rev()), BLUE),
            _ => lower.into_iter().zip(upper).for_each(|(from, to)| panel.interval(from, to, BLUE)),
        }
    }

    fn draw(&self, panel: &mut Panel, curve: &[f64], mark: Mark) {
        let points = self.grid.iter().zip(curve);
        let at = |(&value, &height): (&f64, &f64)| Some(self.point(self.place(value)?, height));
        if self.levels.is_empty() {
            panel.line(points.clone().filter_map(at), mark.colour);
        }
        let marked = !self.levels.is_empty() || self.grid.len() <= FEW_POINTS;
        for point in points.filter(|_| marked) {
            let about = format!("{}: {}", label(self.levels, *point.0), significant(*point.1));
            at(point).into_iter().for_each(|at| panel.point(at, mark, &about));
        }
    }
}

fn label(levels: &[String], value: f64) -> String {
    levels.get(value as usize).cloned().unwrap_or_else(|| rounded(value, 3))
}

/// The curve at a value: linear between the points of the grid, and level beyond them.
fn height(dependence: &Dependence, value: f64) -> f64 {
    let (grid, curve) = (&dependence.grid, &dependence.curves[0]);
    match grid.partition_point(|&point| point <= value) {
        0 => curve[0],
        above if above == grid.len() => curve[above - 1],
        above => {
            let share = (value - grid[above - 1]) / (grid[above] - grid[above - 1]);
            curve[above - 1] + share * (curve[above] - curve[above - 1])
        }
    }
}

/// The classes that get a curve. Of two, one says all.
fn shown_classes(analysis: &Analysis) -> std::ops::Range<usize> {
    match analysis.classes.len() {
        0 => 0..1,
        2 => 1..2,
        classes => 0..classes.min(MOST_CURVES),
    }
}

fn outcome_axis(
    analysis: &Analysis,
    class: Option<usize>,
    heights: impl Iterator<Item = f64>,
) -> Axis {
    match (analysis.classes.is_empty(), class) {
        _ if analysis.events.is_some() => Axis::new("Log hazard", Scale::Linear, heights),
        (true, _) => Axis::new(&analysis.response, Scale::Linear, heights),
        (_, None) => Axis::new("Probability", Scale::Linear, [0.0, 1.0]),
        (_, Some(class)) => Axis::new(
            format!("Probability of {}", analysis.classes[class]),
            Scale::Linear,
            [0.0, 1.0],
        ),
    }
}

fn effect_panel(analysis: &Analysis, name: &str, residuals: Option<&[f64]>) -> Option<Panel> {
    let (dependence, (values, levels)) =
        (analysis.dependence(name, &[])?, analysis.model_input(name)?);
    let x = Abscissa { name, levels, grid: &dependence.grid };
    // Rows that share a value are spread sideways, so that their number shows.
    let gap = dependence.grid.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
    let spread = match dependence.grid.len() {
        _ if !levels.is_empty() => 0.6,
        2..=FEW_POINTS => 0.3 * gap,
        _ => 0.0,
    };
    let partial_residual = |(k, row): (usize, usize)| {
        let place = x.place(values[row])? + spread * (scattered(k) - 0.5);
        Some((place, height(&dependence, values[row]) + residuals?[row]))
    };
    let cloud: Vec<_> = drawn_rows(analysis).enumerate().filter_map(partial_residual).collect();
    let classes = shown_classes(analysis);
    let heights = cloud.iter().map(|point| point.1).chain(dependence.curves[0].iter().copied());
    let band = analysis.band(name);
    let heights =
        heights.chain(band.iter().flat_map(|band| band.lower.iter().chain(&band.upper)).copied());
    let y = outcome_axis(analysis, (classes.len() == 1).then_some(classes.start), heights);
    let reach = cloud.iter().map(|point| point.0).chain(dependence.grid.iter().copied());
    let mut panel = x.panel(name, reach, y);
    panel.cloud(cloud.iter().map(|&(place, height)| x.point(place, height)), GREY);
    band.iter().for_each(|band| x.draw_band(&mut panel, band));
    for (curve, class) in classes.enumerate() {
        x.draw(&mut panel, &dependence.curves[class], Mark::nth(curve));
    }
    Some(panel)
}

pub fn each_variable(page: &mut Page, analysis: &Analysis) {
    // A martingale residual is not on the scale of the log hazard.
    let residuals = analysis.residuals().filter(|_| analysis.events.is_none());
    let names = analysis.selected.iter().take(MOST_VARIABLES);
    let panels = names.filter_map(|name| effect_panel(analysis, name, residuals.as_deref()));
    let keys = analysis.classes.iter().take(MOST_CURVES).filter(|_| analysis.classes.len() > 2);
    let figure = Figure::of(panels).keyed(keys.zip((0..).map(Mark::nth)));
    let mut explanation = String::from(
        "The model's prediction as one variable moves, averaged over the others. A variable that \
         acts only through an interaction or on the spread has a level curve.",
    );
    if analysis
        .sizes
        .iter()
        .any(|size| size.lower.is_some() || size.levels.iter().any(|one| one.lower.is_some()))
    {
        explanation +=
            " A band is a 95% interval for each point's difference from the curve's mean.";
    }
    if residuals.is_some() {
        explanation += " Each grey point is the curve plus a row's residual.";
    }
    page.illustrate("Each effect", &explanation, &figure);
    if !figure.panels.is_empty() {
        page.note_cut(MOST_VARIABLES, analysis.selected.len(), "selected variables");
        residuals.iter().for_each(|_| note_points(page, analysis));
    }
}

/// A curve over the first variable for each value of the second, and a panel for each of a third.
fn interaction_figure(analysis: &Analysis, group: &[String]) -> Option<Figure> {
    let [first, second, rest @ ..] = group else { return None };
    let setting = |name: &str, value: f64| {
        Some(format!("{name} = {}", label(analysis.model_input(name)?.1, value)))
    };
    let thirds: Vec<Option<(&str, f64)>> = match rest.first() {
        Some(third) => {
            analysis.typical_values(third)?.into_iter().map(|v| Some((&**third, v))).collect()
        }
        None => vec![None],
    };
    let (seconds, class) = (analysis.typical_values(second)?, shown_classes(analysis).start);
    let curves = |third: &Option<(&str, f64)>| {
        let held = |&value: &f64| Vec::from_iter([(&**second, value)].into_iter().chain(*third));
        seconds.iter().map(|value| analysis.dependence(first, &held(value))).collect()
    };
    let families: Vec<Vec<Dependence>> = thirds.iter().map(curves).collect::<Option<_>>()?;
    let heights = families.iter().flatten().flat_map(|curve| curve.curves[class].iter().copied());
    let y = outcome_axis(analysis, Some(class), heights);
    let mut figure = Figure::default();
    for (third, family) in thirds.iter().zip(&families) {
        let x =
            Abscissa { name: first, levels: analysis.model_input(first)?.1, grid: &family[0].grid };
        let title = third.map_or(Some(group.join(" × ")), |(name, value)| {
            Some(format!("{}, at {}", group.join(" × "), setting(name, value)?))
        })?;
        let mut panel = x.panel(&title, x.grid.iter().copied(), y.clone());
        for (place, curve) in family.iter().enumerate() {
            x.draw(&mut panel, &curve.curves[class], Mark::nth(place));
        }
        figure.panels.push(panel);
    }
    let keys = seconds.iter().filter_map(|&value| setting(second, value));
    Some(figure.keyed(keys.zip((0..).map(Mark::nth))))
}

pub fn each_interaction(page: &mut Page, analysis: &Analysis) {
    let groups = analysis.interactions.iter().take(MOST_INTERACTIONS);
    let figures: Vec<_> = groups.filter_map(|group| interaction_figure(analysis, group)).collect();
    if figures.is_empty() {
        return;
    }
    page.section(
        "Each interaction",
        "The model's prediction over the first variable, with its partner held at low, middle and \
         high values, or at its commonest levels. Without an interaction the curves would be alike \
         in shape.",
    );
    figures.iter().for_each(|figure| page.figure(figure));
    page.note_cut(MOST_INTERACTIONS, analysis.interactions.len(), "interactions");
}
