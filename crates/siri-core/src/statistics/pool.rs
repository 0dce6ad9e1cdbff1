//! The moments of a few columns, with cross-products fetched as variables enter a set.

use siri_math::cholesky;

use super::Scanner;
use super::conditioning::{Candidates, Conditioning, factor_gram, pooled_of, second_order_of};
use super::moments::{Moments, Plane};
use super::rare::Rare;
use super::sweep::{Swept, sweep};

/// Some columns of the matrix. Its methods take *places*: indices into those columns.
pub struct Pool<'a> {
    scanner: Scanner<'a>,
    columns: Vec<usize>,
    means: Plane,
    squares: Plane,
    products: Vec<Option<Plane>>,
    /// The places with rare values, rising. Empty unless [`Self::minding_rare_values`].
    rare: Vec<(usize, Rare)>,
}

impl<'a> Pool<'a> {
    /// A pool of `columns`, with the cross-products of the columns `given`, which are among them.
    pub fn new(scanner: Scanner<'a>, mut columns: Vec<usize>, given: &[usize]) -> Self {
        columns.sort_unstable();
        columns.dedup();
        let products = vec![None; columns.len()];
        let (means, squares, rare) = Default::default();
        let mut pool = Self { scanner, columns, means, squares, products, rare };
        pool.fetch(&pool.places(given));
        pool
    }

    /// A pool with every cross-product.
    pub fn complete(scanner: Scanner<'a>, columns: impl IntoIterator<Item = usize>) -> Self {
        let mut columns: Vec<usize> = columns.into_iter().collect();
        columns.sort_unstable();
        columns.dedup();
        Self::new(scanner, columns.clone(), &columns)
    }

    /// Has every second-order statistic allow for rare values.
    pub fn minding_rare_values(self) -> Self {
        let rare = self.scanner.rare_places(self.columns.iter().copied());
        Self { rare, ..self }
    }

    pub fn rare(&self, place: usize) -> Option<Rare> {
        let found = self.rare.binary_search_by_key(&place, |known| known.0);
        found.ok().map(|at| self.rare[at].1)
    }

    /// One pass for the cross-products of all of `places`.
    pub fn fetch(&mut self, places: &[usize]) {
        let given: Vec<usize> = places.iter().map(|&place| self.columns[place]).collect();
        let columns = if self.is_whole() { Swept::All } else { Swept::Listed(&self.columns) };
        let blocks = sweep(&self.scanner, columns, &given, |moments| moments);
        let moments = Moments::join(blocks, self.slices());
        (self.means, self.squares) = (moments.means, moments.squares);
        for (&place, plane) in places.iter().zip(moments.products) {
            self.products[place] = Some(plane);
        }
    }

    pub fn has_products(&self, place: usize) -> bool {
        self.products[place].is_some()
    }

    /// Whether the pool holds every column, so that places are columns.
    pub fn is_whole(&self) -> bool {
        self.columns.len() == self.scanner.x.ncols()
    }

    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// The places of columns that are in the pool.
    pub fn places(&self, columns: &[usize]) -> Vec<usize> {
        columns
            .iter()
            .map(|&column| self.columns.partition_point(|&other| other < column))
            .collect()
    }

    pub fn sizes(&self) -> &'a [usize] {
        self.scanner.slicing.sizes()
    }

    /// H, which is also the group of all rows.
    pub fn slices(&self) -> usize {
        self.sizes().len()
    }

    /// A slice's mean less the overall mean or, for group H, the overall mean.
    pub fn mean(&self, group: usize, place: usize) -> f64 {
        self.means.at(group, place)
    }

    /// The cross-product of `set[row]` and `set[column]`, column ≤ row. The last member of a set
    /// needs no products of its own.
    #[inline]
    pub fn gram(&self, set: &[usize], group: usize, row: usize, column: usize) -> f64 {
        let plane = if row == column { &self.squares } else { self.plane(set[column]) };
        plane.at(group, set[row])
    }

    fn plane(&self, place: usize) -> &Plane {
        self.products[place].as_ref().expect("products are fetched before a variable enters a set")
    }

    /// The factors that n·D* given `set` needs.
    pub(super) fn conditioning(&self, set: &[usize]) -> Conditioning<'a> {
        let gram = |group, row, column| self.gram(set, group, row, column);
        Conditioning::new(self.sizes(), set.len(), 0..self.slices() + 1, gram)
    }

    fn candidates(&self, set: &[usize]) -> Candidates<'_> {
        let products = set.iter().map(|&place| self.plane(place)).collect();
        Candidates { count: self.columns.len(), squares: &self.squares, products }
    }

    /// n·D* of every place given `set`; −∞ for members and for what they explain.
    pub fn second_order(&self, set: &[usize]) -> Vec<f64> {
        let (conditioning, candidates) = (self.conditioning(set), self.candidates(set));
        let mut statistics = conditioning.second_order(&candidates, self.scanner.instructions);
        for &(place, rare) in &self.rare {
            let pooled = conditioning.pooled(&candidates, place);
            statistics[place] = rare.statistic(statistics[place], pooled, self.slices(), set.len());
        }
        statistics
    }

    /// An upper bound on n·D of every place given `set`; −∞ as above.
    pub fn first_order_bound(&self, set: &[usize]) -> Vec<f64> {
        let gram = |group, row, column| self.gram(set, group, row, column);
        Conditioning::new(self.sizes(), set.len(), self.slices()..self.slices() + 2, gram)
            .first_order_bound(&self.candidates(set), self.scanner.instructions)
    }

    /// n·D* of each member of `set` given the others.
    pub fn second_order_of_members(&self, set: &[usize]) -> Vec<f64> {
        let d = set.len();
        let mut residuals = Vec::with_capacity((self.slices() + 1) * d);
        let (mut factor, mut unit) = (vec![0.0; d * d], vec![0.0; d]);
        for group in 0..=self.slices() {
            factor_gram(&mut factor, d, |row, column| self.gram(set, group, row, column));
            let full_rank = (0..d).all(|k| factor[k * d + k] > 0.0);
            for member in 0..d {
                if full_rank {
                    // The residual sum of squares is the reciprocal of a diagonal entry of the inverse.
                    unit.fill(0.0);
                    unit[0] = 1.0;
                    let column = &mut unit[..d - member];
                    cholesky::solve_lower(&factor[member * (d + 1)..], d, column);
                    residuals.push(1.0 / column.iter().map(|value| value * value).sum::<f64>());
                } else {
                    let mut order = set.to_vec();
                    order[member..].rotate_left(1);
                    factor_gram(&mut factor, d, |row, column| {
                        self.gram(&order, group, row, column)
                    });
                    residuals.push(factor[d * d - 1].powi(2));
                }
            }
        }
        let statistic = |member: usize| {
            let (within, total) =
                (|h: usize| residuals[h * d + member], residuals[self.slices() * d + member]);
            if total == 0.0 {
                return 0.0;
            }
            let plain = second_order_of(self.sizes(), within, total);
            self.rare(set[member]).map_or(plain, |rare| {
                rare.statistic(plain, pooled_of(self.sizes(), within, total), self.slices(), d - 1)
            })
        };
        (0..d).map(statistic).collect()
    }
}
