//! The page of a selection.

use rand::RngExt;
use siri_analysis::{Analysis, Dataset, Selector, analyse, stability};
use siri_report::analysis_page;
use siri_runner::{Parameters, Registry};
use siri_table::{Options, Source};

use crate::pages::position;
use crate::{checked, texts};

/// Two awkwardly named columns that matter, eight that do not, and a response.
fn dataset(margin: impl Fn(f64) -> f64, response: impl Fn(f64) -> String) -> Dataset {
    let mut rng = siri_math::seed::stream(1, "tests");
    let mut text = String::from("<b>x</b>,a_b & 5%,c,d,e,f,g,h,i,j,=1+1\n");
    for _ in 0..200 {
        let row: Vec<f64> = (0..11).map(|_| rng.sample(rand_distr::StandardNormal)).collect();
        text.extend(row[..10].iter().map(|&value| format!("{:e},", margin(value))));
        text += &(response(row[0] + row[1] + row[0] * row[1] + 0.1 * row[10]) + "\n");
    }
    let table = siri_table::read(Source::bytes("data", text.as_bytes()), &Options::default());
    Dataset::new(table.unwrap()).unwrap()
}

fn select(dataset: &Dataset, id: &str) -> Analysis {
    let method = Registry::built_in().configure(id, &Parameters::new()).unwrap();
    let selector = Selector::new(id, method.parameters.clone(), Box::new(method));
    let mut analysis = analyse(dataset, &selector, 1).unwrap();
    analysis.stability = Some(stability(dataset, &selector, 2, 1, &|| ()).unwrap());
    analysis
}

#[test]
fn numbers_and_classes_get_every_section() {
    let class = |y: f64| if y > 0.0 { "<b>x</b>" } else { "low" }.to_owned();
    for dataset in [dataset(|x| x, |y| y.to_string()), dataset(|x| x, class)] {
        let page = analysis_page(&select(&dataset, "siri-ce"));
        let document = checked(&page);
        let sections = [
            "Selection path",
            "Screening",
            "Each variable by slice",
            "The response by pairs of signs",
            "Tuning",
            "Stability",
        ];
        assert!(sections.iter().all(|section| texts(&document, "h2").contains(section)));
        assert!(
            ["<b>x</b>", "a_b & 5%"].iter().all(|name| texts(&document, "text").contains(name))
        );
    }
}

#[test]
fn an_added_variable_lies_beyond_its_threshold() {
    let mut analysis = select(&dataset(|x| x, |y| y.to_string()), "siri");
    let step = &mut analysis.path[0];
    (step.name, step.statistic, step.threshold) = ("first".into(), 40.0, Some(10.0));
    let page = analysis_page(&analysis);
    let document = checked(&page);
    let (statistic, threshold) =
        (position(&document, "first: 40.0"), position(&document, "threshold: 10.0"));
    assert!(statistic.0 > threshold.0 && statistic.1 == threshold.1);
}

#[test]
fn the_quadrants_do_not_depend_on_scale_or_offset() {
    let quadrants = |scale: f64, offset: f64| {
        let page =
            analysis_page(&select(&dataset(|x| offset + scale * x, |y| y.to_string()), "siri"));
        let labels =
            texts(&checked(&page), "text").into_iter().map(String::from).collect::<Vec<_>>();
        labels.into_iter().filter(|label| label.starts_with(['+', '−'])).take(4).collect::<Vec<_>>()
    };
    let plain = quadrants(1.0, 0.0);
    assert_eq!(plain.len(), 4);
    for (scale, offset) in [(1e-50, 0.0), (1e50, 0.0), (1.0, 1e9)] {
        assert_eq!(quadrants(scale, offset), plain);
    }
}

#[test]
fn other_methods_and_an_empty_selection_give_a_page() {
    let dataset = dataset(|x| x, |y| y.to_string());
    for id in ["siri-plus", "lasso", "dc-sis", "cop", "s-soda", "isis-scad"] {
        let mut analysis = select(&dataset, id);
        assert!(
            texts(&checked(&analysis_page(&analysis)), "h2").contains(&"Selection path"),
            "{id}"
        );
        (analysis.selected, analysis.variables, analysis.path) = Default::default();
        assert!(
            texts(&checked(&analysis_page(&analysis)), "p").contains(&"No variable was selected.")
        );
    }
}
