//! Predictors in any form: dense in double or single precision, sparse, or at two bits a value.
//!
//! Whatever reads them a [`Column`] at a time takes every form, and gets the same numbers from each.

mod column;
mod two_bit;

use std::ops::Deref;
use std::sync::OnceLock;

pub use column::{Column, Picks, Sparse, Strided};
use ndarray::{
    Array1, Array2, ArrayBase, ArrayRef2, ArrayView2, ArrayViewMut1, Axis, Ix2, ShapeBuilder,
    ViewRepr,
};
pub use two_bit::{TwoBit, WORD_ROWS};

/// The most cells in a dense matrix that is made for a caller: 8 GB.
pub const MOST_DENSE_CELLS: usize = 1_000_000_000;

/// A borrowed matrix of predictors in any form, one row a sample.
#[derive(Clone, Copy, Debug)]
pub struct Columns<'a>(Form<'a>);

#[derive(Clone, Copy, Debug)]
enum Form<'a> {
    /// An `ArrayView2`, spelt out because the alias is invariant in its lifetime.
    Dense(ArrayBase<ViewRepr<&'a f64>, Ix2, f64>),
    Listed(&'a StoredColumns<'a>),
}

/// A matrix of predictors that need not be a dense one of `f64`.
#[derive(Clone, Debug)]
pub struct StoredColumns<'a> {
    rows: usize,
    /// Empty, if the matrix is dense.
    list: Vec<Column<'a>>,
    /// The matrix itself, or a copy of the list once someone has needed that.
    dense: OnceLock<Array2<f64>>,
}

/// A matrix of predictors: an array of `f64`, a view of one, or [`StoredColumns`].
pub trait AsColumns: Sync {
    /// A view of it.
    fn as_columns(&self) -> Columns<'_>;
}

impl<X: Deref<Target = ArrayRef2<f64>> + Sync> AsColumns for X {
    fn as_columns(&self) -> Columns<'_> {
        self.view().into()
    }
}

impl AsColumns for StoredColumns<'_> {
    fn as_columns(&self) -> Columns<'_> {
        match self.dense.get().filter(|_| self.list.is_empty()) {
            Some(dense) => dense.view().into(),
            None => Columns(Form::Listed(self)),
        }
    }
}

impl AsColumns for Columns<'_> {
    fn as_columns(&self) -> Columns<'_> {
        *self
    }
}

impl<'a, 'x: 'a> From<ArrayView2<'x, f64>> for Columns<'a> {
    fn from(x: ArrayView2<'x, f64>) -> Self {
        Self(Form::Dense(x))
    }
}

impl<'a> Columns<'a> {
    /// The number of rows.
    pub fn nrows(self) -> usize {
        match self.0 {
            Form::Dense(x) => x.nrows(),
            Form::Listed(x) => x.rows,
        }
    }

    /// The number of columns.
    pub fn ncols(self) -> usize {
        match self.0 {
            Form::Dense(x) => x.ncols(),
            Form::Listed(x) => x.list.len(),
        }
    }

