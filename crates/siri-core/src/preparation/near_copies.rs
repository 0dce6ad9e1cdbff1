//! Rows that are almost copies of each other, response included, as repeated measurements are.

use siri_math::simd::vectorized;
use siri_math::vector::standardize;

use crate::Data;

/// Distances over this many columns, spread across the table, show a copy as well as all would.
const COLUMNS_USED: usize = 48;
/// In fewer dimensions, a row often has a very close neighbour by chance.
const FEWEST_COLUMNS: usize = 5;
/// In a table with fewer columns than this, those with few values make close rows natural.
const WIDE: usize = 30;
const FEW_VALUES: usize = 10;
/// The rows whose neighbours are sought at first: enough to tell a quarter from none.
const PROBES: usize = 24;
/// A copy is this much nearer than the row of this rank, which is taken to be no copy.
const NEARER: f64 = 0.2;
const STRANGER_RANK: usize = 12;
/// A copy's response is within this many standard deviations.
const SAME_RESPONSE: f64 = 0.5;
/// Fewer rows with a copy than this do little harm.
const SHARE_THAT_MATTERS: f64 = 0.25;
/// Relatives are near too, but their responses differ more often than this.
const SHARE_THAT_AGREES: f64 = 0.9;

/// The rows of a table in which many have a near copy.
pub(crate) struct NearCopies {
    columns: Vec<Vec<f64>>,
    y: Vec<f64>,
    /// The share of the rows that have one, roughly.
    pub share: f64,
}

impl NearCopies {
    pub fn find(data: &Data) -> Option<Self> {
        let (n, p) = (data.n(), data.p());
        let spread_out = (0..p).step_by(p.div_ceil(COLUMNS_USED));
        let spread_out = spread_out.map(|j| data.x().column(j).to_vec());
        let mut columns: Vec<_> = spread_out.filter(|x| p >= WIDE || has_many(x)).collect();
        columns.retain_mut(|values| standardize(values).1 > 0.0);
        if columns.len() < FEWEST_COLUMNS || n < 2 * STRANGER_RANK {
            return None;
        }
        let mut y = data.y().to_numbers();
        standardize(&mut y);
        let mut found = Self { columns, y, share: 0.0 };
        let (mut near, mut agreeing) = (0.0, 0.0);
        for probe in (0..PROBES).map(|k| k * n / PROBES) {
            let neighbours = found.neighbours(probe);
            near += f64::from(!neighbours.is_empty());
            agreeing += f64::from(neighbours.iter().any(|&row| found.agree(probe, row)));
        }
        found.share = agreeing / PROBES as f64;
        (found.share >= SHARE_THAT_MATTERS && agreeing >= SHARE_THAT_AGREES * near).then_some(found)
    }

    /// The first row of each set of copies. The time grows with the square of the rows.
    pub fn first_rows(&self) -> Vec<usize> {
        let mut is_copy = vec![false; self.y.len()];
        for row in 0..self.y.len() {
            if !is_copy[row] {
                let later = self.neighbours(row).into_iter().filter(|&other| other > row);
                later.for_each(|other| is_copy[other] |= self.agree(row, other));
            }
        }
        (0..self.y.len()).filter(|&row| !is_copy[row]).collect()
    }

    /// The other rows whose predictors are far nearer to this one's than a stranger's are.
    fn neighbours(&self, row: usize) -> Vec<usize> {
        let mut squares = vec![0.0; self.y.len()];
        for values in &self.columns {
            let (own, cells) = (values[row], squares.iter_mut().zip(values));
            vectorized(
                #[inline(always)]
                move || {
                    for (sum, value) in cells {
                        *sum += (value - own) * (value - own);
                    }
                },
            );
        }
        let stranger = *squares.clone().select_nth_unstable_by(STRANGER_RANK, f64::total_cmp).1;
        // Equal rows are judged apart, since sparse or discrete columns make them natural.
        let is_near = |square: f64| square > 0.0 && square < NEARER.powi(2) * stranger;
        (0..squares.len()).filter(|&other| is_near(squares[other])).collect()
    }

    fn agree(&self, a: usize, b: usize) -> bool {
        (self.y[a] - self.y[b]).abs() < SAME_RESPONSE
    }
}

fn has_many(values: &[f64]) -> bool {
    let mut seen = Vec::new();
    values.iter().any(|value| {
        seen.extend((!seen.contains(&value)).then_some(value));
        seen.len() > FEW_VALUES
    })
}
