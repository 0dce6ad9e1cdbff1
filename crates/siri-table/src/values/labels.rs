//! When two labels are the same class or level.

use std::collections::{HashMap, HashSet};

use siri_math::order::Arrange;

use crate::Notice;
use crate::cells::frame::Frame;
use crate::cells::hints::Declared;
use crate::names::fold;

struct Spelling<'a> {
    label: &'a str,
    rows: usize,
    /// Infinite for a word.
    size: f64,
    loosely: String,
}

/// Turns labels into levels, and remembers what it assumed.
pub(crate) struct Labeller {
    exact: bool,
    joined: Vec<String>,
    alike: Vec<String>,
}

impl Labeller {
    pub fn new(exact: bool) -> Self {
        Self { exact, joined: Vec::new(), alike: Vec::new() }
    }

    /// The levels of a variable in these samples, and a code for each sample that has a value.
    pub fn of(
        &mut self,
        frame: &Frame,
        variable: usize,
        samples: &[usize],
    ) -> (Vec<String>, Vec<usize>) {
        let labels: Vec<_> = samples.iter().filter_map(|&i| frame.label(i, variable)).collect();
        let labels: Vec<&str> = labels.iter().map(AsRef::as_ref).collect();
        self.levels(&labels, frame.declared(variable) == Some(Declared::Nominal))
    }

    /// The levels, numbers by size and then words alphabetically, and each row's position in them.
    /// A level that has several spellings is named by the commonest. `declared` levels are never joined.
    pub fn levels(&mut self, rows: &[&str], declared: bool) -> (Vec<String>, Vec<usize>) {
        let mut counts = HashMap::<&str, usize>::new();
        rows.iter().for_each(|label| *counts.entry(label).or_default() += 1);
        let spelling = |(label, rows)| {
            let size = number(label).map_or(f64::INFINITY, |value| value + 0.0);
            Spelling { label, rows, size, loosely: loosely(label) }
        };
        let mut all: Vec<_> = counts.into_iter().map(spelling).collect();
        all.arrange_by(|a, b| {
            a.size
                .total_cmp(&b.size)
                .then_with(|| (&a.loosely, a.label).cmp(&(&b.loosely, b.label)))
        });
        let mut levels = Vec::new();
        for similar in all.chunk_by(|a, b| a.loosely == b.loosely) {
            levels.extend(self.split(similar, declared || similar.len() == all.len()));
        }
        let mut code_of = HashMap::new();
        for (code, (_, spellings)) in levels.iter().enumerate() {
            code_of.extend(spellings.iter().map(|&label| (label, code)));
        }
        let codes = rows.iter().map(|label| code_of[label]).collect();
        (levels.into_iter().map(|(label, _)| label).collect(), codes)
    }

    /// The levels among similar spellings, each with its name. What little differs is `meant`
    /// if the file declares them, or if the column has no others.
    fn split<'a>(&mut self, similar: &[Spelling<'a>], meant: bool) -> Vec<(String, Vec<&'a str>)> {
        let labels: Vec<_> = similar.iter().map(|spelling| spelling.label).collect();
        let apart = || labels.iter().map(|&label| (label.to_owned(), vec![label])).collect();
        if self.exact || (meant && labels.len() > 1) {
            return apart();
        }
        if let Some(value) = number(labels[0]) {
            // Programs write the class 1 as 1.0 once a column has had a gap, and as +1 beside -1.
            let plain = (value + 0.0).to_string();
            let is_other_form = |label: &str| label.contains(['.', '+']) && value.fract() == 0.0;
            let others: Vec<_> = labels.iter().filter(|&&label| label != plain).collect();
            return match others[..] {
                [other] if is_other_form(other) => {
                    self.joined.extend((labels.len() > 1).then(|| other.to_string()));
                    vec![(plain, labels)]
                }
                _ => apart(),
            };
        }
        let differ_in_case = labels.iter().any(|label| unstopped(label) != unstopped(labels[0]));
        if differ_in_case && !labels.iter().all(|label| is_word(label)) {
            let unclear = labels.iter().filter(|label| !is_genotype(label));
            self.alike.extend(unclear.map(|&label| label.to_owned()));
            return apart();
        }
        let commonest = similar.iter().rev().max_by_key(|s| s.rows).map_or("", |s| s.label);
        self.joined.extend(labels.iter().filter(|&&l| l != commonest).map(|&l| l.to_owned()));
        vec![(commonest.to_owned(), labels)]
    }

    pub fn notices(self) -> impl Iterator<Item = Notice> {
        let some = |mut labels: Vec<String>| {
            let mut seen = HashSet::new();
            labels.retain(|label| seen.insert(label.clone()));
            (!labels.is_empty()).then_some(labels)
        };
        let joined = some(self.joined).map(Notice::JoinedLabels);
        joined.into_iter().chain(some(self.alike).map(Notice::AlikeLabels))
    }
}

