//! A method whose true means are known, and questions put to studies of it.

use std::path::Path;

use rand::RngExt;
use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Context, Data, Error, Fit, Method};
use siri_runner::{Answer, Inquiry, Plan, Question, Registry, Results, StudyFile};

/// It reads a level from the response, and returns `score` and `event`.
///
/// The mean of `score` is `mean + slope * level`. The chance of `event` is `rate + lift * level`.
#[derive(Default, Serialize, Deserialize)]
struct Known {
    mean: f64,
    slope: f64,
    sd: f64,
    /// Whether the noise is exponential, and not normal.
    skewed: bool,
    /// The weight of x1, which every method sees.
    shared: f64,
    rate: f64,
    lift: f64,
    /// It fails where `score` is above this.
    fails_over: Option<f64>,
    /// Methods with different ones have independent noise.
    stream: u64,
}

impl Method for Known {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        let y = data.y().to_numbers();
        let level = y[0] - data.x()[[0, 0]];
        let mut rng = siri_math::seed::stream(context.seed ^ self.stream, "known");
        let noise = match self.skewed {
            true => rng.sample::<f64, _>(rand_distr::Exp1) - 1.0,
            false => rng.sample(rand_distr::StandardNormal),
        };
        let score =
            self.mean + self.slope * level + self.sd * noise + self.shared * data.x()[[0, 0]];
        if self.fails_over.is_some_and(|most| score > most) {
            return Err(Error::Failed("too hard".into()));
        }
        let event = rng.random::<f64>() < self.rate + self.lift * level;
        let mut fit = Fit::new(Vec::new());
        fit.metrics.extend([("score".into(), score), ("event".into(), f64::from(event))]);
        Ok(fit)
    }
}

impl Configurable for Known {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }

    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

/// A study whose level is this formula of the constants `a`, `b` and `c`, which are 0.
pub fn study(top: &str, level: &str, keys: &str, methods: &[String]) -> String {
    let method = |(place, keys): (usize, &String)| {
        format!(
            "[[method]]\nid = 'known'\nname = 'm{place}'\nstream = {place}\n{}\n",
            keys.replace(';', "\n")
        )
    };
    format!(
        "{top}\nmetrics = ['score', 'event']\nbetter = {{ score = 'lower', event = 'lower' }}\n\
         [[scenario]]\nname = 's'\nformula = 'x1 + ({level}) + 0 * (a + b + c)'\nn = 10\np = 1\n\
         constants = {{ a = 0, b = 0, c = 0 }}\n{keys}\n{}",
        methods.iter().enumerate().map(method).collect::<String>()
    )
}

fn planned(text: &str, seed: u64) -> (Plan, StudyFile, Registry) {
    let (file, mut registry) = (StudyFile::new(text, Path::new("test.toml")), Registry::built_in());
    registry.add("known", "", Known::default());
    let mut study = file.study(&registry).unwrap();
    study.seed = seed;
    (Plan::new(study, &registry).unwrap(), file, registry)
}

pub fn run(text: &str, seed: u64) -> Results {
    planned(text, seed).0.run_in_memory().unwrap()
}

pub fn inquiry(text: &str, seed: u64, question: Question) -> Result<Inquiry, siri_runner::Error> {
    let (plan, file, registry) = planned(text, seed);
    Inquiry::new(question, plan, &file, &registry)
}

pub fn ask(text: &str, seed: u64, question: Question) -> Answer {
    inquiry(text, seed, question).unwrap().run_in_memory().unwrap().0
}

pub fn tune(text: &str, seed: u64, require: &[&str]) -> siri_runner::Tuned {
    let mut tune = siri_runner::Tune::default();
    tune.require = require.iter().map(|claim| claim.parse().unwrap()).collect();
    tune.baseline = Some("m1".into());
    let Answer::Tuned(tuned) = ask(text, seed, Question::Tune(tune)) else { unreachable!() };
    *tuned
}

pub fn solve(
    text: &str,
    seed: u64,
    key: &str,
    between: (f64, f64),
    target: &str,
) -> siri_runner::Solution {
    let solve = siri_runner::Solve::new(key, between, target.parse().unwrap());
    let Answer::Solved(mut solved) = ask(text, seed, Question::Solve(solve)) else {
        unreachable!()
    };
    solved.solutions.remove(0)
}

pub fn explore(text: &str, seed: u64, fits: u64, baseline: Option<&str>) -> siri_runner::Explored {
    let mut explore = siri_runner::Explore::default();
    (explore.fits, explore.baseline) = (fits, baseline.map(String::from));
    let Answer::Explored(explored) = ask(text, seed, Question::Explore(explore)) else {
        unreachable!()
    };
    assert!(explored.fits <= fits);
    explored
}