    /// The values of a column. They are copied unless they are stored as `f64`.
    #[inline]
    pub fn values(self, column: usize) -> Strided<'a, f64> {
        match self.column(column) {
            Column::Double(values) => values,
            other => Array1::from(other.to_vec()).into(),
        }
    }

    /// A dense copy of some columns.
    pub fn select(self, columns: &[usize]) -> Array2<f64> {
        if let Form::Dense(x) = self.0 {
            return x.select(Axis(1), columns);
        }
        let mut dense = Array2::zeros((self.nrows(), columns.len()).f());
        for (mut target, &column) in dense.columns_mut().into_iter().zip(columns) {
            target.assign(&self.values(column));
        }
        dense
    }

    /// A copy of some rows, in the same form.
    pub fn pick(self, rows: &[usize]) -> StoredColumns<'static> {
        match self.0 {
            Form::Dense(x) => x.select(Axis(0), rows).into(),
            Form::Listed(x) => {
                let picks = Picks::new(rows, x.rows);
                StoredColumns::new(rows.len(), x.list.iter().map(|own| own.pick(&picks)).collect())
            }
        }
    }

    /// The matrix, if it is a dense one of `f64`.
    #[inline]
    pub fn as_dense(self) -> Option<ArrayView2<'a, f64>> {
        if let Form::Dense(x) = self.0 { Some(x) } else { None }
    }

    /// The same, or else a dense copy, which is made once and kept.
    pub fn to_dense(self) -> ArrayView2<'a, f64> {
        match self.0 {
            Form::Dense(x) => x,
            Form::Listed(x) => {
                x.dense.get_or_init(|| self.select(&Vec::from_iter(0..x.list.len()))).view()
            }
        }
    }

    /// A column as it is stored.
    #[doc(hidden)]
    #[inline]
    pub fn column(self, column: usize) -> Column<'a> {
        match self.0 {
            Form::Dense(x) => Column::Double(x.index_axis_move(Axis(1), column).into()),
            Form::Listed(x) => x.list[column].borrowed(),
        }
    }

    /// Every column as it is stored, or none if the matrix is dense.
    #[doc(hidden)]
    #[inline]
    pub fn list(self) -> &'a [Column<'a>] {
        if let Form::Listed(x) = self.0 { &x.list } else { &[] }
    }

    /// So many columns that are made from these. They are dense if these are, column by column in
    /// memory.
    #[doc(hidden)]
    pub fn derive(self, count: usize, column: &dyn Fn(usize) -> Column<'a>) -> StoredColumns<'a> {
        if let Form::Listed(x) = self.0 {
            return StoredColumns::new(x.rows, (0..count).map(column).collect());
        }
        let mut dense = Array2::zeros((self.nrows(), count).f());
        for (place, mut target) in dense.columns_mut().into_iter().enumerate() {
            column(place).read(0, target.as_slice_mut().unwrap_or_default());
        }
        dense.into()
    }
}

impl From<Array2<f64>> for StoredColumns<'_> {
    fn from(x: Array2<f64>) -> Self {
        Self { rows: x.nrows(), list: Vec::new(), dense: x.into() }
    }
}

impl<'a, 'x: 'a> From<ArrayView2<'x, f32>> for StoredColumns<'a> {
    /// Borrows a matrix in single precision, in either memory order.
    fn from(x: ArrayView2<'x, f32>) -> Self {
        let column = |j| Column::Single(x.reborrow().index_axis_move(Axis(1), j).into());
        Self::new(x.nrows(), (0..x.ncols()).map(column).collect())
    }
}

impl PartialEq for StoredColumns<'_> {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (self.as_columns(), other.as_columns());
        a.ncols() == b.ncols() && (0..a.ncols()).all(|j| a.values(j) == b.values(j))
    }
}

impl<'a> StoredColumns<'a> {
    /// Columns that have so many rows each.
    #[doc(hidden)]
    pub fn new(rows: usize, list: Vec<Column<'a>>) -> Self {
        Self { rows, list, dense: OnceLock::new() }
    }

    /// Borrows a matrix of so many rows in compressed sparse columns, as SciPy's `csc_array` and
    /// R's `dgCMatrix` hold it. Column j has `values[k]` in row `listed[k]`, for k from `starts[j]`
    /// up to `starts[j + 1]`, and zero elsewhere. Nothing, unless each column's rows exist and rise.
    pub fn sparse(
        rows: usize,
        starts: &[usize],
        listed: &'a [u32],
        values: &'a [f64],
    ) -> Option<Self> {
        let column = |ends: &[usize]| {
            let (own, values) = (listed.get(ends[0]..ends[1])?, values.get(ends[0]..ends[1])?);
            let exist = own.last().is_none_or(|&last| (last as usize) < rows);
            let column =
                Sparse { length: rows, rows: own.into(), values: values.into(), common: 0.0 };
            (exist && own.is_sorted_by(|a, b| a < b)).then_some(Column::Sparse(column))
        };
        u32::try_from(rows).ok()?;
        Some(Self::new(rows, starts.windows(2).map(column).collect::<Option<_>>()?))
    }

