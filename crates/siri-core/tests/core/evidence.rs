use approx::assert_relative_eq;
use siri_core::{Scanner, Slicing};

use crate::support::{fit, simulate, siri};

#[test]
fn evidence_is_each_members_statistic_given_the_others() {
    let (x, y) = simulate("x1 + x2 + x3^2 + 0.2 * eps", 500, 30, 1);
    let fit = fit(&siri(1, 0.01), x.view(), &y);
    let (slicing, sets) = (Slicing::new(&y, 5).unwrap(), fit.sets.unwrap());
    let scanner = Scanner::new(x.view(), &slicing).unwrap();
    assert!(sets.first_order.len() > 1 && !sets.second_order.is_empty());
    assert!(fit.evidence.iter().map(|evidence| &evidence.column).eq(&fit.selected));
    for evidence in fit.evidence {
        let j = evidence.column;
        let others = |set: &[usize]| set.iter().copied().filter(|&k| k != j).collect::<Vec<_>>();
        let expected = match sets.first_order.contains(&j) {
            true => scanner.first_order(&others(&sets.first_order), 1, &[j]).unwrap()[0],
            false => scanner.second_order(&others(&fit.selected)).unwrap()[j],
        };
        assert_relative_eq!(evidence.statistic, expected, max_relative = 1e-9);
        assert!(evidence.p_value.unwrap() < 0.05);
    }
}
