//! Contingency tables by bit vectors: a cell's count is an AND and a population count.

use std::array::from_fn;
use std::hint::black_box;

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd};
use siri_math::columns::TwoBit;
use siri_math::panels::{LANES, Lanes};
use siri_math::simd::counting_bits;

use crate::cells::Cells;

/// In the search of tables, a column's rarer levels beyond this many share a cell.
pub const MOST_SEARCHED_CELLS: usize = 8;

/// A probe reduced to high rows and low rows, each group starting a word.
pub struct Signs {
    /// For each word, the rows of its bits: their places in vectors, and their rows in the data.
    rows: Vec<[Vec<u32>; 2]>,
    high_words: usize,
    /// The share of high rows.
    share: f32,
}

/// Some rows: how many, and how many more of them are high than their share.
#[derive(Clone, Copy, Default)]
struct Count<T> {
    rows: T,
    excess: T,
}

/// The rows of each cell of a column, or of a table of columns.
#[derive(Clone)]
pub struct Partition {
    cells: Vec<(Vec<u64>, Count<f32>)>,
    /// Its own χ², before scaling.
    alone: f32,
}

/// Up to [`LANES`] partitions side by side.
pub struct Panel {
    cells: Vec<(Vec<[u64; LANES]>, Count<Lanes>)>,
    /// The χ² of each partition alone, and its degrees of freedom.
    alone: Lanes,
    freedom: Lanes,
}

impl Signs {
    /// A row is kept in proportion to its size, so that signs balance wherever the probe's mean is
    /// zero. If the probe has two values, all are kept. `rows` holds the data's row at each place.
    pub fn new(probe: &[f32], rows: &[usize]) -> Self {
        let [high, low] = [1.0, -1.0].map(|sign: f32| {
            let sizes = || probe.iter().map(move |value| (sign * value).max(0.0));
            let full = sizes().map(|size| size * size).sum::<f32>() / sizes().sum::<f32>();
            let mut due = 0.5;
            let is_kept = |&(_, size): &(usize, f32)| {
                due += (size / full).min(1.0);
                let is_kept = size > 0.0 && due >= 1.0;
                due -= f32::from(is_kept);
                is_kept
            };
            Vec::from_iter(sizes().enumerate().filter(is_kept).map(|(row, _)| row))
        });
        let high_words = high.len().div_ceil(64);
        let share = high.len() as f32 / (high.len() + low.len()).max(1) as f32;
        let word = |places: &[usize]| {
            let of =
                |row: &dyn Fn(usize) -> usize| places.iter().map(|&at| row(at) as u32).collect();
            [of(&|place| place), of(&|place| rows[place])]
        };
        Self { rows: high.chunks(64).chain(low.chunks(64)).map(word).collect(), high_words, share }
    }

    pub fn partition(&self, cells: &Cells) -> Partition {
        let mut masks = vec![vec![0; self.rows.len()]; cells.count];
        for (word, [places, _]) in self.rows.iter().enumerate() {
            for (bit, &place) in places.iter().enumerate() {
                masks[usize::from(cells.of_row[place as usize])][word] |= 1 << bit;
            }
        }
        self.counted(masks)
    }

    /// The same for a two-bit column, whose cells need not be listed row by row.
    pub fn partition_of_calls(&self, calls: &TwoBit) -> Partition {
        let rows = || calls.values.into_iter().zip(calls.counts()).filter(|own| own.1 > 0);
        let levels = calls.values.map(|value| rows().filter(|own| own.0 < value).count().min(3));
        let mut sizes = [0; 4];
        levels.iter().zip(calls.counts()).for_each(|(&level, own)| sizes[level] += own as usize);
        let (cell, count) = Cells::numbering(&sizes, MOST_SEARCHED_CELLS);
        let mut masks = vec![vec![0; self.rows.len()]; count];
        for (word, [_, rows]) in self.rows.iter().enumerate() {
            let (mut low, mut high) = (0, 0);
            for &row in rows.iter().rev() {
                let code = calls.code(row as usize) as u64;
                (low, high) = (2 * low + (code & 1), 2 * high + (code >> 1));
            }
            let zero = !(low | high) & u64::MAX >> (64 - rows.len());
            for (level, bits) in levels.iter().zip([zero, low & !high, high & !low, low & high]) {
                masks[usize::from(cell[*level])][word] |= bits;
            }
        }
        self.counted(masks)
    }

