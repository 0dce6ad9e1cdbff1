//! The probes and tests for one set of selected variables.

use std::ops::Range;

use super::{CANDIDATE_SHAPES, inverse};
use crate::forward::{Channel, Shape, Variable, WorkingModel};
use crate::numeric::basis::Basis;
use crate::numeric::vector::{centre, map, product, standardize};
use crate::problem::{Problem, Target};

/// Two selected variables multiply a probe together if they entered at most this far apart.
const PAIR_REACH: usize = 4;
/// The costlier families of probes use at most this many of the selected variables.
const MOST_PARTNERS: usize = 12;

const LINEAR: Range<usize> = 0..1;
const EVEN: Range<usize> = 1..2;
const BENT: Range<usize> = 0..2;
const ANY: Range<usize> = 0..CANDIDATE_SHAPES.len();

/// Tests that some orthonormal probes are uncorrelated with some shapes of a candidate.
pub struct Test {
    pub probes: Range<usize>,
    pub shapes: Range<usize>,
    /// The test's share of the level. The shares sum to one.
    pub weight: f64,
}

pub struct Battery {
    /// The constant and the selected variables' scores.
    pub(super) given: Basis,
    /// Other functions of single selected variables, orthogonal to `given`. To save time they are
    /// orthogonal to each other only within each dozen variables.
    pub(super) bends: Basis,
    /// Unit vectors, orthogonal to `given`.
    pub(super) probes: Vec<Vec<f32>>,
    pub(super) tests: Vec<Test>,
    /// The probes that are the residuals of the mean, and of the spread.
    pub(super) means: Range<usize>,
    pub(super) spread: Range<usize>,
}

impl Battery {
    pub fn new(problem: &Problem, variables: &[&Variable]) -> Self {
        let mut given = Basis::constant(problem.n);
        for variable in variables {
            given.extend(variable.scores.clone());
        }
        let bends = variables.chunks(MOST_PARTNERS).flat_map(|some| bends(&given, some));
        let bends = Basis { vectors: bends.collect() };
        let (probes, tests) = (Vec::new(), Vec::new());
        let mut battery = Self { given, bends, probes, tests, means: 0..0, spread: 0..0 };

        let model = WorkingModel::new(problem, variables);
        battery.add_plain_tests(&model);
        if problem.options.interactions {
            for channel in &model.means {
                battery.add_mean_products(channel, variables, 1.0 / model.means.len() as f64);
            }
            if let Some(Channel { residuals, slopes, fit }) = &model.spread {
                let with_scores = battery.products(residuals, variables.iter().map(|v| &v.scores));
                battery.each(with_scores, LINEAR, 3.0);
                let with_slopes = battery.products(residuals, slopes.iter().chain(fit));
                battery.each(with_slopes, LINEAR, 4.0);
                battery.add_slice_products(&model.means[0].residuals, variables);
            }
        }
        if problem.options.inverse_model && !variables.is_empty() && !model.means.is_empty() {
            let latest = variables.iter().rev().take(MOST_PARTNERS);
            let scores: Vec<&[f32]> = latest.map(|variable| &variable.scores[..]).collect();
            let slopes = inverse::slopes(&scores, &problem.slices);
            let singles = battery.singles(slopes.iter().cloned());
            battery.each(singles, LINEAR, 8.0);
            let joint = battery.block(slopes);
            battery.joint(joint, LINEAR, 4.0);
            if let Target::Numeric { scores, .. } = &problem.target {
                battery.add_response_slices(&scores.values, &model.means[0]);
            }
        }
        let total: f64 = battery.tests.iter().map(|test| test.weight).sum();
        battery.tests.iter_mut().for_each(|test| test.weight /= total);
        battery
    }

    /// The residuals of the mean, as probes: weighted and unweighted, or one for each class.
    pub fn mean_probes(&self) -> &[Vec<f32>] {
        &self.probes[..self.means.end.max(self.spread.start)]
    }

    /// The residuals of the spread, as a probe.
    pub fn spread_probe(&self) -> Option<&Vec<f32>> {
        self.probes[self.spread.clone()].first()
    }

