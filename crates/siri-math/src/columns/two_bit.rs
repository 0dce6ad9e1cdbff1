//! A column of at most four values, such as a genotype, at two bits a row.

use std::borrow::Cow;

use crate::simd::vectorized;

/// The rows in a word.
pub const WORD_ROWS: usize = 32;
/// The low bit of each row.
const LOW_BITS: u64 = 0x5555_5555_5555_5555;

/// A code from 0 to 3 for each row, and the value that each code stands for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TwoBit<'a> {
    /// The first row is in the lowest bits, as in PLINK's files. Bits past the last row are zero.
    words: Cow<'a, [u64]>,
    counts: [u32; 4],
    /// Two codes may have one value, as when a missing call has been filled.
    pub values: [f64; 4],
}

impl TwoBit<'_> {
    /// So many rows of these words.
    pub fn new(mut words: Vec<u64>, rows: usize, values: [f64; 4]) -> Self {
        words.resize(rows.div_ceil(WORD_ROWS), 0);
        let spare = 2 * (WORD_ROWS * words.len() - rows);
        words.last_mut().into_iter().for_each(|last| *last &= u64::MAX >> spare);
        let [odd, high, both] = vectorized(
            #[inline(always)]
            || {
                let mut sums = [0_u64; 3];
                for word in &words {
                    let (low, high) = (word & LOW_BITS, word >> 1 & LOW_BITS);
                    for (sum, bits) in sums.iter_mut().zip([low, high, low & high]) {
                        *sum = sum.wrapping_add(bits.count_ones().into());
                    }
                }
                sums.map(|sum| sum as u32)
            },
        );
        let counts = [rows as u32 + both - odd - high, odd - both, high - both, both];
        Self { words: words.into(), counts, values }
    }

    /// Nothing, if there are more than four different values.
    pub fn of(values: &[f64]) -> Option<Self> {
        let (mut words, mut seen) = (vec![0; values.len().div_ceil(WORD_ROWS)], Vec::new());
        for (row, value) in values.iter().map(|value| value.to_bits()).enumerate() {
            let code = seen.iter().position(|&own| own == value).unwrap_or(seen.len());
            seen.extend((code == seen.len()).then_some(value));
            words[row / WORD_ROWS] |= Some(code as u64).filter(|&code| code < 4)? << (2 * row % 64);
        }
        let value = |code: usize| f64::from_bits(seen.get(code).copied().unwrap_or(0));
        Some(Self::new(words, values.len(), std::array::from_fn(value)))
    }

    /// The codes, [`WORD_ROWS`] to a word.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// How many rows have each code.
    pub fn counts(&self) -> [u32; 4] {
        self.counts
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.counts.iter().sum::<u32>() as usize
    }

    /// The code of a row.
    #[inline(always)]
    pub fn code(&self, row: usize) -> usize {
        (self.words[row / WORD_ROWS] >> (2 * (row % WORD_ROWS))) as usize & 3
    }

    pub(super) fn borrowed(&self) -> TwoBit<'_> {
        TwoBit { words: Cow::Borrowed(&self.words), ..*self }
    }

    /// Writes the values of the rows from `start` on.
    pub(super) fn read(&self, start: usize, values: &mut [f64]) {
        let whole = if start.is_multiple_of(WORD_ROWS) { values.len() / WORD_ROWS } else { 0 };
        let (words, rest) = values.split_at_mut(whole * WORD_ROWS);
        let pairs: [[f64; 2]; 16] =
            std::array::from_fn(|two| [self.values[two & 3], self.values[two >> 2]]);
        let codes = &self.words[start / WORD_ROWS..];
        for (own, word) in words.as_chunks_mut::<WORD_ROWS>().0.iter_mut().zip(codes) {
            for (k, pair) in own.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                *pair = pairs[(word >> (4 * k)) as usize & 15];
            }
        }
        for (value, row) in rest.iter_mut().zip(start + whole * WORD_ROWS..) {
            *value = self.values[self.code(row)];
        }
    }

    /// The rows whose value is NaN, rising.
    pub fn gaps(&self) -> Vec<usize> {
        let mut rows = Vec::new();
        for code in (0..4).filter(|&code| self.values[code].is_nan() && self.counts[code] > 0) {
            let start = rows.len();
            for (first, word) in (0..).step_by(WORD_ROWS).zip(self.words()) {
                let differs = word ^ (LOW_BITS * code as u64);
                let mut equal = !(differs | differs >> 1) & LOW_BITS;
                while equal != 0 {
                    rows.push(first + equal.trailing_zeros() as usize / 2);
                    equal &= equal - 1;
                }
            }
            // The padding passes for the first code.
            rows.truncate(start + self.counts[code] as usize);
        }
        rows.sort_unstable();
        rows
    }

    /// The rows of these runs: each a start and a length, within one word here and in the result.
    pub(super) fn runs(&self, runs: &[(usize, usize)], rows: usize) -> TwoBit<'static> {
        let (mut words, mut done) = (vec![0; rows.div_ceil(WORD_ROWS)], 0);
        for &(start, length) in runs {
            let codes = self.words[start / WORD_ROWS] >> (2 * (start % WORD_ROWS));
            let kept = codes & (u64::MAX >> (64 - 2 * length));
            words[done / WORD_ROWS] |= kept << (2 * (done % WORD_ROWS));
            done += length;
        }
        TwoBit::new(words, rows, self.values)
    }
}
