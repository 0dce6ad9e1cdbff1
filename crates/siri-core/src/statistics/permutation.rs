//! Floors for p-values: none may be smaller than permuting the rows could give.

use ndarray::ArrayView1;
use siri_math::distribution::ln_factorial;
use siri_math::order::ascending;

use crate::Slicing;

/// The chance that shuffling the response leaves every row in its slice.
pub fn chance_of_slicing(slicing: &Slicing) -> f64 {
    ln_chance_of_groups(slicing.sizes()).exp()
}

/// The least p-value that a permutation test of this column could give, with its values where
/// they are. A marginal statistic sees only which values each slice holds, and cannot tell slices
/// of one size apart. A `conditional` one sees the rows too.
pub fn least_p_value(column: ArrayView1<f64>, slicing: &Slicing, conditional: bool) -> f64 {
    let (values, slices): (Vec<f64>, Vec<usize>) =
        slicing.members().map(|(row, h)| (column[row], h)).unzip();
    // The count of each distinct value, and each slice's values as rising places in that list.
    let (mut counts, mut contents) = (Vec::new(), vec![Vec::new(); slicing.count()]);
    for tied in ascending(&values).chunk_by(|&a, &b| values[a] == values[b]) {
        tied.iter().for_each(|&place| contents[slices[place]].push(counts.len()));
        counts.push(tied.len());
    }
    let (of_slices, of_values) =
        (ln_chance_of_groups(slicing.sizes()), ln_chance_of_groups(&counts));
    if conditional {
        return of_slices.max(of_values).exp();
    }
    // Fisher's exact probability of the table, times the tables that swapping slices gives.
    let mut ln_chance = of_slices + of_values + ln_factorial(values.len());
    for (h, own) in contents.iter().enumerate() {
        ln_chance -= ln_orders(own.chunk_by(|a, b| a == b).map(<[usize]>::len));
        let as_large = contents[..=h].iter().filter(|other| other.len() == own.len());
        let identical = as_large.clone().filter(|&other| other == own);
        ln_chance += (as_large.count() as f64 / identical.count() as f64).ln();
    }
    ln_chance.exp().min(1.0)
}

fn ln_chance_of_groups(sizes: &[usize]) -> f64 {
    ln_orders(sizes.iter().copied()) - ln_factorial(sizes.iter().sum())
}

/// The logarithm of the number of ways to reorder within groups of these sizes.
fn ln_orders(sizes: impl Iterator<Item = usize>) -> f64 {
    sizes.filter(|&size| size > 1).map(ln_factorial).sum()
}
