//! The data as the search reads them: normal scores, in an order of rows that suits it.

use std::sync::Arc;

use siri_core::{Columns, Data, Watch};
use siri_math::columns::{Column, TwoBit};
use siri_math::distribution::normal_quantile;
use siri_math::panels::{LANES, add_products};

use crate::cells::{Cells, MOST_CELLS};
use crate::dependence::Dependence;
use crate::forward::{ROWS_PER_TERM, Variable};
use crate::numeric::basis::Basis;
use crate::numeric::panel::Panel;
use crate::numeric::rounded::{Order, Vectors, nearest};
use crate::numeric::scores::{MOST_DISCRETE_VALUES, Scorer, Ties, decoded};
use crate::numeric::vector::{map, standardized};
use crate::parameters::SiriPlus;
use crate::target::{Target, classes, numbers, slices, stratified_order};

/// A covariate's spline has this many pieces times ∛n, so its bias falls faster than the noise.
const KNOT_DENSITY: f64 = 2.0;
/// Below this many cells, a pass is quicker than sharing it out.
const PARALLEL_CELLS: usize = 200_000;

type Coder<'c> = dyn Fn(usize, &[f64], Option<&[u32]>) -> (Vec<i16>, Ties) + Sync + 'c;

pub struct Problem<'a> {
    pub options: &'a SiriPlus,
    pub n: usize,
    pub p: usize,
    /// The response as [`numbers`], in the `order` of rows.
    pub y: Vec<f64>,
    pub target: Target,
    /// The 0/1 indicator of each slice of the response.
    pub slices: Vec<Vec<f32>>,
    pub scorer: Scorer,
    /// The normal scores of the columns. Those of a category are the scores of its cells' numbers.
    pub panels: Vec<Panel<'a>>,
    pub ties: Vec<Ties>,
    /// The columns that are categories, and those that are covariates, each rising.
    pub categories: &'a [usize],
    pub covariates: &'a [usize],
    /// The constant, and a flexible function of each covariate.
    pub adjustment: Basis,
    /// The share of each column's scores that those explain, which every scan needs.
    pub adjusted: Vec<f32>,
    pub dependence: Option<Arc<Dependence>>,
    pub watch: Watch<'a>,
    pub order: Arc<Order>,
    x: Columns<'a>,
    parallel: bool,
}

impl<'a> Problem<'a> {
    pub fn new<'x: 'a>(data: &Data<'x>, options: &'a SiriPlus, parallel: bool) -> Self {
        let (n, p) = (data.n(), data.p());
        let numbers = numbers(data);
        let rows = stratified_order(&numbers);
        let y: Vec<f64> = rows.iter().map(|&row| numbers[row]).collect();
        let scorer = Scorer::new(n);
        let target = Target::new(data, &rows, &y, &scorer);
        let order = Arc::new(Order::new(rows));
        let (slices, dependence) = (slices(&target), Dependence::new(data, &order.places, &y));
        let parallel = parallel && n * p >= PARALLEL_CELLS;
        let (x, panels, ties) = (data.columns(), Vec::new(), Vec::new());
        let (categories, covariates) = (data.factors(), data.given());
        let (adjustment, watch) = (Basis::constant(n), data.progress());
        let mut problem = Self {
            options,
            n,
            p,
            y,
            target,
            slices,
            scorer,
            panels,
            ties,
            categories,
            covariates,
            adjustment,
            adjusted: Vec::new(),
            dependence,
            watch,
            order,
            x,
            parallel,
        };
        (problem.panels, problem.ties) = problem.coded(&|column, values, counts| match counts {
            Some(counts) => problem.scorer.codes_of_entries(values, counts),
            None if problem.is_category(column) => {
                problem.scorer.codes(&problem.in_first_order(&problem.cells(column).of_row))
            }
            None => problem.scorer.codes(values),
        });
        problem.adjustment = problem.adjustment();
        problem.adjusted = problem.explained(&problem.panels, &problem.adjustment.vectors[1..]);
        problem
    }

