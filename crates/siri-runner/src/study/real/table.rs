//! The files of one table, read and stacked.

use std::collections::BTreeMap;
use std::path::PathBuf;

use ndarray::{Array2, Axis};
use siri_datagen::ResponseKind;
use siri_math::order::sort_numbers;
use siri_math::words::{Advice, plainly, speaking};
use siri_table::{Missing, Options, ResponseColumn, Values};

use super::keys::{DataFile, Recipe, Truth};
use crate::error::{KeyFault, unknown};
use crate::study::paths::read_table;

/// All the rows, before anything is learnt from them. Columns count from 0, and lists of them rise.
#[derive(Debug)]
pub struct Table {
    /// A gap is NaN.
    pub x: Array2<f64>,
    /// Numbers, or class codes.
    pub y: Vec<f64>,
    /// Each row's group: that of the key `groups`, or else its first equal row if rows repeat.
    pub groups: Option<Vec<usize>>,
    pub events: Option<Vec<bool>>,
    pub kind: ResponseKind,
    pub relevant: Vec<usize>,
    pub given: Vec<usize>,
    pub factors: Vec<usize>,
    /// The first row of the last file.
    pub last_file: usize,
    /// The names of the predictors, and of the response.
    pub names: (Vec<String>, String),
    pub notices: Vec<String>,
}

/// The rows of the files so far.
struct Stack {
    x: Array2<f64>,
    y: Vec<f64>,
    names: Vec<String>,
    response: String,
    /// The labels of each column that is a category.
    levels: BTreeMap<usize, Vec<String>>,
    /// The labels of a response that is one.
    classes: Option<Vec<String>>,
    /// The label of each row's group, and whether its time was observed. Empty without those keys.
    groups: Vec<String>,
    events: Vec<bool>,
    notices: Vec<String>,
}

impl Table {
    /// Files of numbers, with every key but the response at its default.
    pub fn plain(paths: &[PathBuf], target: &str, kind: ResponseKind) -> Result<Self, KeyFault> {
        let files = paths.iter().map(|path| DataFile::new("data", path.clone()));
        let (target, response) = (Some(target.into()), Some(kind));
        let recipe = Recipe { target, response, numeric_only: true, ..Recipe::default() };
        Self::read(&files.collect::<Result<Vec<_>, _>>()?, &recipe)
    }

    pub(super) fn read(files: &[DataFile], recipe: &Recipe) -> Result<Self, KeyFault> {
        let target = recipe.target.as_deref();
        let logged = target.and_then(|target| target.strip_prefix("log(")?.strip_suffix(')'));
        let mut options = Options::default();
        if let Some(name) = logged.or(target) {
            options.response = ResponseColumn::Named(name.into());
        }
        options.categorical = recipe.response == Some(ResponseKind::Classes);
        options.categories = !recipe.numeric_only;
        options.missing = Missing::Keep;
        (options.groups, options.event) = (recipe.groups.clone(), recipe.event.clone());
        options.na.clone_from(&recipe.na);
        (options.drop, options.factors) = (recipe.drop.clone(), recipe.factors.clone());
        let named = recipe.given.iter().filter(|name| !name.contains(['*', '?']));
        options.keep = named.chain(&recipe.keep).cloned().collect();

        let first = files.first().ok_or_else(|| KeyFault::new("data", "`data` is empty"))?;
        let mut all = Stack::read(first, &options)?;
        // The first file settles what each column is: in another, a category may have one level.
        options.factors = all.levels.keys().map(|&column| all.names[column].clone()).collect();
        options.categorical = all.classes.is_some();
        let mut last_file = 0;
        for file in &files[1..] {
            last_file = all.y.len();
            if let Err(column) = all.append(Stack::read(file, &options)?) {
                let [first, file] = [first, file].map(|file| file.path.display());
                let problem = format!(
                    "`data`: {file} lacks `{column}`, or it is of another kind than in {first}"
                );
                return Err(KeyFault::new("data", problem));
            }
        }
        if recipe.event.is_some() && all.classes.is_some() {
            return Err(KeyFault::new(
                "event",
                "`event` needs a response of times, and this one holds classes",
            ));
        }
        let kind = all.response_kind(
            recipe.response.or(recipe.event.as_ref().map(|_| ResponseKind::Numeric)),
        )?;
        if logged.is_some() {
            if kind == ResponseKind::Classes || all.y.iter().any(|&y| y <= 0.0) {
                let problem = "`target`: a logarithm needs a response of numbers above 0";
                return Err(KeyFault::new("target", problem));
            }
            all.y.iter_mut().for_each(|y| *y = y.ln());
        }
        let given = all.columns("given", &recipe.given)?;
        let mut relevant = match &recipe.truth {
            Truth::Relevant(names) => all.columns("relevant", names)?,
            Truth::AllBut(names) => {
                let irrelevant = all.columns("irrelevant", names)?;
                (0..all.names.len()).filter(|j| irrelevant.binary_search(j).is_err()).collect()
            }
            Truth::Unknown | Truth::Permuted => Vec::new(),
        };
        relevant.retain(|column| !given.contains(column));
        let groups = all.groups(recipe);
        let factors = all.levels.into_keys().collect();
        Ok(Self {
            x: all.x,
            y: all.y,
            groups,
            events: recipe.event.is_some().then_some(all.events),
            kind,
            relevant,
            given,
            factors,
            last_file,
            names: (all.names, all.response),
            notices: all.notices,
        })
    }
}

