//! Partitions of the rows: the levels of a discrete column, or the cells of a table of several.

use siri_math::order::Arrange;

/// Rarer levels are pooled, since each would cost a degree of freedom and could show nothing.
const FEWEST_CELL_ROWS: usize = 3;
/// So are the rarest beyond this many: a test's time grows with their square.
pub const MOST_CELLS: usize = 100;

#[derive(Clone)]
pub struct Cells {
    /// Cell 0 is the commonest. Rare levels share the last.
    pub of_row: Vec<u8>,
    pub count: usize,
}

impl Cells {
    /// At most `most` cells, from each row's level.
    pub fn new(levels: &[u16], most: usize) -> Self {
        let mut sizes =
            vec![0; levels.iter().copied().max().map_or(0, |last| usize::from(last) + 1)];
        levels.iter().for_each(|&level| sizes[usize::from(level)] += 1);
        let (cell, count) = Self::numbering(&sizes, most);
        Self { of_row: levels.iter().map(|&level| cell[usize::from(level)]).collect(), count }
    }

    /// The cell of each level, from the levels' sizes, and the number of cells.
    pub fn numbering(sizes: &[usize], most: usize) -> (Vec<u8>, usize) {
        let mut order: Vec<usize> = (0..sizes.len()).filter(|&level| sizes[level] > 0).collect();
        order.arrange_by_key(|&level| std::cmp::Reverse(sizes[level]));
        let common = order.partition_point(|&level| sizes[level] >= FEWEST_CELL_ROWS);
        let count = order.len().min(common + 1).min(most);
        let mut cell = vec![0; sizes.len()];
        for (place, &level) in order.iter().enumerate() {
            cell[level] = place.min(count - 1) as u8;
        }
        (cell, count)
    }

    /// The same cells, with the rarest pooled until there are at most `most`.
    pub fn pooled(&self, most: usize) -> Self {
        let count = self.count.min(most);
        Self { of_row: self.of_row.iter().map(|&cell| cell.min(count as u8 - 1)).collect(), count }
    }

    /// The cells of the table of these by the others.
    pub fn by(&self, other: &Self) -> Self {
        let joint = |(&a, &b): (&u8, &u8)| u16::from(a) * other.count as u16 + u16::from(b);
        Self::new(&Vec::from_iter(self.of_row.iter().zip(&other.of_row).map(joint)), MOST_CELLS)
    }

    pub fn indicator(&self, cell: usize) -> Vec<f32> {
        self.of_row.iter().map(|&own| f32::from(usize::from(own) == cell)).collect()
    }

    /// The indicator of each cell.
    pub fn indicators(&self) -> impl Iterator<Item = Vec<f32>> {
        (0..self.count).map(|cell| self.indicator(cell))
    }

    /// For each row, the mean of `values` in its cell.
    pub fn means(&self, values: &[f32]) -> Vec<f32> {
        let mut sums = vec![(0.0, 0.0); self.count];
        for (&cell, &value) in self.of_row.iter().zip(values) {
            let sum = &mut sums[usize::from(cell)];
            *sum = (sum.0 + f64::from(value), sum.1 + 1.0);
        }
        let mean = |&cell: &u8| (sums[usize::from(cell)].0 / sums[usize::from(cell)].1) as f32;
        self.of_row.iter().map(mean).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_go_by_size_and_rare_ones_share_a_cell() {
        let cells = Cells::new(&[7, 2, 2, 2, 9, 5, 5, 5, 5, 0], MOST_CELLS);
        assert_eq!((cells.count, &cells.of_row[..]), (3, &[2, 1, 1, 1, 2, 0, 0, 0, 0, 2][..]));
    }
}