    /// Panels of the integers that `code` gives for each column: for its value in each of the data's
    /// rows, or for its [`Column::entries`] and their counts.
    fn coded(&self, code: &Coder) -> (Vec<Panel<'a>>, Vec<Ties>) {
        let (mut panels, mut all) = (Vec::new(), Vec::new());
        for (panel, ties) in self.map(self.p.div_ceil(LANES), |panel| {
            let columns = panel * LANES..self.p.min((panel + 1) * LANES);
            let has_category = columns.clone().any(|column| self.is_category(column));
            let stored = self.x.list().get(columns.clone());
            let stored = stored.filter(|own| !has_category && Panel::suits(own));
            let code = |column: usize| {
                if let Some((values, counts)) = stored.and_then(|own| own[column % LANES].entries())
                {
                    return code(column, &values, Some(&counts));
                }
                let values = self.x.values(column);
                let (codes, ties) = match values.as_slice() {
                    Some(values) => code(column, values, None),
                    None => code(column, &values.to_vec(), None),
                };
                (self.in_order(&codes), ties)
            };
            let (codes, ties): (Vec<_>, Vec<_>) = columns.map(code).unzip();
            match stored {
                Some(stored) => (Panel::compact(&self.order, stored, codes), ties),
                None => (Panel::new(&codes), ties),
            }
        }) {
            panels.push(panel);
            all.extend(ties);
        }
        (panels, all)
    }

    /// A covariate may confound through any curve, so it gets a spline as fine as the rows allow.
    fn adjustment(&self) -> Basis {
        let affordable = self.n / (ROWS_PER_TERM * self.covariates.len().max(1));
        let pieces = affordable.min((KNOT_DENSITY * (self.n as f64).cbrt()) as usize);
        let mut span = Basis::constant(self.n);
        for &column in self.covariates {
            let curves: Vec<Vec<f32>> = if self.is_discrete(column) {
                // No level is pooled, however rare.
                let x = self.values(column);
                classes(&x).into_iter().map(|level| level.indicator).collect()
            } else {
                let (x, z) = (self.standard(column), self.scores(column));
                let plain = [z.clone(), x.clone(), map(&x, |x| x * x)];
                plain
                    .into_iter()
                    .take(pieces.max(1))
                    .chain(spline(&z, pieces.saturating_sub(3)))
                    .collect()
            };
            for curve in curves {
                // A second pass removes the rounding that nearly dependent curves leave.
                span.remainder(curve).map(|curve| span.extend(curve));
            }
        }
        span
    }

    /// What selected variables are fitted to: a number's scores, each modelled class, or log-rank scores.
    pub fn targets(&self) -> Vec<&[f32]> {
        match &self.target {
            Target::Numeric { scores, .. } => vec![&scores.values],
            other => other.likelihoods().into_iter().map(|part| part.1).collect(),
        }
    }

    /// `work(0)`, …, `work(count − 1)`, on several threads if the fit may use them.
    pub fn map<T: Send>(&self, count: usize, work: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
        siri_math::parallel::map(count, self.parallel, work)
    }

    /// How many of the most promising get the full test: `count`, unless short cuts are off.
    pub fn shortlist(&self, count: usize) -> usize {
        if self.options.exact { usize::MAX } else { count }
    }

    pub fn is_parallel(&self) -> bool {
        self.parallel
    }

