//! Which column of a response file names the samples, and which row is whose.
//!
//! The user's key wins, then the one that PLINK declares, then a column with the heading that the
//! data's names have. Otherwise any column that fits will do, unless another fits and disagrees.

use std::collections::{HashMap, HashSet};

use siri_math::order::Arrange;

use super::sample_names;
use crate::advice::{KEY, VARIABLES_IN_ROWS};
use crate::cells::frame::Frame;
use crate::names::{find_name, fold, list_names, quote};
use crate::{Error, ErrorKind, Options};

/// One way to match the data's samples with the rows of the response file.
pub(crate) struct Key {
    /// The data's column of names, unless they are in its header.
    pub in_data: Option<usize>,
    pub names: Vec<String>,
    /// The columns of the response file.
    pub columns: Vec<usize>,
    /// Each sample's row there.
    pub rows: Vec<Option<usize>>,
    /// A row there whose sample has had one already.
    repeat: Option<usize>,
}

/// `named` are the data's columns that could name the samples, the likeliest first. The column
/// `response` of the `sheet` is no key.
pub(crate) fn find(
    (data, named): (&Frame, &[usize]),
    (sheet, response): (&Frame, Option<usize>),
    options: &Options,
) -> Result<Key, Error> {
    let likeliest = named.first().copied().filter(|_| !data.variables_in_rows());
    let on = |in_data: Option<usize>, column: usize| {
        let names =
            in_data.map(|j| sample_names::labels(data, j)).or_else(|| data.header_samples());
        Ok::<_, Error>(Key::new(in_data, names.ok_or_else(nameless)?, sheet, vec![column]))
    };
    let key = if let Some(name) = &options.key {
        let column = sheet.find(name, "for the key")?;
        on(find_name(&sheet.names[column], &data.names).or(likeliest), column)?
    } else if let Some(key) = declared(data, sheet) {
        key
    } else {
        let by_heading = |&j: &usize| {
            let column = heading(sheet, &data.names[j]).filter(|_| !data.numbered_columns)?;
            on(Some(j), column).ok().filter(|key| key.matched() > 0)
        };
        let by_fit = || {
            let columns = (0..sheet.names.len()).filter(|&column| Some(column) != response);
            best_fit(sheet, columns.map(|column| on(likeliest, column)))
        };
        match likeliest.as_ref().and_then(by_heading) {
            Some(key) => key,
            None => match by_fit()? {
                Some(key) => key,
                None => named
                    .iter()
                    .skip(1)
                    .find_map(by_heading)
                    .map_or_else(|| on(likeliest, 0), Ok)?,
            },
        }
    };
    key.checked(data, sheet, options)
}

/// PLINK's key: the family and the name in it, or the name alone.
fn declared(data: &Frame, sheet: &Frame) -> Option<Key> {
    let people = Some(&data.hints().people).filter(|people| !people.is_empty())?;
    let own_name = |person: &String| person.rsplit('\t').next().unwrap_or_default().to_owned();
    let (family, person) = match sheet.numbered_columns {
        true => (Some(0), Some(1).filter(|_| sheet.names.len() > 2)?),
        false => (heading(sheet, "FID"), heading(sheet, "IID")?),
    };
    let by_both = family.map(|family| Key::new(None, people.clone(), sheet, vec![family, person]));
    let by_name = || Key::new(None, people.iter().map(own_name).collect(), sheet, vec![person]);
    let fits = |key: &Key| key.matched() > 0;
    by_both.filter(fits).or_else(|| (!sheet.numbered_columns).then(by_name).filter(fits))
}

/// The column with this heading. An index has none, though pandas makes one up.
fn heading(sheet: &Frame, name: &str) -> Option<usize> {
    let is_real = !sheet.numbered_columns && !name.is_empty() && !name.starts_with("Unnamed: ");
    let is_alike = |other: &String| fold(other.trim_start_matches('#')) == fold(name);
    sheet.names.iter().position(is_alike).filter(|_| is_real)
}

/// The key that matches the most samples, if any matches. One that matches over half as many
/// must agree with it.
fn best_fit(
    sheet: &Frame,
    keys: impl Iterator<Item = Result<Key, Error>>,
) -> Result<Option<Key>, Error> {
    let fitting = keys.filter(|key| !key.as_ref().is_ok_and(|key| key.matched() == 0));
    let mut keys: Vec<Key> = fitting.collect::<Result<_, _>>()?;
    let title = |key: &Key| sheet.title(key.columns[0]);
    keys.arrange_by_key(|key| {
        (std::cmp::Reverse(key.matched()), sheet.names[key.columns[0]].is_empty())
    });
    let Some((best, others)) = keys.split_first() else { return Ok(None) };
    let disagrees = |other: &&Key| {
        let differ =
            |(a, b): (&Option<usize>, &Option<usize>)| a.is_some() && b.is_some() && a != b;
        2 * other.matched() > best.matched()
            && other.repeat.is_none()
            && best.rows.iter().zip(&other.rows).any(differ)
    };
    if let Some(other) = others.iter().find(disagrees) {
        let message = format!(
            "both {} and {} hold the data's sample names, in different orders: choose one with {KEY}",
            quote(&title(best)),
            quote(&title(other))
        );
        return Err(Error::new(ErrorKind::Ambiguous, message));
    }
    Ok(keys.into_iter().next())
}

