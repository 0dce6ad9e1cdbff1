//! A censored time, by Cox's partial likelihood with Breslow's rule for ties.

use siri_math::order::ascending;

use crate::numeric::regression::Likelihood;
use crate::numeric::vector::{difference, exp, map, product};

pub struct Times {
    events: Vec<bool>,
    /// The rows of each distinct time, the latest first.
    ties: Vec<Vec<usize>>,
    /// The martingale residuals of a model with no variables, which are the log-rank scores.
    pub scores: Vec<f32>,
}

impl Times {
    pub fn new(times: &[f64], events: Vec<bool>) -> Self {
        let order = ascending(times);
        let ties = order.chunk_by(|&a, &b| times[a] == times[b]).rev().map(Vec::from).collect();
        let mut own = Self { events, ties, scores: Vec::new() };
        own.scores = own.residuals(&vec![0.0; order.len()]).0;
        own
    }

    /// For each distinct time, its events and the sum of `values` over the rows at risk.
    fn at_risk(&self, values: &[f32]) -> impl Iterator<Item = (f64, f64)> {
        self.ties.iter().scan(0.0, |sum, rows| {
            *sum += rows.iter().map(|&row| f64::from(values[row])).sum::<f64>();
            Some((rows.iter().filter(|&&row| self.events[row]).count() as f64, *sum))
        })
    }
}

fn risks(log_hazards: &[f32]) -> Vec<f32> {
    let largest = log_hazards.iter().copied().fold(f32::MIN, f32::max);
    map(log_hazards, move |own| exp(own - largest))
}

impl Likelihood for Times {
    /// Each row's event less its cumulative hazard, which is also that residual's variance.
    fn residuals(&self, log_hazards: &[f32]) -> (Vec<f32>, Vec<f32>) {
        let (risks, mut baseline) = (risks(log_hazards), 0.0);
        let mut hazards = vec![0.0; risks.len()];
        for (rows, (events, total)) in
            self.ties.iter().zip(Vec::from_iter(self.at_risk(&risks))).rev()
        {
            baseline += events / total;
            rows.iter().for_each(|&row| hazards[row] = (baseline * f64::from(risks[row])) as f32);
        }
        (
            difference(&Vec::from_iter(self.events.iter().map(|&own| f32::from(own))), &hazards),
            hazards,
        )
    }

    /// Each column's mean among those at risk, times the root of the events at that time.
    fn absorbed(&self, log_hazards: &[f32], columns: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let risks = risks(log_hazards);
        let totals = Vec::from_iter(self.at_risk(&risks));
        let means = |column: &Vec<f32>| {
            let weighted = product(column, &risks);
            let sums = self.at_risk(&weighted).zip(&totals);
            sums.map(|((events, sum), total)| (events.sqrt() * sum / total.1) as f32).collect()
        };
        columns.iter().map(means).collect()
    }
}

#[test]
fn newtons_method_maximises_the_partial_likelihood() {
    let x = Vec::from_iter((0..60).map(|row| (row as f32 * 1.7).sin()));
    let time = |row: usize| (4.0 * f64::from(1.0 - x[row]) + (row * row % 7) as f64).round();
    let times =
        Times::new(&Vec::from_iter((0..60).map(time)), (0..60).map(|row| row % 3 > 0).collect());
    let penalised = |slope: f64| {
        let risk = |row: usize| (slope * f64::from(x[row])).exp();
        let at_risk = |row: usize| (0..60).filter(|&k| time(k) >= time(row)).map(risk).sum::<f64>();
        let terms = (0..60).filter(|row| row % 3 > 0).map(|row| (risk(row) / at_risk(row)).ln());
        terms.sum::<f64>() - 0.5 * crate::numeric::regression::RIDGE * slope * slope
    };
    let mut coefficients = [0.0; 2];
    crate::numeric::regression::newton(&[vec![1.0; 60], x.clone()], &times, &[], &mut coefficients);
    let best = (0..500).map(|k| penalised(0.01 * f64::from(k))).fold(f64::MIN, f64::max);
    assert!(coefficients[1] > 1.0 && best - penalised(coefficients[1].into()) < 0.01);
}