impl Stack {
    fn read<'a>(file: &'a DataFile, options: &Options<'a>) -> Result<Self, KeyFault> {
        let table = read_table("data", &file.path, options)?;
        let mut notices: Vec<String> = table.notices.iter().map(with_keys).collect();
        if let (ResponseColumn::Last, Some(response)) = (&options.response, &table.response) {
            notices
                .push(format!("the response is `{}`; key `target` names another", response.name));
        }
        let response = table.response.as_ref().map(|it| it.name.clone()).unwrap_or_default();
        let (y, classes) = match table.response.map(|response| response.values) {
            Some(Values::Numeric(y)) => (y, None),
            Some(Values::Classes { labels, codes }) => {
                (codes.into_iter().map(|code| code as f64).collect(), Some(labels))
            }
            None => return Err(KeyFault::new("target", "the table has no response")),
        };
        let labelled = |groups: siri_table::Groups| {
            groups.codes.iter().map(|&code| groups.labels[code].clone()).collect()
        };
        let groups = table.groups.map(labelled).unwrap_or_default();
        let events = table.events.map(|events| events.observed).unwrap_or_default();
        Ok(Self {
            x: table.x,
            y,
            groups,
            events,
            names: table.names,
            response,
            levels: table.levels,
            classes,
            notices,
        })
    }

    /// Matches the columns by name, or gives the name of one that has no match. Each file has its
    /// own codes for the labels.
    fn append(&mut self, mut more: Self) -> Result<(), String> {
        let places: BTreeMap<&String, usize> = more.names.iter().zip(0..).collect();
        let mut order = Vec::new();
        for (column, name) in self.names.iter().enumerate() {
            let &place = places.get(name).ok_or(name)?;
            match (self.levels.get_mut(&column), more.levels.get(&place)) {
                (Some(known), Some(labels)) => recode(more.x.column_mut(place), labels, known),
                (None, None) => {}
                _ => return Err(name.clone()),
            }
            order.push(place);
        }
        match (&mut self.classes, &more.classes) {
            (Some(known), Some(labels)) => recode(&mut more.y, labels, known),
            (None, None) => {}
            _ => return Err("the response".into()),
        }
        self.y.extend(more.y);
        self.groups.extend(more.groups);
        self.events.extend(more.events);
        self.x
            .append(Axis(0), more.x.select(Axis(1), &order).view())
            .map_err(|error| error.to_string())
    }

    /// For each row, the first of its group.
    fn groups(&mut self, recipe: &Recipe) -> Option<Vec<usize>> {
        if recipe.equal_rows_share_a_fold {
            let events = Vec::from_iter(self.events.iter().map(|&event| f64::from(event)));
            let responses = [self.y.clone(), events];
            let responses = &responses[..1 + usize::from(recipe.event.is_some())];
            let repeats = siri_core::repeated_rows(self.x.view(), responses)?;
            self.notices.push("rows repeat more than chance explains, so equal rows are a group, and share a fold".into());
            return Some(repeats);
        }
        let mut firsts = BTreeMap::new();
        let first = |(row, label)| *firsts.entry(label).or_insert(row);
        recipe.groups.is_some().then(|| self.groups.iter().enumerate().map(first).collect())
    }

    /// By default, labels and any two values are classes.
    fn response_kind(&self, stated: Option<ResponseKind>) -> Result<ResponseKind, KeyFault> {
        let mut values = self.y.clone();
        sort_numbers(&mut values);
        values.dedup();
        let (distinct, has_labels) = (values.len(), self.classes.is_some());
        let fault = |problem: &str| {
            Err(KeyFault::new("target", format!("the response {problem}; check `target`")))
        };
        match stated {
            _ if distinct < 2 => fault("is constant"),
            Some(ResponseKind::Numeric) if has_labels => fault("is text, and cannot be numeric"),
            _ if has_labels && distinct > 10 && 2 * distinct > self.y.len() => {
                fault("has a label for nearly every row, like an identifier")
            }
            None if has_labels || distinct == 2 => Ok(ResponseKind::Classes),
            _ => Ok(stated.unwrap_or_default()),
        }
    }

    /// The columns with these names, each of which must match some.
    fn columns(&self, key: &str, names: &[String]) -> Result<Vec<usize>, KeyFault> {
        let mut columns = Vec::new();
        for name in names {
            let before = columns.len();
            let pattern = glob::Pattern::new(name).unwrap_or_default();
            match siri_table::find_name(name, &self.names) {
                Some(column) => columns.push(column),
                None => columns
                    .extend((0..self.names.len()).filter(|&j| pattern.matches(&self.names[j]))),
            }
            if columns.len() == before {
                let problem = unknown("predictor", name, self.names.iter().map(String::as_str));
                return Err(KeyFault::new(key, format!("`{key}`: {problem}")));
            }
        }
        columns.sort_unstable();
        columns.dedup();
        Ok(columns)
    }
}

