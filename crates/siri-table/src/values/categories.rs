//! Categorical predictors as level codes.

use std::collections::{BTreeMap, HashMap};

use siri_math::order::sort_numbers;

use crate::cells::frame::Frame;
use crate::cells::hints::Declared;
use crate::names::quote;
use crate::values::labels::{Finder, Labeller};
use crate::{Error, ErrorKind, Notice, Options, limits};

/// The label of the level that stands for a category's missing values.
pub const MISSING_LEVEL: &str = "(missing)";

/// The code that occurs most often, if there is any; the lowest of equals.
pub fn commonest(codes: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut codes: Vec<_> = codes.into_iter().filter(|code| !code.is_nan()).collect();
    sort_numbers(&mut codes);
    codes.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map(|run| run[0])
}

/// A category's levels, and each sample's position in them.
pub(crate) type Coded = (Vec<String>, Vec<u32>);

/// Codes each category, which is given by its position among the predictors and in the frame.
/// The result goes by the first of the two.
pub(crate) fn encode(
    frame: &Frame,
    categories: &[(usize, usize)],
    samples: &[usize],
    options: &Options,
    labeller: &mut Labeller,
    notices: &mut Vec<Notice>,
) -> Result<BTreeMap<usize, Coded>, Error> {
    let (mut all, mut with_gaps) = (BTreeMap::new(), Vec::new());
    for &(position, variable) in categories {
        let name = frame.title(variable);
        let label = |&sample| frame.label(sample, variable).unwrap_or(MISSING_LEVEL.into());
        let labels: Vec<_> = samples.iter().map(label).collect();
        let labels: Vec<&str> = labels.iter().map(AsRef::as_ref).collect();
        let (levels, codes) = match &options.pick {
            Some(picks) => {
                let levels = &options.pick_levels[&position];
                let known = Known::new(&name, levels, picks[position].median)?;
                (levels.clone(), known.codes(&labels, options.exact_labels, notices))
            }
            None => {
                let (levels, codes) = own_levels(
                    &labels,
                    labeller,
                    frame.declared(variable) == Some(Declared::Nominal),
                );
                let what = format!("levels in {}", quote(&name));
                limits::check(levels.len(), limits::LEVELS, &what)?;
                with_gaps.extend(labels.contains(&MISSING_LEVEL).then_some(name));
                (levels, codes)
            }
        };
        all.insert(position, (levels, codes.into_iter().map(|code| code as u32).collect()));
    }
    notices.extend((!with_gaps.is_empty()).then_some(Notice::MissingLevels(with_gaps)));
    Ok(all)
}

fn own_levels(
    labels: &[&str],
    labeller: &mut Labeller,
    declared: bool,
) -> (Vec<String>, Vec<usize>) {
    let present: Vec<_> = labels.iter().copied().filter(|&label| label != MISSING_LEVEL).collect();
    let (mut levels, codes) = labeller.levels(&present, declared);
    let (gap, mut codes) = (levels.len(), codes.into_iter());
    levels.extend((present.len() < labels.len()).then(|| MISSING_LEVEL.into()));
    let code =
        |&label: &&str| if label == MISSING_LEVEL { gap } else { codes.next().unwrap_or(gap) };
    (levels, labels.iter().map(code).collect())
}

/// A category as a model knows it.
struct Known<'a> {
    name: &'a str,
    levels: &'a [String],
    /// The code that stands in for any other label.
    usual: usize,
}

impl<'a> Known<'a> {
    fn new(name: &'a str, levels: &'a [String], usual: f64) -> Result<Self, Error> {
        if usual.fract() == 0.0 && (0.0..levels.len() as f64).contains(&usual) {
            return Ok(Self { name, levels, usual: usual as usize });
        }
        let message = format!(
            "the pick {} has {} levels, so its `median` must be the code of one, not {usual}",
            quote(name),
            levels.len()
        );
        Err(Error::new(ErrorKind::Name, message))
    }

    fn codes(&self, labels: &[&str], exact: bool, notices: &mut Vec<Notice>) -> Vec<usize> {
        let (finder, mut found) = (Finder::new(self.levels, exact), HashMap::new());
        let (mut unseen, mut rows) = (Vec::new(), 0);
        let mut codes = Vec::with_capacity(labels.len());
        for &label in labels {
            let code = *found.entry(label).or_insert_with(|| {
                let code = finder.find(label);
                unseen.extend(code.is_none().then(|| label.to_owned()));
                code
            });
            rows += usize::from(code.is_none());
            codes.push(code.unwrap_or(self.usual));
        }
        notices.extend((rows > 0).then(|| Notice::UnseenLevels {
            column: self.name.into(),
            labels: unseen,
            rows,
            read_as: self.levels[self.usual].clone(),
        }));
        codes
    }
}