impl Key {
    /// Matches the names under the first of the [`SPELLINGS`] that matches the most.
    fn new(in_data: Option<usize>, names: Vec<String>, sheet: &Frame, columns: Vec<usize>) -> Self {
        let label = |row| {
            let parts: Option<Vec<_>> = columns.iter().map(|&j| sheet.label(row, j)).collect();
            Some((row, parts?.join("\t")))
        };
        let labels: Vec<_> = (0..sheet.samples).filter_map(label).collect();
        let mut key = Self { in_data, rows: vec![None; names.len()], names, columns, repeat: None };
        let distinct = key.distinct_names();
        for spelling in SPELLINGS {
            let spelled: Vec<_> = key.names.iter().map(|name| spelling(name)).collect();
            let wanted: HashSet<_> = spelled.iter().collect();
            let (mut row_of, mut repeat) = (HashMap::new(), None);
            for (row, label) in &labels {
                let label = spelling(label);
                if wanted.contains(&label) && row_of.insert(label, *row).is_some() {
                    repeat.get_or_insert(*row);
                }
            }
            let rows: Vec<_> = spelled.iter().map(|name| row_of.get(name).copied()).collect();
            if wanted.len() == distinct && rows.iter().flatten().count() > key.matched() {
                (key.rows, key.repeat) = (rows, repeat);
            }
            if key.matched() == key.rows.len() {
                break;
            }
        }
        key
    }

    fn matched(&self) -> usize {
        self.rows.iter().flatten().count()
    }

    fn distinct_names(&self) -> usize {
        self.names.iter().map(|name| plain(name)).collect::<HashSet<_>>().len()
    }

    /// Several samples may share a row only if the user has named the key, or its groups.
    fn checked(self, data: &Frame, sheet: &Frame, options: &Options) -> Result<Self, Error> {
        let groups = options.groups.as_ref().and_then(|name| find_name(name, &data.names));
        let may_share = options.key.is_some() || (groups.is_some() && groups == self.in_data);
        let mut seen = HashSet::new();
        let shared = self.names.iter().find(|name| !may_share && !seen.insert(plain(name)));
        let message = if self.matched() == 0 {
            let which = options
                .key
                .as_ref()
                .map_or("no column holds".into(), |key| format!("{} holds none of", quote(key)));
            let other_way = match data.variables_in_rows() {
                true => String::new(),
                false => format!("; if the header names the samples, pass {VARIABLES_IN_ROWS}"),
            };
            format!(
                "{which} the data's sample names ({}): it needs them beside the response{other_way}",
                list_names(&self.names)
            )
        } else if let Some(row) = self.repeat {
            let column = self.columns[self.columns.len() - 1];
            let name = quote(&sheet.label(row, column).unwrap_or_default());
            format!("{}: the sample {name} is repeated: keep one row", sheet.place(row, column))
        } else if let Some(name) = shared {
            format!(
                "the sample name {} is repeated in the data, so its response is unclear; if those \
                 rows share one, name the column of names with {KEY}",
                quote(&name.replace('\t', " "))
            )
        } else {
            return Ok(self);
        };
        Err(Error::new(ErrorKind::Name, message))
    }
}

fn nameless() -> Error {
    let message = format!(
        "the data's samples have no names to match: add a column `id`, name a column of both files \
         with {KEY}, or pass {VARIABLES_IN_ROWS} if the header names the samples"
    );
    Error::new(ErrorKind::Name, message)
}

/// What other programs make of a sample's name.
const SPELLINGS: [fn(&str) -> String; 3] =
    [plain, |name| plain(in_alignment(name)), |name| fold(&as_in_r(name))];

/// Case does not matter, and nor do the leading zeros that spreadsheets strip from numbers.
pub(crate) fn plain(name: &str) -> String {
    let part = |part: &str| match part.bytes().all(|byte| byte.is_ascii_digit()) && !part.is_empty()
    {
        true => format!("0{}", part.trim_start_matches('0')),
        false => fold(part),
    };
    name.split('\t').map(part).collect::<Vec<_>>().join("\t")
}

/// The sample in the path of an alignment, as read counters name their columns: `s1` in
/// `bam/s1.sorted.bam`.
fn in_alignment(name: &str) -> &str {
    const STEPS: [&str; 7] =
        ["out", "sortedByCoord", "Aligned", "markdup", "dedup", "sorted", "sort"];
    let Some(path) = [".bam", ".sam", ".cram"].iter().find_map(|end| name.strip_suffix(end)) else {
        return name;
    };
    let mut sample = path.rsplit(['/', '\\']).next().unwrap_or(path);
    while let Some(rest) = STEPS.iter().find_map(|step| sample.strip_suffix(step)) {
        sample = rest.trim_end_matches(['.', '_', '-']);
    }
    sample
}

/// R's `make.names`, which turns the heading `1h-a` into `X1h.a`.
fn as_in_r(name: &str) -> String {
    let start = if name.starts_with(char::is_alphabetic) { "" } else { "X" };
    start.to_owned() + &name.replace(|c: char| !c.is_alphanumeric() && c != '_', ".")
}