    /// Tests for a candidate that acts alone.
    fn add_plain_tests(&mut self, model: &WorkingModel) {
        let means = || model.means.iter().map(|channel| channel.residuals.clone());
        self.means = self.singles(means());
        let extras = self.singles(model.extras.iter().cloned());
        let several = model.spread.is_none() && self.probes.len() > 1;
        let joint =
            if several { self.block(means().chain(model.extras.iter().cloned())) } else { 0..0 };
        let share = if several { 0.5 } else { 1.0 };
        for (shapes, weight) in [(LINEAR, 40.0), (EVEN, 8.0), (BENT, 6.0), (ANY, 8.0)] {
            self.each(self.means.clone(), shapes.clone(), share * weight);
            self.each(extras.clone(), shapes.clone(), 0.3 * weight);
            self.joint(joint.clone(), shapes, share * weight);
        }
        let Some(spread) = &model.spread else { return };
        self.spread = self.singles([spread.residuals.clone()]);
        for (shapes, weight) in [(LINEAR, 10.0), (EVEN, 8.0), (BENT, 2.0), (ANY, 1.0)] {
            self.each(self.spread.clone(), shapes, weight);
        }
        // Smooth contrasts between slices of the residuals, as SIR and SIRI's own statistic use.
        let mut standard = model.means[0].residuals.clone();
        standardize(&mut standard);
        let waves = [Shape::Wave(3), Shape::Wave(4)].map(|shape| shape.of(&standard));
        let slices = self.block([standard, spread.residuals.clone()].into_iter().chain(waves));
        self.joint(slices.start..slices.end.min(slices.start + 2), BENT, 3.0);
        self.joint(slices, LINEAR, 3.0);
    }

    /// Tests for a candidate whose effect on the mean depends on the selected variables.
    fn add_mean_products(&mut self, channel: &Channel, variables: &[&Variable], share: f64) {
        let Channel { residuals, slopes, fit } = channel;
        let scores = || variables.iter().map(|variable| &variable.scores);
        let with_scores = self.products(residuals, scores());
        self.each(with_scores.clone(), LINEAR, 12.0 * share);
        self.each(with_scores, EVEN, 2.0 * share);

        let with_slopes = self.products(residuals, slopes.iter().chain(fit));
        self.each(with_slopes.clone(), LINEAR, 8.0 * share);
        self.each(with_slopes, EVEN, 2.0 * share);
        if (2..=MOST_PARTNERS).contains(&slopes.len()) {
            let joint = self.block(slopes.iter().map(|slope| product(residuals, slope)));
            self.joint(joint, LINEAR, 3.0 * share);
        }
        if let Some(fit) = fit {
            let links = waves(fit, 3).into_iter().map(|wave| product(residuals, &wave));
            let joint = self.block(std::iter::once(residuals.clone()).chain(links));
            self.joint(joint, LINEAR, 8.0 * share);
        }

        let sizes = scores().take(MOST_PARTNERS).map(|scores| {
            let mut sizes = Shape::Size.of(scores);
            centre(&mut sizes);
            sizes
        });
        let with_sizes = self.products(residuals, sizes);
        self.each(with_sizes, LINEAR, 1.0 * share);

        let sides = scores().take(MOST_PARTNERS).flat_map(|z| {
            [1.0, -1.0].map(|side| map(z, move |z| (0.5 + side * z).clamp(0.0, 1.0)))
        });
        let with_sides = self.products(residuals, sides);
        self.each(with_sides, LINEAR, 5.0 * share);

        let reach = if variables.len() <= MOST_PARTNERS { PAIR_REACH } else { PAIR_REACH / 2 };
        let pairs = (0..variables.len()).flat_map(|b| {
            (b.saturating_sub(reach)..b)
                .map(move |a| product(&variables[a].scores, &variables[b].scores))
        });
        let with_pairs = self.products(residuals, pairs);
        self.each(with_pairs, LINEAR, 3.0 * share);

        if !variables.is_empty() {
            let latest =
                scores().rev().take(MOST_PARTNERS).map(|scores| product(residuals, scores));
            let joint = self.block(std::iter::once(residuals.clone()).chain(latest));
            self.joint(joint.clone(), LINEAR, 6.0 * share);
            self.joint(joint, BENT, 2.0 * share);
        }
    }

