//! A function in Python or R as a scenario's generator.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use ndarray::{Array2, Axis, ShapeBuilder, s};
use rand::seq::index;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use siri_datagen::{Definition, Error, ResponseKind, Sample, Scenario, Source, TestRows};
use siri_math::seed;

use super::reply::Columns;
use super::worker::{Reply, Worker};
use super::workers::{Workers, small_seed};
use crate::error::unknown;
use crate::{Command, Parameters};

const KEYS: [&str; 3] = ["X", "y", "relevant"];

/// A function that is called as `draw(n, p, **constants)`, and returns `X`, `y` and `relevant`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Generator {
    /// The function.
    pub command: Command,
    /// Its further arguments.
    pub constants: Parameters,
}

impl Generator {
    /// The call, as in `draw.py:sparse(n, p, s=5)`.
    pub fn describe(&self) -> String {
        let mut constants =
            Vec::from_iter(self.constants.iter().map(|(name, value)| format!(", {name}={value}")));
        constants.sort();
        format!("{}(n, p{})", self.command.arguments.concat(), constants.concat())
    }
}

/// A generator, with the workers that call it.
#[derive(Clone, Debug)]
pub struct Drawing {
    generator: Generator,
    pub workers: Arc<Workers>,
    /// On the keys of its first result that mean nothing to us.
    pub warnings: Arc<OnceLock<Vec<String>>>,
}

#[derive(Debug)]
struct Draws(Drawing, Definition);

impl Drawing {
    /// It shares the workers of any `earlier` setting of the same function.
    pub fn new<'a>(
        generator: &Generator,
        stop: &Arc<AtomicBool>,
        earlier: impl Iterator<Item = &'a Arc<Workers>>,
    ) -> Self {
        Self {
            generator: generator.clone(),
            workers: Workers::of(&generator.command, stop, earlier),
            warnings: Arc::default(),
        }
    }

    /// For use outside a plan. No worker starts until something is drawn.
    pub fn alone(generator: &Generator) -> Self {
        Self::new(generator, &Arc::default(), std::iter::empty())
    }

    pub fn scenario(self, definition: &Definition) -> Result<Scenario, Error> {
        let Definition { n, p, test_n, .. } = definition;
        let identity = format!("{}; {n} {p} {test_n}", self.generator.describe());
        Scenario::from_source(
            definition.clone(),
            identity,
            Vec::new(),
            Draws(self, definition.clone()),
        )
    }
}

impl Source for Draws {
    /// The constants are not in the seed, so settings that differ only in them can share their noise.
    fn draw(&self, seed: u64, replicate: u64) -> Result<Sample, Error> {
        let Self(Drawing { generator, workers, .. }, Definition { n, p, test_n, .. }) = self;
        let (_, name) = generator.command.function().unwrap_or_default();
        let seed =
            seed::derive(seed::derive(seed, &format!("{name} {n} {p}")), &replicate.to_string());
        let request = json!({
            "task": "draw",
            "seed": small_seed(seed),
            "n": n + test_n,
            "p": p,
            "parameters": generator.constants,
        });
        let drawn = workers.call(&[], &request, |reply, worker| {
            let keys =
                reply.value["ignored"].as_array().into_iter().flatten().filter_map(Value::as_str);
            let warning =
                |key| format!("ignored in the generator's result: {}", unknown("key", key, KEYS));
            self.0.warnings.get_or_init(|| keys.take(KEYS.len()).map(warning).collect());
            self.read(&reply, worker)
        });
        let (table, relevant) = drawn.map_err(|problem| {
            Error::Source(format!(
                "the generator `{}` {problem}",
                generator.command.arguments.concat()
            ))
        })?;

        // At random, since a generator may sort its rows, as cases before controls.
        let mut is_test = vec![false; n + test_n];
        let held_out = index::sample(&mut seed::stream(seed, "test rows"), n + test_n, *test_n);
        held_out.iter().for_each(|row| is_test[row] = true);
        let part = |of_test: bool| {
            let rows = Vec::from_iter((0..is_test.len()).filter(|&row| is_test[row] == of_test));
            let x = Array2::from_shape_fn((rows.len(), *p).f(), |(row, column)| {
                table[[rows[row], column]]
            });
            (x, table.slice(s![.., *p]).select(Axis(0), &rows).to_vec())
        };
        let (x, y) = part(false);
        let mut sample = Sample::new(x, y, seed::derive(seed, "methods"));
        sample.relevant = relevant;
        sample.test = (*test_n > 0).then(|| part(true)).map(|(x, y)| TestRows::new(x, y));
        Ok(sample)
    }
}

impl Draws {
    /// The predictors with the response as a last column, and the true columns.
    fn read(
        &self,
        reply: &Reply,
        worker: &mut Worker,
    ) -> Result<(Array2<f64>, Vec<usize>), String> {
        let Self(Drawing { workers, .. }, Definition { n, p, test_n, response, .. }) = self;
        let (rows, value) = (n + test_n, &reply.value);
        if value["shape"] != json!([rows, p, rows]) {
            let [x @ .., y] = value["shape"].as_array().map_or(&[][..], Vec::as_slice) else {
                return Err("gave no data".into());
            };
            let x = Vec::from_iter(x.iter().map(Value::to_string)).join(" by ");
            return Err(format!("was asked for {rows} by {p}, and gave `X` of {x} and `y` of {y}"));
        }
        if value["labels"] == json!([true]) && *response != ResponseKind::Classes {
            return Err("gave labels as `y`; set `response = \"classes\"`".into());
        }
        let columns = Columns { p: *p, first: Some(workers.language.first_column()) };
        let mut relevant = columns
            .read("relevant", &value["relevant"])
            .map_err(|problem| format!("gave a bad result: {problem}"))?;
        relevant.sort_unstable();
        relevant.dedup();
        let table = worker.read(rows, p + 1).map_err(|error| format!("gave no data: {error}"))?;
        match table.iter().all(|value| value.is_finite()) {
            true => Ok((table, relevant)),
            false => Err("gave a missing or infinite value in `X` or `y`".into()),
        }
    }
}
