//! Rows that are not independent: groups, and series.

use serde::{Deserialize, Serialize};

use crate::error::bad;
use crate::{Definition, Error};

/// Groups of consecutive rows. The last has the rows that are left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Grouping {
    /// The rows in each.
    pub size: usize,
    /// The share of the variance of each latent normal, and of `eps`, that lies between groups.
    pub icc: f64,
}

impl Grouping {
    /// Groups of `size` rows, with this intraclass correlation.
    pub fn new(size: usize, icc: f64) -> Self {
        Self { size, icc }
    }
}

/// How standard normals depend on each other down the rows. By default they do not.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dependence {
    groups: Option<Grouping>,
    series: Option<f64>,
}

impl Dependence {
    pub fn of(definition: &Definition) -> Result<Self, Error> {
        let Definition { groups, series, n, .. } = *definition;
        match (groups, series) {
            (Some(Grouping { size, .. }), _) if !(1..n).contains(&size) => {
                bad("groups", format!("size = {size} is not valid: it must be from 1 to {}", n - 1))
            }
            (Some(Grouping { icc, .. }), _) if !(0.0..=1.0).contains(&icc) => {
                bad("groups", format!("icc = {icc} is not valid: it must be from 0 to 1"))
            }
            (_, Some(value)) if value.abs() >= 1.0 || value.is_nan() => {
                bad("series", format!("{value} is not valid: it must be above -1 and below 1"))
            }
            (Some(_), _) | (_, Some(_)) if definition.predictors.is_some() => {
                let key = if groups.is_some() { "groups" } else { "series" };
                bad(key, "it shapes simulated predictors, so it cannot go with `predictors`")
            }
            _ => Ok(Self { groups, series }),
        }
    }

    /// The independent normals that `rows` dependent ones are made of: one a row, then one a group.
    pub fn normals_for(self, rows: usize) -> usize {
        rows + self.groups.map_or(0, |groups| rows.div_ceil(groups.size))
    }

    /// Makes dependent normals in place, from columns of [`Self::normals_for`] independent ones.
    /// The map is linear and the same for each column, so it keeps the correlations between them.
    pub fn apply(self, values: &mut Vec<f64>, rows: usize) {
        let (height, size) = (self.normals_for(rows), self.groups.map_or(rows, |g| g.size));
        for column in values.chunks_exact_mut(height) {
            let (own, shared) = column.split_at_mut(rows);
            for (group, members) in own.chunks_mut(size).enumerate() {
                if let Some(carried) = self.series {
                    let fresh = (1.0 - carried * carried).sqrt();
                    for row in 1..members.len() {
                        members[row] = carried * members[row - 1] + fresh * members[row];
                    }
                }
                if let Some(Grouping { icc, .. }) = self.groups {
                    let (within, between) = ((1.0 - icc).sqrt(), icc.sqrt() * shared[group]);
                    members.iter_mut().for_each(|z| *z = within * *z + between);
                }
            }
        }
        if height > rows {
            let columns = values.len() / height;
            (1..columns).for_each(|j| values.copy_within(j * height..j * height + rows, j * rows));
            values.truncate(columns * rows);
        }
    }
}
