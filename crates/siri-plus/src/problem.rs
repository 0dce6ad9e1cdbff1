//! The data as the search reads them: normal scores, in an order of rows that suits it.

use ndarray::{ArrayBase, Ix2, ViewRepr};
use siri_core::{Data, Response};
use siri_math::distribution::normal_quantile;
use siri_math::order::ascending;
use siri_math::panels::{LANES, Lanes, Tiles, interleave};

use crate::SiriPlus;
use crate::forward::Variable;
use crate::numeric::scores::{Scorer, Scores, Ties};
use crate::numeric::vector::{combine, map, standardized};
use crate::tuning::{PARALLEL_CELLS, SLICE_COUNTS, SLICE_ROWS};

pub enum Target {
    /// The standardised response and its normal scores.
    Numeric { standard: Vec<f32>, scores: Scores },
    /// The 0/1 indicator of each class, largest class first. A response with two values is this.
    Classes(Vec<Class>),
}

pub struct Class {
    /// The class code, or the response's value.
    pub label: f64,
    pub size: usize,
    pub indicator: Vec<f32>,
}

pub struct Problem<'a> {
    pub options: &'a SiriPlus,
    pub n: usize,
    pub p: usize,
    /// The response, in the order of `rows`.
    pub y: Vec<f64>,
    pub target: Target,
    /// The 0/1 indicator of each slice of the response.
    pub slices: Vec<Vec<f32>>,
    pub scorer: Scorer,
    /// The normal scores of the columns.
    pub panels: Vec<Vec<Lanes>>,
    pub ties: Vec<Ties>,
    /// An `ArrayView2`, spelt out because the alias is invariant in its lifetime.
    x: ArrayBase<ViewRepr<&'a f64>, Ix2, f64>,
    rows: Vec<usize>,
    parallel: bool,
}

impl<'a> Problem<'a> {
    pub fn new<'x: 'a>(data: &Data<'x>, options: &'a SiriPlus, parallel: bool) -> Self {
        let (n, p) = (data.n(), data.p());
        let numbers = data.y().to_numbers();
        let rows = stratified_order(&numbers);
        let y: Vec<f64> = rows.iter().map(|&row| numbers[row]).collect();
        let scorer = Scorer::new(n);
        let scores = scorer.scores(&y);
        let target = match data.y() {
            Response::Numeric(_) if scores.ties.distinct > 2 => {
                Target::Numeric { standard: standardized(&y).0, scores }
            }
            _ => Target::Classes(classes(&y)),
        };
        let slices = slices(&target);
        let parallel = parallel && n * p >= PARALLEL_CELLS;
        let (x, panels, ties) = (data.x(), Vec::new(), Vec::new());
        let mut problem =
            Self { options, n, p, y, target, slices, scorer, panels, ties, x, rows, parallel };
        let scored = problem.map(p.div_ceil(LANES), |panel| {
            let (scores, ties): (Vec<_>, Vec<_>) = (panel * LANES..p.min((panel + 1) * LANES))
                .map(|column| problem.scorer.scores(&problem.values(column)))
                .map(|scores| (scores.values, scores.ties))
                .unzip();
            (interleave(&scores), ties)
        });
        for (panel, ties) in scored {
            problem.panels.push(panel);
            problem.ties.extend(ties);
        }
        problem
    }

    /// `work(0)`, …, `work(count − 1)`, on several threads if the fit may use them.
    pub fn map<T: Send>(&self, count: usize, work: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
        siri_math::parallel::map(count, self.parallel, work)
    }

    /// A column as it was given.
    pub fn values(&self, column: usize) -> Vec<f64> {
        let column = self.x.column(column);
        self.rows.iter().map(|&row| column[row]).collect()
    }

    /// A column's normal scores.
    pub fn scores(&self, column: usize) -> Vec<f32> {
        self.panels[column / LANES].iter().map(|row| row[column % LANES]).collect()
    }

    /// The inner product of every column's normal scores with a vector.
    pub fn products(&self, vector: &[f32]) -> Vec<f32> {
        let tiles = Tiles::new(&[vector]);
        let panels = self.map(self.panels.len(), |panel| tiles.products(&self.panels[panel])[0]);
        panels.as_flattened()[..self.p].to_vec()
    }

    pub fn variable(&self, column: usize) -> Variable {
        Variable::column(standardized(&self.values(column)).0, self.scores(column))
    }

    pub fn is_constant(&self, column: usize) -> bool {
        self.ties[column].distinct == 1
    }
}

/// An order of the rows in which every leading stretch spans the response evenly, so that a model
/// can choose its terms on the first rows of a long table.
fn stratified_order(y: &[f64]) -> Vec<usize> {
    let mut keyed: Vec<(u32, usize)> = (0..).map(u32::reverse_bits).zip(ascending(y)).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, row)| row).collect()
}

/// The largest classes and the rest, or the response cut into equal parts as far as ties allow.
fn slices(target: &Target) -> Vec<Vec<f32>> {
    let most = *SLICE_COUNTS.end();
    let mut slices: Vec<Vec<f32>> = match target {
        Target::Classes(classes) => {
            classes.iter().take(most - 1).map(|class| class.indicator.clone()).collect()
        }
        Target::Numeric { scores: Scores { values, .. }, .. } => {
            let count = (values.len() / SLICE_ROWS).clamp(*SLICE_COUNTS.start(), most);
            let cut = |k: usize| normal_quantile(k as f64 / count as f64) as f32;
            let slice = |k: usize| {
                let (low, high) = (cut(k), cut(k + 1));
                map(values, |z| f32::from(low < z && z <= high))
            };
            (0..count - 1).map(slice).collect()
        }
    };
    let taken = combine(&slices, &vec![1.0; most], slices[0].len());
    slices.push(map(&taken, |taken| 1.0 - taken));
    slices.retain(|slice| slice.contains(&1.0));
    slices
}

fn classes(y: &[f64]) -> Vec<Class> {
    let mut classes: Vec<Class> = ascending(y)
        .chunk_by(|&a, &b| y[a] == y[b])
        .map(|rows| {
            let label = y[rows[0]];
            let indicator = y.iter().map(|&value| f32::from(value == label)).collect();
            Class { label, size: rows.len(), indicator }
        })
        .collect();
    classes.sort_by_key(|class| std::cmp::Reverse(class.size));
    classes
}
