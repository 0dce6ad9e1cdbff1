//! Which of the first rows names the columns.

use std::collections::HashSet;

use super::head::{Head, Row};
use crate::cells::cell::{Kind, any_number};
use crate::cells::records::Cells;
use crate::names::{fold, tidy, words};
use crate::{Notice, Options};

impl Head {
    /// Whether a row gives every column in use, but for the first, a name of its own.
    fn names_every_column(&self, row: &Row) -> bool {
        let names = self.names(row);
        let used = self.usual.iter().rposition(|&kind| kind != Kind::Empty).map_or(0, |j| j + 1);
        let named: Vec<_> = names.iter().filter(|name| !name.is_empty()).collect();
        let last = names.iter().rposition(|name| !name.is_empty()).map_or(0, |j| j + 1);
        let is_unit = |name: &&String| name.starts_with(['(', '[']);
        (last + 1 >= used && last <= self.usual.len())
            && named.len() + 1 >= self.used_columns()
            && (named.len() > 1 || self.used_columns() == 1)
            && !named.iter().all(is_unit)
            && named.iter().collect::<HashSet<_>>().len() == named.len()
    }

    pub fn find_header(
        &self,
        first_numbers: Option<usize>,
        options: &Options,
        known: &[&str],
        notices: &mut Vec<Notice>,
    ) -> Option<usize> {
        let Some(first) = first_numbers else {
            let names = |row: &Row| !row.is_comment() && self.names_every_column(row);
            let named = self.rows.iter().position(|row| names(row) && self.holds_any(row, known));
            let header = named.or_else(|| self.rows.iter().position(names)).unwrap_or(0);
            let starts_with_data = options.categories && named.is_none() && self.is_levels(0);
            return (!starts_with_data).then_some(header);
        };
        // A row with gaps or a wrong length, just below the header, is still data.
        let words = |i: &usize| self.among_numbers(&self.rows[*i], Kind::Number) == 0;
        let mut candidates: Vec<_> = (0..first)
            .filter(|&i| !self.rows[i].is_comment() && self.names_every_column(&self.rows[i]))
            .filter(|&i| self.rows[i].kinds.contains(&Kind::Text))
            .collect();
        let is_full = |i: &usize| self.rows[*i].filled() >= self.used_columns();
        if (0..first).any(|i| words(&i) && is_full(&i) && !self.rows[i].is_comment()) {
            candidates.retain(words);
        }
        let is_short = |i: &usize| self.rows[*i].kinds.len() < self.usual.len();
        let has_names = |i: &usize| self.among_numbers(&self.rows[*i], Kind::Text) > 0;
        prefer(&mut candidates, |i| self.holds_any(&self.rows[*i], known));
        prefer(&mut candidates, has_names);
        prefer(&mut candidates, words);
        prefer(&mut candidates, |i| !is_short(i));
        prefer(&mut candidates, is_full);
        // The choice among several changes only the names.
        if let Some(&header) = candidates.first() {
            let number = self.rows[header].number;
            notices.extend((!words(&header)).then_some(Notice::NumericHeader(number)));
            notices.extend((candidates.len() > 1).then_some(Notice::FirstHeader(number)));
            return Some(header);
        }
        // A header with repeated, absent or too many names is better reported than skipped.
        let flawed = (0..first).rev().filter(|&i| {
            let row = &self.rows[i];
            match row.is_comment() {
                true => i + 1 == first && self.names(row).len() == self.usual.len(),
                false => row.kinds.contains(&Kind::Text) && 2 * row.filled() > self.used_columns(),
            }
        });
        if let Some(header) = flawed.max_by_key(|&i| self.rows[i].filled()) {
            return Some(header);
        }
        let numeric = self.is_numeric_header(first, known)
            || self.names_by_number(first, known, options.categories);
        if numeric {
            notices.push(Notice::NumericHeader(self.rows[first].number));
        }
        numeric.then_some(first)
    }

    fn holds_any(&self, row: &Row, known: &[&str]) -> bool {
        let known: HashSet<_> = known.iter().map(|name| fold(name)).collect();
        let names = self.names(row);
        let words = names.iter().zip(&row.kinds).filter(|&(_, &kind)| kind == Kind::Text);
        words.into_iter().any(|(name, _)| known.contains(&fold(name)))
    }

