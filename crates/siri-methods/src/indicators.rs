//! Categories for a method that needs numbers: indicator columns in, whole variables out.

use std::collections::HashSet;

use siri_core::model::{Expansion, Model};
use siri_core::{Context, Data, Error, Fit, Method, Warning};

/// A method that sees each category as a column of zeros and ones for each level.
pub struct OnIndicators<'a>(pub &'a dyn Method);

impl Method for OnIndicators<'_> {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        if data.factors().is_empty() || self.0.capabilities().factors {
            return self.0.fit(data, context);
        }
        let expansions = Expansion::of(data)?;
        let fit = self.0.fit(&data.with_columns(&expansions)?.data(), context)?;
        mapped_back(fit, &expansions)
    }
}

/// A variable takes the place of its first indicator.
fn mapped_back(mut fit: Fit, expansions: &[Expansion]) -> Result<Fit, Error> {
    let source = |place: usize| expansions.get(place).map_or(place, |found| found.column);
    let variables = |places: &[usize]| {
        let mut seen = HashSet::new();
        places.iter().map(|&place| source(place)).filter(|&j| seen.insert(j)).collect::<Vec<_>>()
    };
    fit.selected = variables(&fit.selected);
    fit.ranking = variables(&fit.ranking);
    fit.main_effects = fit.main_effects.as_deref().map(variables);
    // A category of more than two levels has no one slope.
    if expansions.iter().enumerate().any(|(place, source)| source.column != place) {
        (fit.coefficients, fit.intervals) = Default::default();
    }
    fit.trace.iter_mut().for_each(|step| step.column = source(step.column));
    if let Some(sets) = &mut fit.sets {
        sets.first_order = variables(&sets.first_order);
        sets.second_order = variables(&sets.second_order);
        sets.second_order.retain(|column| !sets.first_order.contains(column));
    }
    let strongest = |&column: &usize| {
        let own = fit.evidence.iter().filter(|evidence| source(evidence.column) == column);
        let mut evidence = own.max_by(|a, b| a.statistic.total_cmp(&b.statistic))?.clone();
        evidence.column = column;
        Some(evidence)
    };
    fit.evidence = fit.selected.iter().filter_map(strongest).collect();
    // The stand-ins of one level say nothing about the whole variable.
    fit.signals.clear();
    fit.interactions = fit.interactions.iter().map(|group| variables(group)).collect();
    fit.interactions.retain(|group| group.len() > 1);
    fit.warnings.retain_mut(|warning| match warning {
        Warning::ConstantColumns(columns) | Warning::ExplainedColumns(columns) => {
            *columns = variables(columns);
            columns.retain(|column| !fit.selected.contains(column));
            !columns.is_empty()
        }
        _ => true,
    });
    if let Some(mut model) = fit.model.take() {
        model.check(expansions.len())?;
        let read = model.columns();
        model.renumber(|place| read.partition_point(|&other| other < place));
        let expansions = read.iter().map(|&place| expansions[place]).collect();
        fit.model = Some(Model::Expanded { expansions, model: Box::new(model) });
    }
    Ok(fit)
}
