//! The test E(j | S) as `docs/siri-plus.md` states it: in double precision, with no caches and no
//! short cuts. It is given the forward model (step 1) and the families' weights. Its numbers are
//! written out as the manual gives them, so that a changed constant fails a test until both follow.

mod algebra;
mod checks;
mod probes;
mod rows;

pub use checks::with_problem;
use siri_core::Data;
use siri_math::distribution::{chi_square_tail, normal_quantile};

use self::algebra::{
    Vector, beyond, centred, dot, left, legendre, map, maximum, normal_scores, plus, standardized,
    times, unit, wide,
};
use self::rows::Rows;
use crate::cells::Cells;
use crate::evidence::FAMILIES;
use crate::forward::{MOST_LEADERS, Roles, Variable, WorkingModel};
use crate::problem::Problem;

/// What is known once S is chosen.
pub struct Given<'a> {
    problem: &'a Problem<'a>,
    roles: Roles<'a>,
    model: WorkingModel,
    rows: Rows,
    /// The covariates' splines and the members' scores or levels, and the same whitened.
    plain: Vec<Vector>,
    span: Vec<Vector>,
    /// What the leaders' plainest curves add to that, and what their values add.
    curves: Vec<Vector>,
    values: Vec<Vector>,
}

/// Some probes, and the shapes that they are tested against.
pub struct Test {
    family: &'static str,
    probes: Vec<Vector>,
    /// A column of the manual's table: z, |z|, both, all five, or x.
    shapes: usize,
    weight: f64,
}

/// What S leaves of a column.
struct Candidate {
    shapes: Vec<Vector>,
    values: Vec<Vector>,
    /// Smooth functions along which its variance may change, and the surface if it has shed that.
    profiles: [Vec<Vector>; 2],
    is_normal: bool,
    is_category: bool,
}

fn kurtosis(unit: &[f64]) -> f64 {
    unit.len() as f64 * unit.iter().map(|u| u.powi(4)).sum::<f64>()
}

fn indicators(cells: &Cells) -> Vec<Vector> {
    cells.indicators().map(|own| wide(&own)).collect()
}

/// The constant, and v, v², L₁(v) and L₂(v) of each standardised vector.
fn smooth(n: usize, vectors: &[Vector]) -> Vec<Vector> {
    let curves = |v: &Vector| [v.clone(), times(v, v), legendre(1, v), legendre(2, v)];
    beyond(&[], [vec![1.0; n]].into_iter().chain(vectors.iter().flat_map(curves)))
}

