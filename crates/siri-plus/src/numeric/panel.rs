//! Columns of 16-bit integers side by side, for products with [`Vectors`].
//!
//! A two-bit or sparse column is not copied: a panel holds only the integer for each value that it
//! stores. Sums of integers are exact, so every form gives the same products.

use std::array::from_fn;
use std::sync::Arc;

use pulp::bytemuck::cast;
use siri_math::columns::{Column, TwoBit};
use siri_math::integer::{Pair, Rows, Sums};
use siri_math::panels::{LANES, Lanes};
use siri_math::simd::{prefetch, vectorized};

use super::rounded::{HALF_WORD_PAIRS, Order, Vectors};

/// A sparse panel with more than one cell in this many listed is quicker, and no larger, when plain.
const SPARSE_ONE_IN: usize = 8;
/// The pairs of rows, of all shapes together, that fit in the first-level cache.
pub const CACHED_PAIRS: usize = 320;

/// Up to [`LANES`] columns.
pub struct Panel<'a> {
    body: Body<'a>,
    /// What a step of each column's integers stands for.
    units: Lanes,
}

enum Body<'a> {
    Plain(Vec<Rows>),
    TwoBit(Arc<Order>, Vec<(&'a TwoBit<'a>, [i16; 4])>),
    Sparse(Arc<Order>, Vec<Listed<'a>>),
}

/// A sparse column's listed rows, and its integers for them and then for the other rows.
type Listed<'a> = (&'a [u32], Vec<i16>);

impl<'a> Panel<'a> {
    /// Columns of integers, each of which stands for its standardised self.
    pub fn new(columns: &[impl AsRef<[i16]>]) -> Self {
        let length = columns.first().map_or(0, |first| first.as_ref().len());
        let (mut rows, mut units) = (vec![[[0; 2]; LANES]; length.div_ceil(2)], [0.0; LANES]);
        for (lane, codes) in columns.iter().map(AsRef::as_ref).enumerate() {
            let (pairs, last) = codes.as_chunks::<2>();
            rows.iter_mut().zip(pairs).for_each(|(rows, &pair)| rows[lane] = pair);
            last.iter().for_each(|&code| rows[pairs.len()][lane] = [code, 0]);
            units[lane] = vectorized(
                #[inline(always)]
                || unit(codes.iter().map(|&code| (code, 1)), length),
            );
        }
        Self { body: Body::Plain(rows), units }
    }

    /// Whether these columns can make a [`Self::compact`] panel.
    pub fn suits(columns: &[Column]) -> bool {
        let listed = columns.iter().map(|column| match column {
            Column::Sparse(own) => Some(SPARSE_ONE_IN * own.listed().len()),
            _ => None,
        });
        let cells = columns.iter().map(Column::length).sum();
        columns.iter().all(|column| matches!(column, Column::TwoBit(_)))
            || listed.sum::<Option<usize>>().is_some_and(|listed| listed <= cells)
    }

