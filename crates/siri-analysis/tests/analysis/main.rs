//! Analyses of small simulated tables.

mod saved;
mod selection;

use rand::RngExt;
use serde_json::{Map, json};
use siri_analysis::{Analysis, Dataset, Selector, analyse};
use siri_core::{Context, Data, Error, Fit, Method, Siri, Transform};
use siri_table::{Options, Source};

/// A CSV text of standard normal columns `a` to `f`, passed through `margin`, and a response.
fn simulate(rows: usize, margin: fn(f64) -> f64, response: fn(&[f64]) -> String) -> String {
    let mut rng = siri_math::seed::stream(1, "tests");
    let mut text = String::from("a,b,c,d,e,f,y\n");
    for _ in 0..rows {
        let row: Vec<f64> = (0..7).map(|_| rng.sample(rand_distr::StandardNormal)).collect();
        text.extend(row[..6].iter().map(|&value| format!("{},", margin(value))));
        text += &(response(&row) + "\n");
    }
    text
}

fn dataset(text: &str) -> Dataset {
    let table = siri_table::read(Source::bytes("data", text.as_bytes()), &Options::default());
    Dataset::new(table.unwrap()).unwrap()
}

struct StrictSiri(Transform);

impl Method for StrictSiri {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        let mut siri = Siri::default();
        siri.level = 0.001;
        self.0.fit(&siri, data, context)
    }
}

fn selector(transform: Transform) -> Selector<'static> {
    let parameters = Map::from_iter([("transform".to_owned(), json!(transform))]);
    Selector::new("siri", parameters, Box::new(StrictSiri(transform)))
}

fn analysis(text: &str, transform: Transform) -> Analysis {
    analyse(&dataset(text), &selector(transform), 1).unwrap()
}