    /// The dense matrix, column by column in memory if it has to be made.
    pub fn into_dense(mut self) -> Array2<f64> {
        self.as_columns().to_dense();
        self.dense.take().unwrap_or_default()
    }

    /// Changes the values of a column. A two-bit one stays so if it can.
    #[doc(hidden)]
    pub fn update(&mut self, column: usize, change: &mut dyn FnMut(ArrayViewMut1<f64>)) {
        if let Some(dense) = self.dense.get_mut().filter(|_| self.list.is_empty()) {
            return change(dense.column_mut(column));
        }
        let mut values = self.list[column].to_vec();
        change(ndarray::aview_mut1(&mut values));
        let packed = self.two_bit_mut(column).and_then(|_| TwoBit::of(&values));
        self.list[column] = packed.map_or_else(|| values.into(), Column::TwoBit);
    }

    /// A column to change, if it is a two-bit one.
    #[doc(hidden)]
    pub fn two_bit_mut(&mut self, column: usize) -> Option<&mut TwoBit<'a>> {
        let own = self.list.get_mut(column)?;
        self.dense.take();
        if let Column::TwoBit(own) = own { Some(own) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_reads_picks_and_maps_as_plain_values_do() {
        for n in [1, 31, 32, 33, 200] {
            let plain = Vec::from_iter((0..n).map(|i| [0.0, 2.0, 0.0, -1.0, 0.5][i * i / 3 % 5]));
            let listed = Vec::from_iter((0..n as u32).filter(|&i| plain[i as usize] != 0.0));
            let values = Vec::from_iter(listed.iter().map(|&i| plain[i as usize]));
            let single = Array2::from_shape_fn((n, 2), |(i, _)| plain[i] as f32);
            let forms = [
                StoredColumns::from(single.view()),
                StoredColumns::sparse(n, &[0, listed.len()], &listed, &values).unwrap(),
                StoredColumns::new(n, vec![Column::TwoBit(TwoBit::of(&plain).unwrap())]),
            ];
            let rows = Vec::from_iter((0..n).filter(|i| i % 41 != 7).chain((0..n).rev()));
            let picked = Vec::from_iter(rows.iter().map(|&row| plain[row]));
            let shifted = Vec::from_iter(plain.iter().map(|value| value + 1.0));
            for x in forms.iter().map(AsColumns::as_columns) {
                assert_eq!(x.to_dense().column(0).to_vec(), plain);
                assert!((0..n).all(|row| x.column(0).at(row) == plain[row]));
                assert_eq!(x.pick(&rows).as_columns().values(0).to_vec(), picked);
                assert_eq!(x.column(0).like(shifted.clone()).to_vec(), shifted);
                for (values, counts) in x.column(0).entries().iter() {
                    let sum: f64 = values.iter().zip(counts).map(|(v, &c)| v * f64::from(c)).sum();
                    assert_eq!((sum, counts.iter().sum()), (plain.iter().sum(), n as u32));
                }
            }
        }
    }

    #[test]
    fn gaps_are_found_under_any_code() {
        let values = [f64::NAN, 1.0, f64::NAN, 2.0, 1.0];
        assert_eq!(TwoBit::of(&values).unwrap().gaps(), [0, 2]);
        assert_eq!(TwoBit::of(&values[1..]).unwrap().gaps(), [1]);
    }

    #[test]
    fn a_sparse_matrix_whose_rows_repeat_or_do_not_exist_is_refused() {
        for (starts, listed) in [([0, 2], [1, 1]), ([0, 2], [1, 3]), ([0, 3], [0, 1])] {
            assert!(StoredColumns::sparse(3, &starts, &listed, &[1.0, 1.0]).is_none());
        }
    }
}
