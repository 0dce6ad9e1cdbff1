//! The selected variables within each slice of the response, and their SIR directions.

use ndarray::Array2;
use siri_core::{Data, Fit, Scanner, Slicing, Warning};
use siri_math::vector::{add_scaled, dot, standardize};

use crate::dataset::AnyDataset;
use crate::{Analysis, Direction, Directions, Error, Slice, pairs, screening};

const SCREENED_SHOWN: usize = 50;
const MOST_SIR_VARIABLES: usize = 200;

impl Analysis {
    /// `seen` holds the predictors as the method saw them. Categories have no means or directions.
    pub(crate) fn describe_slices(
        &mut self,
        dataset: &AnyDataset,
        seen: &Data,
        slicing: &Slicing,
        fit: &Fit,
    ) -> Result<(), Error> {
        let mut members = vec![Vec::new(); slicing.count()];
        slicing.members().for_each(|(row, slice)| members[slice].push(row));
        self.slice_of_row = slicing.members().map(|(_, slice)| slice).collect();
        for (number, (&range, rows)) in (1..).zip(slicing.bounds().iter().zip(&members)) {
            let class = dataset.classes.get(range.0 as usize);
            let label = class.cloned().unwrap_or_else(|| format!("{number}"));
            self.slices.push(Slice {
                label,
                rows: rows.len(),
                range: class.is_none().then_some(range),
            });
            for variable in self.variables.iter_mut().filter(|variable| variable.levels.is_empty())
            {
                let mut values: Vec<_> = rows.iter().map(|&row| variable.values[row]).collect();
                let (mean, spread) = standardize(&mut values);
                variable.slice_means.push(mean);
                variable.slice_spreads.push(spread);
            }
        }
        self.pairs = pairs::pairs(&self.variables, &members);
        let warned = fit.warnings.iter().any(|warning| matches!(warning, Warning::SmallSlice(_)));
        if let Some(Warning::SmallSlice(rows)) = slicing.warning().filter(|_| !warned) {
            self.warnings.push(format!(
                "the smallest slice or class has only {rows} of the 10 or so rows that its \
                 summaries and probabilities need; read them, and the selection, with caution"
            ));
        }

        let first_order = fit.sets.as_ref().map(|sets| &sets.first_order).filter(|f| !f.is_empty());
        let mut columns = first_order.unwrap_or(&fit.selected).clone();
        columns.retain(|column| !dataset.levels.contains_key(column));
        if (1..=MOST_SIR_VARIABLES.min(self.n / 2)).contains(&columns.len()) {
            let directions = directions(seen.columns().select(&columns), slicing)?;
            self.sir = Some(Directions { variables: dataset.names_of(&columns), directions });
        }
        if members.iter().all(|rows| rows.len() >= 3) {
            // The selection stands even if the categories have too many levels to screen.
            let ranked = screening::rank(dataset, seen, slicing, &[], SCREENED_SHOWN);
            self.screening = ranked.ok().map(|(screening, _)| screening);
        }
        Ok(())
    }
}

fn directions(mut x: Array2<f64>, slicing: &Slicing) -> Result<Vec<Direction>, Error> {
    let mut columns = Vec::new();
    for mut column in x.columns_mut() {
        let mut values = column.to_vec();
        standardize(&mut values);
        column.assign(&ndarray::aview1(&values));
        columns.push(values);
    }
    let sir = Scanner::new(x.view(), slicing)?.sir(&Vec::from_iter(0..columns.len()))?;
    let direction = |(mut loadings, profile_r_squared): (Vec<f64>, f64)| {
        let largest = loadings.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        let length = dot(&loadings, &loadings).sqrt().copysign(largest);
        let mut projections = vec![0.0; x.nrows()];
        for (loading, column) in loadings.iter_mut().zip(&columns) {
            *loading /= length;
            add_scaled(&mut projections, *loading, column);
        }
        length.is_normal().then_some(Direction { profile_r_squared, loadings, projections })
    };
    Ok(sir.directions.into_iter().zip(sir.profile_r_squared).filter_map(direction).collect())
}