impl<'a> Given<'a> {
    /// `variables` are those of the covariates and then of `set`.
    pub fn new(
        data: &Data,
        problem: &'a Problem<'a>,
        set: &[usize],
        variables: &[&'a Variable],
    ) -> Self {
        let roles = Roles::new(problem, variables, MOST_LEADERS);
        let model = WorkingModel::new(problem, &roles);
        let mut span = beyond(&[], problem.adjustment.vectors.iter().map(|own| wide(own)));
        for &member in set {
            span.extend(match problem.is_category(member) {
                true => beyond(&span, indicators(&problem.cells(member))),
                false => beyond(&span, [normal_scores(&problem.values(member))]),
            });
        }
        let rows = Rows::new(data, problem, &left(&wide(&model.means[0].residuals), &span));
        let (plain, span) = (span.clone(), beyond(&[], span.iter().map(|own| rows.whitened(own))));
        let numbers = Vec::from_iter(roles.leaders().iter().filter(|own| !own.is_category));
        let each = |curve: fn(Vector, Vector) -> Vector| {
            let (rows, curves) = (
                &rows,
                numbers.iter().map(move |own| curve(wide(&own.scores), wide(own.values()))),
            );
            curves.map(move |own| rows.whitened(&centred(&own)))
        };
        let curves = (each(|z, _| map(&z, f64::abs)).chain(each(|_, x| x)))
            .chain(each(|_, x| times(&x, &x)))
            .chain(each(|z, _| legendre(3, &z)));
        let (curves, values) = (beyond(&span, curves), beyond(&span, each(|_, x| x)));
        Self { problem, roles, model, rows, plain, span, curves, values }
    }

    /// Step 2: every test, with weights that sum to one.
    pub fn tests(&self) -> Vec<Test> {
        let mut tests = Vec::new();
        for family in &FAMILIES {
            let (singly, jointly) = probes::family(family.name, self);
            let is_last = family.name == "inverse" || self.rows.rank < self.problem.n;
            let singly = singly.into_iter().map(|probe| vec![probe]).collect();
            for (blocks, weights) in [(singly, family.singly), (jointly, family.jointly)] {
                let shed =
                    [&self.span[..], if weights[4] > 0.0 { &self.values } else { &[] }].concat();
                let unit = |block: Vec<Vector>| {
                    beyond(&shed, block.iter().map(|own| self.rows.whitened_if(is_last, own)))
                };
                let mut blocks = Vec::from_iter(blocks.into_iter().map(unit));
                blocks.retain(|block| !block.is_empty());
                for (probes, shapes) in blocks.iter().flat_map(|own| (0..5).map(move |k| (own, k)))
                {
                    let (probes, weight) = (probes.clone(), weights[shapes] / blocks.len() as f64);
                    tests.extend((weight > 0.0).then_some(Test {
                        family: family.name,
                        probes,
                        shapes,
                        weight,
                    }));
                }
            }
        }
        // A share of all weight moves to the trend tests.
        let has_values = tests.iter().any(|test| test.family == "values");
        let (trend, count) =
            if has_values { (("values", 4), 1) } else { (("mean", 0), self.model.means.len()) };
        let share = self.roles.plain_trends.len() as f64 / (12 + self.roles.all.len()) as f64;
        let total: f64 = tests.iter().map(|test| test.weight).sum();
        tests.iter_mut().for_each(|test| test.weight *= (1.0 - share) / total);
        let trends = tests.iter_mut().filter(|test| (test.family, test.shapes) == trend);
        trends.take(count).for_each(|test| test.weight += share / count as f64);
        tests
    }

    /// The unit vector along what S, the `shed` vectors and any related curve leave of a shape.
    fn remainder(&self, shape: &[f64], shed: &[Vector], least: f64) -> Option<Vector> {
        let (shape, n) = (self.rows.whitened(&centred(shape)), shape.len() as f64);
        let start = left(&left(&shape, &self.span), shed);
        let mut rest = start.clone();
        for curve in &self.curves {
            let overlap = dot(&start, curve);
            if n * overlap * overlap > 8.0 * dot(&rest, &rest) {
                rest = plus(&rest, -overlap, curve);
            }
        }
        let rest = left(&rest, shed);
        (dot(&rest, &rest) > least * dot(&shape, &shape)).then(|| unit(&rest))
    }

    /// Whether the leaders predict the mean or the size of what a linear fit leaves of a column.
    fn is_curved(&self, column: usize) -> bool {
        let rest = left(&wide(&self.problem.scores(column)), &self.plain);
        let z = Vec::from_iter(self.roles.leaders().iter().map(|own| wide(&own.scores)));
        let mut functions = Vec::new();
        for (k, own) in z.iter().enumerate() {
            functions.extend([own.clone(), map(own, f64::abs), legendre(3, own), legendre(4, own)]);
            functions.extend(z[..k].iter().filter(|_| k < 6).map(|other| times(own, other)));
        }
        let bar = 6.0 + 2.0 * (2.0 * functions.len() as f64).ln();
        [centred(&map(&rest, f64::abs)), rest].iter().any(|own| {
            let mut products = functions.iter().map(|function| times(own, &centred(function)));
            products.any(|terms| terms.iter().sum::<f64>().powi(2) > bar * dot(&terms, &terms))
        })
    }

    /// What the leaders' curves, their broken lines and the products of those add to the span.
    fn surface(&self) -> Vec<Vector> {
        let (leaders, dimension) = (self.roles.leaders(), self.rows.rank - self.span.len());
        let line = |k: usize, pieces: usize| {
            let knot = move |at: usize| normal_quantile(at as f64 / pieces as f64);
            let z = wide(&leaders[k].scores);
            (0..pieces).map(move |at| centred(&map(&z, |z| z.clamp(knot(at), knot(at + 1)))))
        };
        let (most, core) = (250.min(dimension / 8), leaders.len().min(6));
        let pieces =
            ((1.5 * (dimension as f64).powf(0.25)) as usize).min(most / (2 * leaders.len()));
        let mut all = Vec::from_iter((0..leaders.len()).flat_map(|k| line(k, pieces)));
        let room = (most - all.len()) / (core * (core - 1) / 2).max(1);
        let side = room.saturating_sub(1).isqrt().min(2 * pieces / 3).max(1);
        for (a, b) in (0..core).flat_map(|b| (0..b).map(move |a| (a, b))) {
            all.extend(
                line(a, side).flat_map(|own| line(b, side).map(move |other| times(&own, &other))),
            );
            all.push(times(&wide(leaders[a].values()), &wide(leaders[b].values())));
        }
        let whitened = all.iter().take(most).map(|own| self.rows.whitened(own));
        beyond(&self.span, self.curves.iter().cloned().chain(whitened))
    }

    /// Step 3: a column's shapes, less what S predicts of them, and less a `surface`.
    fn candidate(&self, column: usize, surface: &[Vector]) -> Candidate {
        let (problem, n, mut shapes) = (self.problem, self.problem.n, Vec::new());
        let whole = if surface.is_empty() { Vec::new() } else { [&self.span, surface].concat() };
        if problem.is_category(column) {
            for level in &indicators(&problem.cells(column))[1..] {
                shapes.extend(self.remainder(level, &[surface, &shapes].concat(), 2e-3));
            }
            let channels = self.model.means.iter().take(1).chain(&self.model.spread);
            let mut fits = Vec::from_iter(channels.filter_map(|own| own.fit.as_deref().map(wide)));
            fits.extend(
                self.roles.all.first().filter(|_| fits.is_empty()).map(|own| wide(&own.scores)),
            );
            let (values, profiles) = (shapes.clone(), [smooth(n, &fits), whole]);
            return Candidate { shapes, values, profiles, is_normal: false, is_category: true };
        }
        let x = problem.values(column);
        let z = normal_scores(&x);
        let (predicted, chance) =
            (plus(&z, -1.0, &left(&z, &self.plain)), (self.plain.len() - 1) as f64);
        let is_predicted =
            dot(&predicted, &predicted) > chance + 3.0 * ((2.0 * chance).sqrt() + 1.0);
        let profile =
            if is_predicted { smooth(n, &[standardized(&predicted)]) } else { Vec::new() };
        let curves = Vec::from_iter(profile.iter().map(|own| self.rows.whitened(own)));
        let shed = beyond(&self.span, [surface, &curves].concat());
        let all = [z.clone(), map(&z, f64::abs), legendre(3, &z), legendre(4, &z), legendre(5, &z)];
        for (k, shape) in all.iter().enumerate() {
            let least = if k == 0 { 1e-4 } else { 2e-3 };
            let is_new = k < problem.ties[column].distinct - 1 && shapes.len() == k;
            shapes.extend(
                self.remainder(shape, &[&shed[..], &shapes].concat(), least).filter(|_| is_new),
            );
        }
        let shed = beyond(&self.span, [surface, &self.values, &curves].concat());
        let values = Vec::from_iter(self.remainder(&x, &shed, 1e-4));
        let is_normal = shapes.first().is_some_and(|u| kurtosis(u) < 3.3)
            && 10 * problem.ties[column].largest <= n;
        Candidate { shapes, values, profiles: [profile, whole], is_normal, is_category: false }
    }

    /// The p-value of each test of a column. One that the column has no shapes for has none.
    pub fn p_values(&self, tests: &[Test], column: usize, surface: &[Vector]) -> Vec<Option<f64>> {
        let candidate = self.candidate(column, surface);
        tests.iter().map(|test| self.p_value(test, &candidate)).collect()
    }

    /// Step 4: E(j | S) = ln Σ weight / p. A curved column gets the lower of two.
    pub fn evidence(&self, tests: &[Test], column: usize) -> f64 {
        let evidence = |surface: &[Vector]| {
            let terms = tests.iter().zip(self.p_values(tests, column, surface));
            terms.filter_map(|(test, p)| Some(test.weight / p?)).sum::<f64>().ln().max(0.0)
        };
        let is_retested = self.problem.options.tail_correction && self.is_curved(column);
        if is_retested { evidence(&[]).min(evidence(&self.surface())) } else { evidence(&[]) }
    }

    fn p_value(&self, test: &Test, candidate: &Candidate) -> Option<f64> {
        let some =
            |from: usize, to: usize| candidate.shapes.get(from..to.min(candidate.shapes.len()));
        let reads_values = test.shapes == 4 && !candidate.is_category;
        let shapes = match test.shapes {
            _ if candidate.is_category => Some(&candidate.shapes[..]),
            4 => Some(&candidate.values[..]),
            k => [some(0, 1), some(1, 2), some(0, 2), some(0, 5)][k],
        };
        let (probes, shapes) = (&test.probes, shapes.filter(|own| !own.is_empty())?);
        let (n, a, b) = (self.problem.n as f64, probes.len() as f64, shapes.len() as f64);
        let dimension = self.rows.rank as f64
            - (self.span.len() + usize::from(reads_values) * self.values.len()) as f64;
        let r =
            Vec::from_iter(shapes.iter().map(|u| Vec::from_iter(probes.iter().map(|g| dot(g, u)))));
        let trace: f64 = r.iter().map(|row| dot(row, row)).sum();
        let bartlett = |trace: f64| {
            -(dimension - 0.5 * (a + b + 1.0)) * a.min(b) * (1.0 - trace / a.min(b)).ln()
        };
        let mut chi_square = bartlett(trace);
        if self.problem.options.tail_correction {
            // The strongest pair of a probe g and a shape u.
            let best = r.iter().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)))?;
            let sum = |of: &[Vector], weights: &[f64]| {
                unit(
                    &of.iter()
                        .zip(weights)
                        .fold(vec![0.0; of[0].len()], |sum, (v, &w)| plus(&sum, w, v)),
                )
            };
            let (g, u) = (
                sum(probes, best),
                sum(shapes, &Vec::from_iter(r.iter().map(|row| dot(row, best)))),
            );
            let together = |profile: &Vec<Vector>| {
                n * profile
                    .iter()
                    .map(|t| dot(t, &times(&g, &g)) * dot(t, &times(&u, &u)))
                    .sum::<f64>()
            };
            let mut inflation = candidate.profiles.iter().map(together).fold(1.0, f64::max);
            if let Some(hazards) = self.model.exposure.as_deref().map(wide) {
                inflation =
                    inflation.max(n * dot(&hazards, &times(&u, &u)) / hazards.iter().sum::<f64>());
            }
            let dependence = self.rows.inflation(&g, &u, &self.span);
            let (g, u) = (self.rows.independent(&g), self.rows.independent(&u));
            let (count, slope) = (g.len() as f64, dot(&g, &u));
            let capped =
                |fixed, drawn| trace - slope * slope + 2.0 * chernoff(fixed, drawn) / count;
            if reads_values {
                chi_square = chi_square.min(bartlett(capped(&u, &g)));
                let term = |(g, u): (&f64, &f64)| {
                    (u * (g - slope * u) / (1.0 - g * g - u * u).max(0.05)).powi(2)
                };
                let sandwich =
                    count * g.iter().zip(&u).map(term).sum::<f64>() / (1.0 - slope * slope);
                inflation = inflation.max(if kurtosis(&u) >= 3.3 && kurtosis(&g) > 4.0 {
                    sandwich
                } else {
                    1.0
                });
            } else if !(candidate.is_normal && test.shapes == 0) {
                chi_square = chi_square.min(dimension * capped(&g, &u));
            }
            let leverages = |of: &[Vector]| {
                of.iter().fold(vec![0.0; of[0].len()], |sum, v| plus(&sum, 1.0, &times(v, v)))
            };
            let is_plain = ["mean", "unweighted", "values", "spread"].contains(&test.family);
            let crowding = dot(&leverages(probes), &leverages(shapes)) * dimension / (a * b);
            let crowding = if candidate.is_category && !is_plain { crowding } else { 1.0 };
            chi_square /= (inflation * dependence).max(crowding);
        }
        Some(chi_square_tail(chi_square, a * b))
    }
}

/// The Chernoff exponent of Σ fixedᵢ·Uᵢ at its observed value, with each Uᵢ drawn from `drawn`.
fn chernoff(fixed: &[f64], drawn: &[f64]) -> f64 {
    let cumulant =
        |t: f64| (drawn.iter().map(|u| (t * u).exp()).sum::<f64>() / drawn.len() as f64).ln();
    let exponent = |tilt: f64| {
        tilt * dot(fixed, drawn) - fixed.iter().map(|g| cumulant(tilt * g)).sum::<f64>()
    };
    let largest = |of: &[f64], sign: f64| of.iter().map(|v| sign * v).fold(0.0, f64::max);
    let span = (largest(drawn, 1.0) + largest(drawn, -1.0))
        * largest(fixed, 1.0).max(largest(fixed, -1.0));
    maximum(exponent, 40.0 / span).max(0.0)
}