    /// Whether a row of mostly numbers names the columns: by position, year or wavelength.
    fn is_numeric_header(&self, index: usize, known: &[&str]) -> bool {
        let row = &self.rows[index];
        let numbers = |row: &Row| -> Vec<f64> {
            Cells::new(&row.record, self.separator).filter_map(|cell| any_number(&cell)).collect()
        };
        let is_scale = |row: &Row| {
            let values = numbers(row);
            let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
            (values.len() >= 3 && steps().all(|step| step == 1.0))
                || (values.len() >= 8 && (steps().all(|s| s > 0.0) || steps().all(|s| s < 0.0)))
        };
        let below = &self.rows[index + 1..];
        let unnamed_index = row.kinds[0] == Kind::Empty
            && row.filled() + 1 == row.kinds.len()
            && below.iter().enumerate().all(|(i, row)| numbers(row).first() == Some(&(i as f64)));
        self.among_numbers(row, Kind::Text) > 0
            || (row.kinds[0] == Kind::Empty && self.usual[0] == Kind::Text)
            || unnamed_index
            || (is_scale(row) && !below.iter().any(is_scale))
            || (self.holds_any(row, known) && self.usual[0] != Kind::Text)
    }

    /// Whether a row such as `sample,7157,672,status` is a header of gene or item numbers. Its
    /// numbers differ, and its words are not found below it. Unless one of the words is `known`,
    /// that is enough only if `guess` is set and the row is unlike the others in one more way.
    fn names_by_number(&self, index: usize, known: &[&str], guess: bool) -> bool {
        const CORNERS: [&str; 8] =
            ["id", "sample", "samples", "name", "gene", "probe", "subject", "patient"];
        let row = &self.rows[index];
        if !row.kinds.contains(&Kind::Text) || !self.names_every_column(row) {
            return false;
        }
        let (names, columns) = (self.names(row), self.columns_below(index));
        let of_kind = |kind| (0..columns.len()).filter(move |&j| row.kinds[j] == kind);
        if of_kind(Kind::Text).any(|j| columns[j].contains(&names[j])) {
            return false;
        }
        let is_known = |name: &String| known.iter().any(|known| fold(known) == fold(name));
        let is_whole = |cell: &String| cell.bytes().all(|byte| byte.is_ascii_digit());
        let is_measured = |&j: &usize| {
            10 * columns[j].iter().filter(|cell| is_whole(cell)).count() < columns[j].len()
        };
        let is_category = |j: usize| 4 * distinct(&columns[j]) <= columns[j].len();
        let is_corner = words(&names[0]).last().is_some_and(|word| CORNERS.contains(&&**word));
        let measured = of_kind(Kind::Number).filter(is_measured).count();
        let all_whole = of_kind(Kind::Number).all(|j| is_whole(&names[j]));
        let all_categories_new = of_kind(Kind::Text).any(is_category) && measured > 0;
        names.iter().zip(&row.kinds).skip(1).any(|(name, &k)| k == Kind::Text && is_known(name))
            || (guess && (is_corner || (all_whole && (measured >= 3 || all_categories_new))))
    }

    /// Whether most cells of a row of words come again below it, as levels do and names do not.
    fn is_levels(&self, index: usize) -> bool {
        let (names, columns) = (self.names(&self.rows[index]), self.columns_below(index));
        let again = names.iter().zip(&columns).filter(|(name, below)| below.contains(name));
        names.len() == self.usual.len() && 2 * again.count() > columns.len()
    }

    /// The cells below a row, in enough of its columns to judge it by.
    fn columns_below(&self, index: usize) -> Vec<Vec<String>> {
        const COLUMNS: usize = 2000;
        let mut columns = vec![Vec::new(); self.usual.len().min(COLUMNS)];
        for row in self.rows[index + 1..].iter().filter(|r| r.kinds.len() == self.usual.len()) {
            for (column, cell) in columns.iter_mut().zip(Cells::new(&row.record, self.separator)) {
                column.push(tidy(&cell));
            }
        }
        columns
    }
}

fn distinct(cells: &[String]) -> usize {
    cells.iter().collect::<HashSet<_>>().len()
}

/// Keeps the candidates that pass a test, unless none does.
fn prefer(candidates: &mut Vec<usize>, test: impl Fn(&usize) -> bool) {
    if candidates.len() > 1 && candidates.iter().any(&test) {
        candidates.retain(test);
    }
}
