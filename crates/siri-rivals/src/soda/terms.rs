//! Linear terms, squares and products of the columns.

use siri_core::model::Factor;

use crate::design::Design;

/// A column, or the product of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Monomial {
    Linear(usize),
    /// The lower column first.
    Product(usize, usize),
}

impl Monomial {
    pub fn columns(self) -> Vec<usize> {
        match self {
            Self::Linear(j) => vec![j],
            Self::Product(j, k) => vec![j, k],
        }
    }
}

/// The columns from which terms are made.
pub(super) struct Terms<'a> {
    pub design: &'a Design,
    /// Whether a product is of centred columns.
    centre: bool,
    /// The square of a column with two values is a linear term over again.
    two_valued: Vec<bool>,
}

impl<'a> Terms<'a> {
    pub fn new(design: &'a Design, centre: bool) -> Self {
        let two_valued = |j| {
            let column = design.column(j);
            let mut others = column.iter().filter(|&&value| value != column[0]);
            others.next().is_none_or(|second| others.all(|value| value == second))
        };
        Self { design, centre, two_valued: (0..design.p()).map(two_valued).collect() }
    }

    /// The terms that column `j` brings to the full quadratic in `others`.
    pub fn quadratic(&self, j: usize, others: &[usize]) -> Vec<Monomial> {
        let partners = others.iter().copied().chain((!self.two_valued[j]).then_some(j));
        let products = partners.map(|k| Monomial::Product(j.min(k), j.max(k)));
        std::iter::once(Monomial::Linear(j)).chain(products).collect()
    }

    /// Each term at each row.
    pub fn values(&self, terms: &[Monomial]) -> Vec<Vec<f64>> {
        let design = self.design;
        let offset = |j| if self.centre { 0.0 } else { design.centre(j) / design.scale(j) };
        let values = |&term| match term {
            Monomial::Linear(j) => design.column(j).to_vec(),
            Monomial::Product(j, k) => {
                let (first, second) = (offset(j), offset(k));
                let pairs = design.column(j).iter().zip(design.column(k));
                pairs.map(|(a, b)| (a + first) * (b + second)).collect()
            }
        };
        terms.iter().map(values).collect()
    }

    pub fn factors(&self, term: Monomial) -> Vec<Factor> {
        let factor = |column| match term {
            Monomial::Product(..) if !self.centre => {
                Factor::Linear { column, centre: 0.0, scale: self.design.scale(column) }
            }
            _ => self.design.factor(column),
        };
        term.columns().into_iter().map(factor).collect()
    }
}
