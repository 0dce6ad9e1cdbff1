//! siri-rivals 0.1.0.

use siri_core::{Configurable, Method};
use siri_rivals::{
    Cop, CopScore, CopStart, Criterion, DcSis, HierNet, Isis, Lasso, RankBy, Rule, SSoda,
    ScadSolver, Screening, ShrunkenCentroids, SisScadLd, Spam,
};

use super::{Plain, Stored};

fn cop() {
    implements!(Cop: Plain + Configurable + Default + Method + Stored);
    fields!(Cop {
        slices: usize, directions: Option<usize>, max_directions: usize, levels: Vec<f64>,
        max_size: Option<usize>, folds: usize, start: CopStart, score: CopScore
    });
}

fn cop_score() {
    implements!(CopScore: Plain + Copy + Eq + Stored);
    variants!(CopScore { Mean, Sum });
}

fn cop_start() {
    implements!(CopStart: Plain + Copy + Eq + Stored);
    variants!(CopStart { Empty, Package });
}

fn dc_sis() {
    implements!(DcSis: Plain + Configurable + Default + Method + Stored);
    fields!(DcSis { screen_size: Option<usize> });
}

fn hier_net() {
    implements!(HierNet: Plain + Configurable + Default + Method + Stored);
    fields!(HierNet {
        lambda: Option<f64>, steps: usize, min_ratio: f64, folds: usize, rule: Rule,
        patience: usize
    });
}

fn isis() {
    implements!(Isis: Plain + Configurable + Default + Method + Stored);
    fields!(Isis {
        degree: usize, prescreen: bool, prescreen_size: Option<usize>, screening: Screening,
        rank_by: RankBy, screen_size: Option<usize>, rounds: usize, solver: ScadSolver,
        criterion: Criterion, gamma: f64, noise_variance: Option<f64>, lambda: Option<f64>,
        closing_fit: bool, folds: usize, fill: bool
    });
    let _: fn() -> Isis = Isis::screener;
    let _: fn(usize) -> Isis = Isis::scad;
    let _: fn(usize) -> Isis = Isis::dc_sis_scad;
}

fn rank_by() {
    implements!(RankBy: Plain + Copy + Eq + Stored);
    variants!(RankBy { Residual, Coefficient });
}

fn screening() {
    implements!(Screening: Plain + Copy + Eq + Stored);
    variants!(Screening { Plain, Split, SplitInOrder });
}

fn lasso() {
    implements!(Lasso: Plain + Configurable + Default + Method + Stored);
    fields!(Lasso {
        lambda: Option<f64>, rule: Rule, folds: usize, steps: usize, min_ratio: Option<f64>,
        stop_overfitted: bool
    });
}

fn criterion() {
    implements!(Criterion: Plain + Copy + Eq + Stored);
    variants!(Criterion { Cv, Bic });
}

fn scad_solver() {
    implements!(ScadSolver: Plain + Copy + Eq + Stored);
    variants!(ScadSolver { Path, OneStep, OneStepRaw });
}

fn rule() {
    implements!(Rule: Plain + Copy + Eq + Stored);
    variants!(Rule { Minimum, OneStandardError });
}

fn shrunken_centroids() {
    implements!(ShrunkenCentroids: Plain + Configurable + Default + Method + Stored);
    fields!(ShrunkenCentroids { threshold: Option<f64>, rule: Rule, folds: usize, steps: usize });
}

fn sis_scad_ld() {
    implements!(SisScadLd: Plain + Configurable + Default + Method + Stored);
    fields!(SisScadLd {
        screen_size: Option<usize>, solver: ScadSolver, criterion: Criterion, lambda: Option<f64>,
        folds: usize
    });
}

fn s_soda() {
    implements!(SSoda: Plain + Configurable + Default + Method + Stored);
    fields!(SSoda { slices: usize, gamma: f64, forced_steps: usize, centre: bool });
}

fn spam() {
    implements!(Spam: Plain + Configurable + Default + Method + Stored);
    fields!(Spam {
        lambda: Option<f64>, steps: usize, min_ratio: f64, folds: usize, rule: Rule,
        allow_empty: bool, patience: usize, tolerance: f64
    });
}