    /// Tests for a candidate whose regression on one selected variable differs between slices of
    /// the residuals, in any smooth way.
    fn add_slice_products(&mut self, residuals: &[f32], variables: &[&Variable]) {
        let mut standard = residuals.to_vec();
        standardize(&mut standard);
        let waves = waves(&standard, 4);
        let latest = &variables[variables.len().saturating_sub(PAIR_REACH)..];
        for variable in latest {
            let bounded = Shape::Wave(1).of(&variable.scores);
            let joint = self.block(waves.iter().map(|wave| product(wave, &bounded)));
            self.joint(joint, LINEAR, 4.0 / latest.len() as f64);
        }
    }

    /// SIR's test, of smooth contrasts between slices of the response itself, less what the
    /// selected variables plainly predict of them. Then the same along with the fit's slopes.
    fn add_response_slices(&mut self, response: &[f32], mean: &Channel) {
        let mut predictable = self.bends.clone();
        for wave in mean.fit.iter().flat_map(|fit| waves(fit, 3)) {
            self.given.remainder(wave).map(|wave| predictable.extend(wave));
        }
        let mut contrasts = waves(response, 3);
        contrasts.iter_mut().for_each(|contrast| predictable.project_out(contrast));
        let joint = self.block(contrasts.iter().cloned());
        self.joint(joint, LINEAR, 8.0);
        if (1..=MOST_PARTNERS).contains(&mean.slopes.len()) {
            let slopes = mean.slopes.iter().map(|slope| product(&mean.residuals, slope));
            let joint = self.block(contrasts.into_iter().chain(slopes));
            self.joint(joint, LINEAR, 6.0);
        }
    }

    fn products(
        &mut self,
        residuals: &[f32],
        multipliers: impl IntoIterator<Item = impl AsRef<[f32]>>,
    ) -> Range<usize> {
        self.singles(multipliers.into_iter().map(|other| product(residuals, other.as_ref())))
    }

    /// Adds probes to be tested one at a time.
    fn singles(&mut self, probes: impl IntoIterator<Item = Vec<f32>>) -> Range<usize> {
        let start = self.probes.len();
        self.probes.extend(probes.into_iter().filter_map(|probe| self.given.remainder(probe)));
        start..self.probes.len()
    }

    /// Adds an orthonormal basis of probes to be tested together.
    fn block(&mut self, probes: impl IntoIterator<Item = Vec<f32>>) -> Range<usize> {
        let mut span = Basis::default();
        for probe in probes.into_iter().filter_map(|probe| self.given.remainder(probe)) {
            span.extend(probe);
        }
        let start = self.probes.len();
        self.probes.extend(span.vectors);
        start..self.probes.len()
    }

    fn each(&mut self, probes: Range<usize>, shapes: Range<usize>, weight: f64) {
        let weight = weight / probes.len() as f64;
        probes.for_each(|probe| self.joint(probe..probe + 1, shapes.clone(), weight));
    }

    fn joint(&mut self, probes: Range<usize>, shapes: Range<usize>, weight: f64) {
        if !probes.is_empty() {
            self.tests.push(Test { probes, shapes, weight });
        }
    }
}

/// The first `count` waves of a standardised vector, centred.
fn waves(values: &[f32], count: u8) -> Vec<Vec<f32>> {
    let wave = |degree| {
        let mut wave = Shape::Wave(degree).of(values);
        centre(&mut wave);
        wave
    };
    (1..=count).map(wave).collect()
}

/// An orthonormal basis of the variables' plainest curves, less their part in `given`.
fn bends(given: &Basis, variables: &[&Variable]) -> Vec<Vec<f32>> {
    let mut span = given.clone();
    for shape in [Shape::Size, Shape::Value, Shape::Square, Shape::Wave(3)] {
        for variable in variables {
            if let Some(place) = variable.place(shape) {
                span.extend(variable.factors[place].values.clone());
            }
        }
    }
    span.vectors.split_off(given.vectors.len())
}