    /// Such columns, with an integer for each of their [`Column::entries`].
    pub fn compact(order: &Arc<Order>, columns: &'a [Column<'a>], codes: Vec<Vec<i16>>) -> Self {
        let (mut two_bit, mut sparse) = (Vec::new(), Vec::new());
        for (column, codes) in columns.iter().zip(codes) {
            match column {
                Column::TwoBit(own) => two_bit.push((own, from_fn(|code| codes[code]))),
                Column::Sparse(own) => sparse.push((own.listed(), codes)),
                _ => {}
            }
        }
        let body = match sparse.is_empty() {
            true => Body::TwoBit(order.clone(), two_bit),
            false => Body::Sparse(order.clone(), sparse),
        };
        let mut panel = Self { body, units: [0.0; LANES] };
        for (lane, (codes, counts)) in panel.entries().into_iter().enumerate() {
            panel.units[lane] = unit(codes.into_iter().zip(counts), order.rows.len());
        }
        panel
    }

    /// For each column of a compact panel, its integers and how many rows have each.
    pub fn entries(&self) -> Vec<(Vec<i16>, Vec<u32>)> {
        match &self.body {
            Body::Plain(_) => Vec::new(),
            Body::TwoBit(_, columns) => {
                columns.iter().map(|(own, codes)| (codes.to_vec(), own.counts().into())).collect()
            }
            Body::Sparse(order, columns) => {
                let rest = |listed: usize| vec![(order.rows.len() - listed) as u32];
                let counts = |listed: usize| [vec![1; listed], rest(listed)].concat();
                columns.iter().map(|(rows, codes)| (codes.clone(), counts(rows.len()))).collect()
            }
        }
    }

    /// The columns of a sparse panel, and the order of rows that vectors have.
    pub fn sparse(&self) -> Option<(&Order, &[Listed<'a>])> {
        if let Body::Sparse(order, columns) = &self.body { Some((order, columns)) } else { None }
    }

    /// A plain panel of up to [`LANES`] of the columns of several, which have so many rows.
    pub fn gather(panels: &[Self], columns: &[usize], length: usize) -> Self {
        let (mut rows, mut units) = (vec![[[0; 2]; LANES]; length.div_ceil(2)], [0.0; LANES]);
        for (lane, column) in columns.iter().enumerate() {
            let (source, from) = (&panels[column / LANES], column % LANES);
            rows.iter_mut().zip(source.pairs(from)).for_each(|(rows, pair)| rows[lane] = pair);
            units[lane] = source.units[from];
        }
        Self { body: Body::Plain(rows), units }
    }

    /// The first `count` columns of some panels, as vectors.
    pub fn vectors(panels: &[Self], count: usize) -> Vectors {
        let column =
            |k: usize| (panels[k / LANES].pairs(k % LANES), panels[k / LANES].units[k % LANES]);
        Vectors::of_codes((0..count).map(column))
    }

    /// The integers of one column, which has so many rows.
    pub fn codes(&self, lane: usize, rows: usize) -> Vec<i16> {
        let mut codes = self.pairs(lane).into_flattened();
        codes.truncate(rows);
        codes
    }

    fn pairs(&self, lane: usize) -> Vec<Pair> {
        let (order, mut pairs) = match &self.body {
            Body::Plain(rows) => return rows.iter().map(|pair| pair[lane]).collect(),
            Body::TwoBit(order, _) | Body::Sparse(order, _) => {
                (order, vec![[0; 2]; order.rows.len().div_ceil(2)])
            }
        };
        let all = &mut pairs.as_flattened_mut()[..order.rows.len()];
        if let Body::TwoBit(_, columns) = &self.body
            && let Some((own, codes)) = columns.get(lane)
        {
            all.iter_mut().zip(&order.rows).for_each(|(code, &row)| *code = codes[own.code(row)]);
        } else if let Some((rows, codes)) = self.sparse().and_then(|own| own.1.get(lane)) {
            all.fill(codes[rows.len()]);
            rows.iter().zip(codes).for_each(|(&row, &own)| all[order.places[row as usize]] = own);
        }
        pairs
    }

    /// Visits the blocks of a panel that is not sparse: the first pair of rows of each, and up to
    /// `most` pairs. Rows are in the order of [`Self::add_products`].
    pub fn for_each_block(&self, most: usize, visit: &mut dyn FnMut(usize, &[Rows])) {
        let most = most - most % (2 * HALF_WORD_PAIRS);
        match &self.body {
            Body::Plain(rows) => {
                (0..).step_by(most).zip(rows.chunks(most)).for_each(|b| visit(b.0, b.1))
            }
            Body::TwoBit(order, columns) => {
                let pairs = order.two_bit_pairs();
                let mut block = vec![[[0; 2]; LANES]; most.min(pairs)];
                for start in (0..pairs).step_by(most) {
                    let block = &mut block[..most.min(pairs - start)];
                    decode(columns, start / (2 * HALF_WORD_PAIRS), block);
                    visit(start, block);
                }
            }
            Body::Sparse(..) => {}
        }
    }

    /// Adds to `sums` the products of the first vectors with a block, or with a function of it.
    pub fn add_products(&self, vectors: &Vectors, sums: &mut [Sums], start: usize, block: &[Rows]) {
        let order = if let Body::TwoBit(order, _) = &self.body { Some(&**order) } else { None };
        vectors.add_products(sums, order, start, block);
    }

    /// The inner products of the columns with each vector, or with the first `most`.
    pub fn products(&self, vectors: &Vectors, most: usize) -> Vec<Lanes> {
        let count = most.min(vectors.units.len());
        let mut sums = vec![[0; LANES]; count];
        match &self.body {
            Body::Plain(rows) => self.add_products(vectors, &mut sums, 0, rows),
            Body::TwoBit(..) => self.for_each_block(CACHED_PAIRS, &mut |start, block| {
                self.add_products(vectors, &mut sums, start, block)
            }),
            Body::Sparse(order, columns) => {
                for (lane, (rows, codes)) in columns.iter().enumerate() {
                    vectors.set_sparse_products((&mut sums, lane), order, rows, codes);
                }
            }
        }
        let mut products = vec![[0.0; LANES]; count];
        let units = self.units;
        vectorized(
            #[inline(always)]
            || {
                for ((products, sums), &unit) in products.iter_mut().zip(&sums).zip(&vectors.units)
                {
                    *products = from_fn(|lane| sums[lane] as f32 * (unit * units[lane]));
                    // Without a barrier the compiler vectorises across the vectors, with gathers.
                    std::hint::black_box(());
                }
            },
        );
        products
    }
}

/// One over the standard deviation of some integers, each with its count, or zero.
#[inline(always)]
fn unit(entries: impl Iterator<Item = (i16, u32)>, rows: usize) -> f32 {
    let (mut sum, mut squares) = (0_i32, 0_i32);
    for (code, count) in entries {
        let total = i32::from(code).wrapping_mul(count as i32);
        (sum, squares) =
            (sum.wrapping_add(total), squares.wrapping_add(total.wrapping_mul(code.into())));
    }
    let variance = (f64::from(squares) - f64::from(sum).powi(2) / rows as f64) / rows as f64;
    if variance > 0.0 { variance.sqrt().recip() as f32 } else { 0.0 }
}

