//! The fixtures hold simulated data, statistics from base R, and selections from the authors' code.

use ndarray::{Array2, s};
use siri_core::{Response, Scanner, Slicing, Warning};

use crate::support::{fit, siri};

fn records(name: &str) -> Vec<csv::StringRecord> {
    let path = format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    csv::Reader::from_path(path).unwrap().records().map(Result::unwrap).collect()
}

fn data(name: &str) -> (Array2<f64>, Response) {
    let rows = records(name);
    let table =
        Array2::from_shape_fn((rows.len(), rows[0].len()), |(i, j)| rows[i][j].parse().unwrap());
    (table.slice(s![.., ..-1]).to_owned(), Response::Numeric(table.slice(s![.., -1]).to_vec()))
}

fn columns(names: &str) -> Vec<usize> {
    names.split_whitespace().map(|name| name[1..].parse::<usize>().unwrap() - 1).collect()
}

#[test]
fn statistics_match_base_r() {
    let rows = records("statistics.csv");
    assert_eq!(rows.len(), 54);
    for row in rows {
        let (x, y) = data(&row[0]);
        let slicing = Slicing::new(&y, 5).unwrap();
        let scanner = Scanner::new(x.view(), &slicing).unwrap();
        let (given, candidate) = (columns(&row[1]), columns(&row[2]));
        let found = match &row[3] {
            "second_order" => scanner.second_order(&given).unwrap()[candidate[0]],
            _ => scanner.first_order(&given, row[4].parse().unwrap(), &candidate).unwrap()[0],
        };
        assert!((found - row[5].parse::<f64>().unwrap()).abs() < 1e-8, "{row:?}: {found}");
    }
}

#[test]
fn selections_match_the_authors_code_in_order() {
    let rows = records("selections.csv");
    assert_eq!(rows.len(), 36);
    for row in rows {
        let (x, y) = data(&row[0]);
        let fit = fit(&siri(row[1].parse().unwrap(), row[2].parse().unwrap()), x.view(), &y);
        let void = fit.warnings.iter().any(|warning| matches!(warning, Warning::Void(_)));
        assert_eq!(void, &row[3] == "void", "{row:?}");
        if !void {
            let sets = fit.sets.unwrap();
            assert_eq!(
                (sets.first_order, sets.second_order),
                (columns(&row[3]), columns(&row[4])),
                "{row:?}"
            );
        }
    }
}