/// Turns places in `labels` into places in `known`, which gains the labels that it lacks.
fn recode<'a>(
    codes: impl IntoIterator<Item = &'a mut f64>,
    labels: &[String],
    known: &mut Vec<String>,
) {
    let mut place = |label: &String| {
        known.iter().position(|other| other == label).unwrap_or_else(|| {
            known.push(label.clone());
            known.len() - 1
        })
    };
    let places: Vec<usize> = labels.iter().map(&mut place).collect();
    codes.into_iter().for_each(|code| *code = places[*code as usize] as f64);
}

/// A reader's notice, with its advice as a scenario's key. Advice that has no key is left off.
fn with_keys(notice: &siri_table::Notice) -> String {
    let as_key = |advice: Advice| match advice {
        Advice::Option("response", _) => "key `target`".into(),
        Advice::Option(name, None) => format!("key `{name}`"),
        Advice::Option(name, Some(value)) => format!("key `{name}={value}`"),
        Advice::Parameter(..) => plainly(advice),
    };
    match notice.option() {
        Some(name) if name != "response" && !super::keys::KEYS.contains(&name) => notice.fact(),
        _ => speaking(as_key, || notice.to_string()),
    }
}

#[test]
fn a_notice_advises_only_keys_that_exist() {
    use siri_table::Notice::{MissingLevels, RowCounter};
    assert!(with_keys(&RowCounter("a".into())).ends_with("with key `drop`"));
    assert!(with_keys(&MissingLevels(vec!["a".into()])).ends_with("of their own in `a`"));
}