    /// The table of one partition by another.
    pub fn cross(&self, a: &Partition, b: &Partition) -> Partition {
        let both = |a: &[u64], b: &[u64]| a.iter().zip(b).map(|(a, b)| a & b).collect();
        self.counted(
            a.cells.iter().flat_map(|a| b.cells.iter().map(|b| both(&a.0, &b.0))).collect(),
        )
    }

    fn counted(&self, masks: Vec<Vec<u64>>) -> Partition {
        let ones = |words: &[u64]| words.iter().map(|word| word.count_ones()).sum::<u32>() as f32;
        let counted = |mask: Vec<u64>| {
            let rows = ones(&mask);
            let excess = ones(&mask[..self.high_words]) - self.share * rows;
            (mask, Count { rows, excess })
        };
        let cells = Vec::from_iter(masks.into_iter().map(counted));
        let alone = cells.iter().map(|(_, count)| count.excess.powi(2) / (count.rows + 1.0)).sum();
        Partition { cells, alone }
    }

    pub fn panel(&self, partitions: &[Partition]) -> Panel {
        let most = partitions.iter().map(|partition| partition.cells.len()).max().unwrap_or(0);
        let cell = |cell: usize| {
            let own = |lane: usize| partitions.get(lane).and_then(|own| own.cells.get(cell));
            let word = |word: usize| from_fn(|lane| own(lane).map_or(0, |own| own.0[word]));
            let count: [_; LANES] = from_fn(|lane| own(lane).map(|own| own.1).unwrap_or_default());
            let count = Count { rows: count.map(|c| c.rows), excess: count.map(|c| c.excess) };
            ((0..self.rows.len()).map(word).collect(), count)
        };
        let each = |of: fn(&Partition) -> f32| from_fn(|lane| partitions.get(lane).map_or(0.0, of));
        let (alone, freedom) = (each(|own| own.alone), each(Partition::freedom));
        Panel { cells: (0..most).map(cell).collect(), alone, freedom }
    }

    /// For the table of a partition by each of a panel's: Pearson's χ² beyond what each has alone,
    /// as √χ² − √freedom.
    pub fn interactions(&self, left: &Partition, panel: &Panel) -> Lanes {
        counting_bits(Interactions { signs: self, left, panel })
    }

    #[inline(always)]
    fn shared<S: Simd>(&self, simd: S, mask: &[u64], masks: &[[u64; LANES]]) -> Count<Lanes> {
        let split = self.high_words;
        let high = common_ones(&mask[..split], &masks[..split]);
        let low = common_ones(&mask[split..], &masks[split..]);
        let rows = lanes(simd, S::add_f32s, high, low);
        let expected = lanes(simd, S::mul_f32s, [self.share; LANES], rows);
        Count { rows, excess: lanes(simd, S::sub_f32s, high, expected) }
    }
}

struct Interactions<'a> {
    signs: &'a Signs,
    left: &'a Partition,
    panel: &'a Panel,
}

impl WithSimd for Interactions<'_> {
    type Output = Lanes;

    /// The first row and column of each table follow by subtraction.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Lanes {
        let Self { signs, left, panel } = self;
        let mut total = [0.0; LANES];
        let mut first_row = [Count::<Lanes>::default(); MOST_SEARCHED_CELLS];
        first_row.iter_mut().zip(&panel.cells).for_each(|(rest, cell)| *rest = cell.1);
        for (mask, own) in &left.cells[1..] {
            let mut first = Count { rows: [own.rows; LANES], excess: [own.excess; LANES] };
            for (rest, (masks, _)) in first_row.iter_mut().zip(&panel.cells).skip(1) {
                let count = signs.shared(simd, mask, masks);
                count.add_chi_square(simd, &mut total);
                rest.subtract(simd, &count);
                first.subtract(simd, &count);
            }
            first.add_chi_square(simd, &mut total);
            first_row[0].subtract(simd, &first);
        }
        for rest in &first_row[..panel.cells.len()] {
            rest.add_chi_square(simd, &mut total);
        }
        let scale = (signs.share * (1.0 - signs.share)).max(f32::MIN_POSITIVE).recip();
        for lane in 0..LANES {
            let beyond = (scale * (total[lane] - left.alone - panel.alone[lane])).max(0.0);
            total[lane] = beyond.sqrt() - (left.freedom() * panel.freedom[lane]).sqrt();
        }
        total
    }
}

