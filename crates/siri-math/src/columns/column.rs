//! One column, in any of the forms that it may be stored in.

use std::borrow::Cow;

use ndarray::{Array1, ArrayBase, Axis, CowRepr, Ix1, s};

use super::two_bit::{TwoBit, WORD_ROWS};

/// A `CowArray`, spelt out because the alias is invariant in its lifetime.
pub type Strided<'a, T> = ArrayBase<CowRepr<'a, T>, Ix1, T>;

/// A column, borrowed or owned.
#[derive(Clone, Debug, PartialEq)]
pub enum Column<'a> {
    /// Eight bytes a row.
    Double(Strided<'a, f64>),
    /// Four bytes a row.
    Single(Strided<'a, f32>),
    /// Nothing for most rows.
    Sparse(Sparse<'a>),
    /// Two bits a row.
    TwoBit(TwoBit<'a>),
}

/// A column that has one common value, but in the listed rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Sparse<'a> {
    pub(super) length: usize,
    /// Rising.
    pub(super) rows: Cow<'a, [u32]>,
    pub(super) values: Cow<'a, [f64]>,
    pub(super) common: f64,
}

impl Sparse<'_> {
    /// The listed rows, rising.
    pub fn listed(&self) -> &[u32] {
        &self.rows
    }
}

/// Some rows in some order, laid out once for all the columns that they are taken from.
pub struct Picks<'a> {
    rows: &'a [usize],
    /// See [`TwoBit::runs`].
    runs: Vec<(usize, usize)>,
    /// The places that each row is picked into.
    places: Vec<Vec<u32>>,
}

impl<'a> Picks<'a> {
    /// These `rows` of columns of this length.
    pub fn new(rows: &'a [usize], length: usize) -> Self {
        let (mut runs, mut places) = (Vec::<(usize, usize)>::new(), vec![Vec::new(); length]);
        for (place, &row) in rows.iter().enumerate() {
            places[row].push(place as u32);
            let is_inside = place % WORD_ROWS > 0 && row % WORD_ROWS > 0;
            match runs.last_mut().filter(|run| is_inside && run.0 + run.1 == row) {
                Some(run) => run.1 += 1,
                None => runs.push((row, 1)),
            }
        }
        Self { rows, runs, places }
    }
}

impl From<Vec<f64>> for Column<'_> {
    fn from(values: Vec<f64>) -> Self {
        Self::Double(Array1::from(values).into())
    }
}

impl<'a> Column<'a> {
    /// The number of rows.
    pub fn length(&self) -> usize {
        match self {
            Self::Double(values) => values.len(),
            Self::Single(values) => values.len(),
            Self::Sparse(own) => own.length,
            Self::TwoBit(own) => own.rows(),
        }
    }

    /// The value of one row.
    pub fn at(&self, row: usize) -> f64 {
        let mut value = [0.0];
        self.read(row, &mut value);
        value[0]
    }

    /// Writes the values of the rows from `start` on.
    pub fn read(&self, start: usize, values: &mut [f64]) {
        let rows = start..start + values.len();
        match self {
            Self::Double(own) => ndarray::aview_mut1(values).assign(&own.slice(s![rows])),
            Self::Single(own) => ndarray::aview_mut1(values)
                .zip_mut_with(&own.slice(s![rows]), |value, &own| *value = own.into()),
            Self::TwoBit(own) => own.read(start, values),
            Self::Sparse(own) => {
                values.fill(own.common);
                let place = |row: usize| own.rows.partition_point(|&own| (own as usize) < row);
                for k in place(rows.start)..place(rows.end) {
                    values[own.rows[k] as usize - start] = own.values[k];
                }
            }
        }
    }

    /// Every row's value.
    pub fn to_vec(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.length()];
        self.read(0, &mut values);
        values
    }

    /// For a sparse or two-bit column, the values that it stores and how many rows have each: its
    /// listed values and then the common one, or one for each code. They may repeat.
    pub fn entries(&self) -> Option<(Vec<f64>, Vec<u32>)> {
        match self {
            Self::Double(_) | Self::Single(_) => None,
            Self::TwoBit(own) => Some((own.values.into(), own.counts().into())),
            Self::Sparse(own) => {
                let mut counts = vec![1; own.rows.len()];
                counts.push((own.length - own.rows.len()) as u32);
                Some(([&own.values[..], &[own.common]].concat(), counts))
            }
        }
    }

    /// Each value that some row has, at least once.
    pub fn held_values(&self) -> Vec<f64> {
        let Some((values, counts)) = self.entries() else { return self.to_vec() };
        values.into_iter().zip(counts).filter(|own| own.1 > 0).map(|own| own.0).collect()
    }

    /// A function of this column, given row by row, in as small a form.
    pub fn like(&self, values: Vec<f64>) -> Column<'static> {
        match self {
            Self::Double(_) | Self::Single(_) => values.into(),
            Self::TwoBit(_) => TwoBit::of(&values).map_or_else(|| values.into(), Column::TwoBit),
            Self::Sparse(own) => {
                let unlisted = (0..).zip(&*own.rows).take_while(|(k, row)| k == *row).count();
                Column::Sparse(Sparse {
                    length: own.length,
                    rows: own.rows.to_vec().into(),
                    values: own.rows.iter().map(|&row| values[row as usize]).collect(),
                    common: values.get(unlisted).copied().unwrap_or(0.0),
                })
            }
        }
    }

    /// Some of its rows, in the same form.
    pub fn pick(&self, picks: &Picks) -> Column<'static> {
        match self {
            Self::Double(own) => Column::Double(own.select(Axis(0), picks.rows).into()),
            Self::Single(own) => Column::Single(own.select(Axis(0), picks.rows).into()),
            Self::TwoBit(own) => Column::TwoBit(own.runs(&picks.runs, picks.rows.len())),
            Self::Sparse(own) => {
                let mut entries = Vec::new();
                for (k, &row) in own.rows.iter().enumerate() {
                    entries.extend(picks.places[row as usize].iter().map(|&at| (at as usize, k)));
                }
                entries.sort_unstable();
                Column::Sparse(Sparse {
                    length: picks.rows.len(),
                    rows: entries.iter().map(|entry| entry.0 as u32).collect(),
                    values: entries.iter().map(|entry| own.values[entry.1]).collect(),
                    common: own.common,
                })
            }
        }
    }

    pub(super) fn borrowed(&'a self) -> Self {
        match self {
            Self::Double(own) => Self::Double(own.view().into()),
            Self::Single(own) => Self::Single(own.view().into()),
            Self::TwoBit(own) => Self::TwoBit(own.borrowed()),
            Self::Sparse(own) => {
                let (rows, values) = (Cow::Borrowed(&*own.rows), Cow::Borrowed(&*own.values));
                Self::Sparse(Sparse { rows, values, ..*own })
            }
        }
    }
}
