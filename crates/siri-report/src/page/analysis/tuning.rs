//! The grid that a method was tuned on.

use siri_core::{Cell, Tuning};

use crate::page::Page;
use crate::plot::{Axis, Figure, INK, Mark, Panel, Scale, Shape, place_of, rounded};
use crate::words::{count, significant};

/// A grid with more rows than this is a path, and is drawn over its first parameter.
const MOST_CURVES: usize = 7;
/// More points than this on a curve would hide it.
const MOST_SYMBOLS: usize = 25;

fn value(value: f64) -> String {
    rounded(value, 4)
}

pub fn section(page: &mut Page, tuning: &Tuning) {
    let complete =
        |cell: &&Cell| !cell.values.is_empty() && cell.values.len() == tuning.parameters.len();
    let cells: Vec<&Cell> = tuning.cells.iter().filter(complete).collect();
    let mut firsts = Vec::new();
    let rows: Vec<usize> = cells.iter().map(|cell| place_of(&mut firsts, cell.values[0])).collect();
    let is_grid =
        tuning.parameters.len() == 2 && firsts.len() <= MOST_CURVES && firsts.len() < cells.len();
    let across = usize::from(is_grid);
    let Some(&parameter) = tuning.parameters.get(across) else { return };

    // A grid's few levels are spaced evenly.
    let mut levels: Vec<f64> = cells.iter().map(|cell| cell.values[across]).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let x = |cell: &Cell| match is_grid {
        true => levels.partition_point(|&level| level < cell.values[across]) as f64,
        false => cell.values[across],
    };
    let axis = match is_grid {
        true => Axis::categories(parameter, levels.iter().map(|&level| value(level))).uncut(),
        false => Axis::of_parameter(parameter, &levels),
    };
    let describe = |cell: &Cell| {
        let each = tuning
            .parameters
            .iter()
            .zip(&cell.values)
            .map(|(name, &at)| format!("{name} = {}", value(at)));
        each.collect::<Vec<_>>().join(", ")
    };
    let winner = tuning.winner.and_then(|place| tuning.cells.get(place)).filter(complete);
    let chosen = Mark::filled(INK, Shape::Bar);
    let panel = |title: &str, label: &str, measure: fn(&Cell) -> Option<f64>| {
        let y = Axis::new(label, Scale::Linear, cells.iter().filter_map(|cell| measure(cell)));
        let mut panel =
            Panel::new(title, axis.clone(), if label == "Score" { y } else { y.whole() });
        for curve in 0..if is_grid { firsts.len() } else { 1 } {
            let own = cells.iter().zip(&rows).filter(|(_, row)| !is_grid || **row == curve);
            let mut points: Vec<_> =
                own.filter_map(|(&cell, _)| Some(((x(cell), measure(cell)?), cell))).collect();
            points.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
            let mark = Mark::nth(curve);
            panel.line(points.iter().map(|point| point.0), mark.colour);
            for &(at, cell) in points.iter().filter(|_| points.len() <= MOST_SYMBOLS) {
                panel.point(at, mark, &format!("{}: {}", describe(cell), significant(at.1)));
            }
        }
        if let Some(at) = winner.and_then(|cell| Some((x(cell), measure(cell)?))) {
            panel.upright_guide(at.0);
            panel.point(at, chosen, "chosen");
        }
        panel
    };
    let figure = Figure::of([
        panel("Score of each cell", "Score", |cell| cell.score),
        panel("Size of each cell", "Variables selected", |cell| Some(cell.size as f64)),
    ]);
    let curves = firsts
        .iter()
        .filter(|_| is_grid)
        .map(|&first| format!("{} = {}", tuning.parameters[0], value(first)));
    let keys = curves.zip((0..).map(Mark::nth)).chain(winner.map(|_| ("chosen".into(), chosen)));
    let mut explanation = format!(
        "Score: {}. Lower is better. It ranks the cells, and is no estimate of prediction error.",
        tuning.criterion
    );
    if let Some(cell) = winner {
        explanation +=
            &format!(" Chosen: {}, with {}.", describe(cell), count(cell.size, "variable"));
    }
    if let skipped @ 1.. = cells.iter().filter(|cell| cell.score.is_none()).count() {
        explanation += &format!(" Skipped, and so without a score: {}.", count(skipped, "cell"));
    }
    page.illustrate("Tuning", &explanation, &figure.keyed(keys));
}