/// Finds labels among the levels of another table.
pub(crate) struct Finder<'a> {
    exact: HashMap<&'a str, usize>,
    /// `None` where two levels are similar.
    similar: HashMap<String, Option<usize>>,
}

impl<'a> Finder<'a> {
    pub fn new(levels: &'a [String], exact: bool) -> Self {
        let mut similar = HashMap::new();
        for (code, level) in levels.iter().enumerate().filter(|_| !exact) {
            similar.entry(meaning(level)).and_modify(|one| *one = None).or_insert(Some(code));
        }
        Self { exact: levels.iter().map(String::as_str).zip(0..).collect(), similar }
    }

    pub fn find(&self, label: &str) -> Option<usize> {
        self.exact.get(label).copied().or_else(|| *self.similar.get(&meaning(label))?)
    }
}

/// The position of a label among the classes or levels of another table: spelled exactly, or else
/// the only one that is the same word, number or truth value.
///
/// ```
/// let levels = ["1.1", "1.10", "Aa", "FALSE", "ill"].map(String::from);
/// let find = |label| siri_table::find_label(label, &levels);
/// assert_eq!([find("1.10"), find("no"), find("ILL")], [Some(1), Some(3), Some(4)]);
/// assert_eq!([find("1.100"), find("aa")], [None, None]);
/// ```
pub fn find_label(label: &str, levels: &[String]) -> Option<usize> {
    Finder::new(levels, false).find(label)
}

pub(crate) fn truth(label: &str) -> Option<bool> {
    let is_any = |words: [&str; 2]| words.iter().any(|word| label.eq_ignore_ascii_case(word));
    is_any(["true", "yes"]).then_some(true).or(is_any(["false", "no"]).then_some(false))
}

fn number(label: &str) -> Option<f64> {
    label.parse().ok().filter(|value: &f64| value.is_finite())
}

fn unstopped(label: &str) -> &str {
    label.strip_suffix('.').unwrap_or(label)
}

/// What the spellings that may be one label have in common.
fn loosely(label: &str) -> String {
    match number(label) {
        // The space keeps it from any word.
        Some(value) => format!(" {}", value + 0.0),
        None => fold(unstopped(label)),
    }
}

/// As [`loosely`], across two tables, which two programs may have written.
fn meaning(label: &str) -> String {
    match truth(label) {
        Some(truth) => loosely(if truth { "1" } else { "0" }),
        None if is_genotype(label) => label.to_owned(),
        // Another table may have read the list `1,2` as a number.
        None => loosely(&label.replace(',', ".")),
    }
}

/// Whether a label is long enough for its letter case to be a matter of typing. In a short code
/// such as `a` or `Aa`, case has meaning.
fn is_word(label: &str) -> bool {
    let letters = label.chars().filter(|c| c.is_alphabetic()).count();
    (letters >= 3 && !is_genotype(label)) || truth(unstopped(label)).is_some()
}

/// Whether each letter comes at least twice running, as in `Aa`, `A/a`, `aaBb` and `Rr Yy`.
fn is_genotype(label: &str) -> bool {
    let letters: Vec<_> = fold(label).chars().filter(|c| c.is_alphabetic()).collect();
    !letters.is_empty() && letters.chunk_by(|a, b| a == b).all(|run| run.len() > 1)
}