/// Fills a block with the integers of the words from `first` on. Each half of a word is read as two
/// 16-bit numbers, so one shift brings up a pair of rows in every column, with no shuffle.
fn decode(columns: &[(&TwoBit, [i16; 4])], first: usize, block: &mut [Rows]) {
    const CELLS: usize = 2 * LANES;
    let words = block.as_chunks_mut::<HALF_WORD_PAIRS>().0.as_chunks_mut::<2>().0;
    let mut integers = [[0_i16; CELLS]; 4];
    // Until it is decoded, each half of a word waits in the first pair of rows that it will fill.
    for (lane, (own, codes)) in columns.iter().enumerate() {
        (0..4).for_each(|code| integers[code][2 * lane..][..2].fill(codes[code]));
        prefetch::<1>(own.words().as_ptr().wrapping_add(first + 2 * words.len()).cast());
        for (halves, &word) in words.iter_mut().zip(&own.words()[first..]) {
            halves[0][0][lane] = [word as i16, (word >> 16) as i16];
            halves[1][0][lane] = [(word >> 32) as i16, (word >> 48) as i16];
        }
    }
    vectorized(
        #[inline(always)]
        move || {
            let [zero, one, two, three] = integers;
            for half in words.as_flattened_mut() {
                let mut bits: [i16; CELLS] = cast(half[0]);
                for rows in half {
                    let mut codes = [0; CELLS];
                    for k in 0..CELLS {
                        let (low, high) = (bits[k] << 15 >> 15, bits[k] << 14 >> 15);
                        let below = zero[k] ^ ((zero[k] ^ one[k]) & low);
                        let above = two[k] ^ ((two[k] ^ three[k]) & low);
                        codes[k] = below ^ ((below ^ above) & high);
                        bits[k] >>= 2;
                    }
                    *rows = cast(codes);
                    std::hint::black_box(());
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use siri_math::columns::{AsColumns, StoredColumns};

    use super::*;
    use crate::numeric::rounded::{LENGTH, nearest, widened};
    use crate::numeric::vector::{map, standardize};

    fn two_valued(rows: usize) -> [Vec<f32>; 3] {
        [2, 3, 6].map(|period| {
            let mut values = Vec::from_iter((0..rows).map(|i| f32::from(i % period == 0)));
            standardize(&mut values);
            values
        })
    }

    #[test]
    fn products_are_close_to_plain_ones_even_for_two_values_on_many_rows() {
        for columns in [7, 200, 300_001].map(two_valued) {
            let rows = columns[0].len();
            let scale = LENGTH / (rows as f32).sqrt();
            let code = |own: &Vec<f32>| Vec::from_iter(own.iter().map(|v| nearest(scale * v)));
            let codes = columns.each_ref().map(code);
            let panels = [Panel::new(&codes)];
            let rounded = [0, 1, 2].map(|k| map(&widened(&codes[k]), |v| v * panels[0].units[k]));
            let weighted = Panel::vectors(&panels, 3).weighted(&columns[1], 3);
            for (vectors, weights) in
                [(Vectors::new(&rounded), &vec![1.0; rows]), (weighted, &columns[1])]
            {
                let products = panels[0].products(&vectors, 3);
                for (a, b) in (0..9).map(|k| (k / 3, k % 3)) {
                    let cells = rounded[a].iter().zip(&rounded[b]).zip(weights);
                    let plain: f64 = cells.map(|((a, b), weight)| f64::from(a * b * weight)).sum();
                    assert!((f64::from(products[a][b]) - plain).abs() < 2e-4 * rows as f64);
                }
            }
        }
    }

    #[test]
    fn compact_panels_have_the_products_of_plain_ones() {
        for n in [7, 64, 1001] {
            let values = Vec::from_iter((0..n).map(|i| (i * i / 5 % 4) as f64));
            let listed = Vec::from_iter((0..n as u32).filter(|&i| values[i as usize] != 0.0));
            let stored = Vec::from_iter(listed.iter().map(|&i| values[i as usize]));
            let order = Arc::new(Order::new((0..n).map(|i| (3 * i + 1) % n).collect()));
            let code = |value: &f64| (100.0 * value - 90.0) as i16;
            let plain = Panel::new(&[Vec::from_iter(order.rows.iter().map(|&i| code(&values[i])))]);
            let vectors = Vectors::new(&two_valued(n));
            for x in [
                StoredColumns::sparse(n, &[0, listed.len()], &listed, &stored).unwrap(),
                StoredColumns::new(n, vec![Column::TwoBit(TwoBit::of(&values).unwrap())]),
            ] {
                let columns = x.as_columns().list();
                let codes = columns[0].entries().unwrap().0.iter().map(code).collect();
                let compact = Panel::compact(&order, columns, vec![codes]);
                assert_eq!(compact.codes(0, n), plain.codes(0, n));
                assert_eq!(compact.products(&vectors, 3), plain.products(&vectors, 3));
            }
        }
    }
}