    /// A vector's values in the order of the data's own rows.
    pub fn in_first_order<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.order.places.iter().map(|&place| values[place]).collect()
    }

    fn in_order<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.order.rows.iter().map(|&row| values[row]).collect()
    }

    /// A column as it was given.
    pub fn values(&self, column: usize) -> Vec<f64> {
        self.in_order(&self.x.column(column).to_vec())
    }

    /// The same, standardised.
    pub fn standard(&self, column: usize) -> Vec<f32> {
        self.in_order(&standardized(&self.x.column(column).to_vec()).0)
    }

    /// A column of numbers that is stored at two bits a row, in the data's order.
    pub fn two_bit(&self, column: usize) -> Option<&'a TwoBit<'a>> {
        match self.x.list().get(column) {
            Some(Column::TwoBit(own)) if !self.is_category(column) => Some(own),
            _ => None,
        }
    }

    /// A column's normal scores.
    pub fn scores(&self, column: usize) -> Vec<f32> {
        decoded(&self.codes(column))
    }

    /// The integers that stand for them.
    pub fn codes(&self, column: usize) -> Vec<i16> {
        self.panels[column / LANES].codes(column % LANES, self.n)
    }

    /// The inner product of every column's normal scores with a centred vector.
    pub fn products(&self, vector: &[f32]) -> Vec<f32> {
        self.products_of(&self.panels, &[vector]).remove(0)
    }

    /// The same for the columns of any panels, and each of several vectors.
    pub fn products_of(&self, panels: &[Panel], vectors: &[impl AsRef<[f32]>]) -> Vec<Vec<f32>> {
        let (rounded, count) = (Vectors::new(vectors), vectors.len());
        let mut all = Vec::from_iter((0..count).map(|_| Vec::with_capacity(LANES * panels.len())));
        // Only a batch of the products is held twice, while it is regrouped by vector.
        for batch in panels.chunks(PARALLEL_CELLS.div_ceil(LANES * count.max(1))) {
            for products in self.map(batch.len(), |panel| batch[panel].products(&rounded, count)) {
                all.iter_mut().zip(&products).for_each(|(all, own)| all.extend_from_slice(own));
            }
        }
        all.iter_mut().for_each(|products| products.truncate(self.p));
        all
    }

    /// The share of each column of some panels that some centred, orthonormal vectors explain.
    pub fn explained(&self, panels: &[Panel], vectors: &[Vec<f32>]) -> Vec<f32> {
        if vectors.is_empty() {
            return vec![0.0; self.p];
        }
        let rounded = Vectors::new(vectors);
        let shares = self.map(panels.len(), |panel| {
            let products = panels[panel].products(&rounded, vectors.len());
            let squares =
                products.iter().fold([0.0; LANES], |sum, own| add_products(sum, own, own));
            squares.map(|own| own / self.n as f32)
        });
        shares.as_flattened()[..self.p].to_vec()
    }

    /// The standardised values of the columns, laid out as their scores are.
    pub fn value_panels(&self) -> Vec<Panel<'a>> {
        let code = |column: usize, values: &[f64], _: Option<&[u32]>| {
            let (_, mean, deviation) = standardized(&self.x.column(column).to_vec());
            let scale = f64::from(self.scorer.scale());
            let code = |value: &f64| match self.is_constant(column) {
                true => 0,
                false => nearest(((value - mean) / deviation * scale) as f32),
            };
            (values.iter().map(code).collect(), self.ties[column])
        };
        self.coded(&code).0
    }

    pub fn variable(&self, column: usize) -> Variable {
        if self.is_category(column) {
            return Variable::category(self.cells(column), self.targets()[0]);
        }
        let cells = self.is_discrete(column).then(|| self.cells(column));
        Variable::column(self.standard(column), self.scores(column), cells)
    }

    /// The levels of a discrete column, or the thirds of a continuous one.
    pub fn cells(&self, column: usize) -> Cells {
        if self.is_category(column) {
            let codes = self.values(column).into_iter().map(|code| code as u16);
            return Cells::new(&Vec::from_iter(codes), MOST_CELLS);
        }
        let (codes, mut cuts) = (self.codes(column), Vec::new());
        if self.is_discrete(column) {
            // Each pass finds the next value up, which is quicker than a search for each row.
            let above =
                |least: i16| codes.iter().map(|&c| if c > least { c } else { i16::MAX }).min();
            let values = std::iter::successors(above(i16::MIN), |&least| above(least));
            cuts.extend(values.take(self.ties[column].distinct - 1));
        } else {
            let scale = f64::from(self.scorer.scale());
            cuts.extend([1.0, 2.0].map(|third| (scale * normal_quantile(third / 3.0)) as i16));
        }
        let mut levels = vec![0; self.n];
        for cut in cuts {
            levels.iter_mut().zip(&codes).for_each(|(level, &c)| *level += u16::from(c > cut));
        }
        Cells::new(&levels, MOST_CELLS)
    }

    pub fn is_category(&self, column: usize) -> bool {
        self.categories.binary_search(&column).is_ok()
    }

    pub fn is_discrete(&self, column: usize) -> bool {
        self.ties[column].distinct <= MOST_DISCRETE_VALUES || self.is_category(column)
    }

    /// Whether it is a category with more levels than a scan's shapes can tell apart.
    pub fn is_wide(&self, column: usize) -> bool {
        self.ties[column].distinct > MOST_DISCRETE_VALUES && self.is_category(column)
    }

    pub fn is_candidate(&self, column: usize) -> bool {
        !self.is_constant(column) && self.covariates.binary_search(&column).is_err()
    }

    pub fn is_constant(&self, column: usize) -> bool {
        self.ties[column].distinct == 1
    }
}

/// So many quadratic B-splines, evenly spaced over the range of the scores.
fn spline(scores: &[f32], count: usize) -> impl Iterator<Item = Vec<f32>> {
    let (least, most) = scores.iter().fold((0.0_f32, 0.0_f32), |(a, b), &z| (a.min(z), b.max(z)));
    let step = (most - least) / count as f32;
    (0..count).map(move |k| {
        map(scores, move |z| match ((z - least) / step - k as f32 - 0.5).abs() {
            near @ ..0.5 => 0.75 - near * near,
            far => 0.5 * (1.5 - far).max(0.0).powi(2),
        })
    })
}