/// An operation on whole vectors. Given plain loops, the compiler shuffles these into narrow ones.
#[inline(always)]
fn lanes<S: Simd>(
    simd: S,
    operation: impl Fn(S, S::f32s, S::f32s) -> S::f32s,
    mut a: Lanes,
    b: Lanes,
) -> Lanes {
    for (a, &b) in cast_slice_mut::<f32, S::f32s>(&mut a).iter_mut().zip(cast_slice(&b)) {
        *a = operation(simd, *a, b);
    }
    a
}

#[inline(always)]
fn common_ones(mask: &[u64], masks: &[[u64; LANES]]) -> Lanes {
    let mut sums = [0_u64; LANES];
    for (&word, words) in mask.iter().zip(masks) {
        for lane in 0..LANES {
            // It cannot overflow, and a check would keep a debug build from vectorising.
            sums[lane] = sums[lane].wrapping_add((word & words[lane]).count_ones().into());
        }
        // Without a barrier the compiler vectorises down the words, with slow gathers.
        black_box(());
    }
    let mut ones = [0.0; LANES];
    for lane in 0..LANES {
        ones[lane] = sums[lane] as i32 as f32;
    }
    ones
}

impl Count<Lanes> {
    /// One more row in the divisor allows for empty cells, and tempers tiny ones.
    #[inline(always)]
    fn add_chi_square<S: Simd>(&self, simd: S, total: &mut Lanes) {
        let squares = lanes(simd, S::mul_f32s, self.excess, self.excess);
        let divisors = lanes(simd, S::add_f32s, self.rows, [1.0; LANES]);
        *total = lanes(simd, S::add_f32s, *total, lanes(simd, S::div_f32s, squares, divisors));
    }

    #[inline(always)]
    fn subtract<S: Simd>(&mut self, simd: S, other: &Self) {
        self.rows = lanes(simd, S::sub_f32s, self.rows, other.rows);
        self.excess = lanes(simd, S::sub_f32s, self.excess, other.excess);
    }
}

impl Partition {
    fn freedom(&self) -> f32 {
        self.cells.len() as f32 - 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_match_plain_counts() {
        let column = |k: usize, levels: usize| {
            let level = |row: usize| ((row * row * (k + 3) + row / (k + 2)) % 101 % levels) as u16;
            Cells::new(&Vec::from_iter((0..300).map(level)), MOST_SEARCHED_CELLS)
        };
        let (left, right) = (column(0, 3), [column(1, 2), column(2, 5), column(3, 3)]);
        let is_high = |row: usize| (left.of_row[row] + right[1].of_row[row]) % 3 == 0;
        let probe: Vec<f32> = (0..300).map(|row| if is_high(row) { 2.0 } else { -1.0 }).collect();
        let share = (0..300).filter(|&row| is_high(row)).count() as f32 / 300.0;
        let chi_square = |cell: &dyn Fn(usize) -> u8| -> f32 {
            let term = |own: u8| {
                let rows = || (0..300).filter(move |&row| cell(row) == own);
                let excess: f32 = rows().map(|row| f32::from(is_high(row)) - share).sum();
                excess * excess / (rows().count() as f32 + 1.0) / (share * (1.0 - share))
            };
            (0..64).map(term).sum()
        };

        let signs = Signs::new(&probe, &Vec::from_iter(0..300));
        let panel = signs.panel(&right.each_ref().map(|cells| signs.partition(cells)));
        for (found, right) in signs.interactions(&signs.partition(&left), &panel).iter().zip(&right)
        {
            let beyond = chi_square(&|row| 8 * left.of_row[row] + right.of_row[row])
                - chi_square(&|row| left.of_row[row])
                - chi_square(&|row| right.of_row[row]);
            let expected = beyond.max(0.0).sqrt() - (2.0 * (right.count - 1) as f32).sqrt();
            assert!((found - expected).abs() < 1e-2, "{found} against {expected}");
        }
    }
}
