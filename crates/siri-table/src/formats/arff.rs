//! Weka's ARFF: declared attributes, then dense or sparse rows.

use std::io::BufRead;

use crate::cells::grid::{Grid, MARKED_GAP, ragged};
use crate::cells::hints::{Declared, Hints};
use crate::cells::records::Lines;
use crate::names::{quote, tidy};
use crate::{Decimal, Error, ErrorKind, Notice, Options, limits};

/// Whether the first line that is not a comment opens an ARFF header.
pub(super) fn starts(text: &[u8]) -> bool {
    let mut lines = text.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"%"));
    first.is_some_and(|line| after(line, "@relation").or(after(line, "@attribute")).is_some())
}

enum Type {
    Numeric,
    /// With its first level, which is what a sparse row leaves out.
    Nominal(Vec<u8>),
    Text,
}

pub(super) fn read(
    text: &mut dyn BufRead,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Grid, Error> {
    let mut lines = Lines::new(text);
    let (names, types) = read_header(&mut lines)?;
    let declared = types.iter().map(|kind| match kind {
        Type::Nominal(_) if options.categories => Some(Declared::Nominal),
        Type::Text if options.categories => Some(Declared::Labels),
        _ => None,
    });
    let hints = Hints { declared: declared.collect(), ..Hints::default() };
    let mut grid = Grid::new(Some(names), types.len(), hints, options);
    grid.decimal = Some(Decimal::Point);
    while let Some((number, line)) = lines.next()?.filter(|row| options.reads_row(row.0)) {
        let line = line.trim_ascii();
        if line.starts_with(b"%") {
            continue;
        }
        grid.begin_row(number)?;
        for (value, kind) in row(line, number, &types)?.iter().zip(&types) {
            match (value.as_deref(), kind) {
                (None, _) => grid.values.push(MARKED_GAP),
                (Some(text), Type::Nominal(_) | Type::Text) if options.categories => {
                    grid.push_text(text)?;
                }
                (Some(cell), _) => {
                    let value = grid.parse(cell)?;
                    grid.values.push(value);
                }
            }
        }
    }
    if grid.values.is_empty() {
        return Err(Error::new(ErrorKind::Shape, "there are no rows of data below @data"));
    }
    notices.extend(lines.notice);
    Ok(grid)
}

fn read_header(lines: &mut Lines) -> Result<(Vec<String>, Vec<Type>), Error> {
    let (mut names, mut types) = (Vec::new(), Vec::new());
    while let Some((number, line)) = lines.next()? {
        let line = line.trim_ascii();
        if after(line, "@data").is_some() && !names.is_empty() {
            return Ok((names, types));
        }
        let Some(mut rest) = after(line, "@attribute") else {
            // KEEL's files add @inputs and @outputs, and a list of levels may run over lines.
            if matches!(line, [b'%' | b'@', ..]) || matches!(types.last(), Some(Type::Nominal(_))) {
                continue;
            }
            return Err(fault(number, "expected @attribute or @data"));
        };
        let name = tidy(&token(&mut rest, b" \t{").unwrap_or(b"?".into()));
        let rest = rest.trim_ascii_start();
        let is = |kinds: &[&str]| kinds.iter().any(|kind| after(rest, kind).is_some());
        types.push(match rest.strip_prefix(b"{") {
            Some(mut levels) => {
                let ends: &[u8] = if levels.contains(&b',') { b",}" } else { b" \t}" };
                Type::Nominal(token(&mut levels, ends).unwrap_or_default())
            }
            None if is(&["numeric", "real", "integer"]) => Type::Numeric,
            None if is(&["string", "date"]) => Type::Text,
            None => {
                let cure = "must be numeric, nominal, string or date: change or remove it";
                return Err(fault(number, &format!("the attribute {} {cure}", quote(&name))));
            }
        });
        names.push(name);
        limits::check(names.len(), limits::COLUMNS, "columns")?;
    }
    let message = "this ARFF file needs @attribute lines and then @data: it may be cut short";
    Err(Error::new(ErrorKind::Format, message))
}

/// A value for each attribute, or `None` where it is missing.
fn row(mut line: &[u8], number: usize, types: &[Type]) -> Result<Vec<Option<Vec<u8>>>, Error> {
    let mut values = Vec::with_capacity(types.len());
    if let Some(mut pairs) = line.strip_prefix(b"{") {
        values.extend(types.iter().map(|kind| match kind {
            Type::Nominal(first) => Some(first.clone()),
            _ => Some(b"0".into()),
        }));
        line = loop {
            pairs = pairs.trim_ascii_start();
            if let Some(rest) = pairs.strip_prefix(b"}") {
                break rest;
            }
            let index = token(&mut pairs, b" \t,}").and_then(|i| tidy(&i).parse::<usize>().ok());
            let value = index.and_then(|index| values.get_mut(index)).ok_or_else(|| {
                let last = types.len() - 1;
                fault(
                    number,
                    &format!("a sparse row is {{index value, ...}}, with indices from 0 to {last}"),
                )
            })?;
            *value = token(&mut pairs, b",}");
            pass_comma(&mut pairs);
        };
        pass_comma(&mut line);
    } else {
        // Weka ends a value at a comma or a space. Other writers leave `New York` unquoted.
        let whole = line;
        for ends in [&b", \t%"[..], b",%"] {
            (line, values) = (whole, Vec::new());
            while !matches!(line.trim_ascii_start(), [] | [b'%' | b'{', ..]) {
                values.push(token(&mut line, ends));
                pass_comma(&mut line);
            }
            if values.len() <= types.len() {
                break;
            }
        }
    }
    if line.trim_ascii_start().starts_with(b"{") {
        return Err(fault(number, "the row has a weight, and no method takes weights: remove it"));
    }
    if values.len() == types.len() {
        Ok(values)
    } else {
        Err(ragged(number, values.len(), types.len()))
    }
}

/// Takes a quoted text, or a bare one up to any of `ends`. A bare `?` is missing.
fn token(text: &mut &[u8], ends: &[u8]) -> Option<Vec<u8>> {
    *text = text.trim_ascii_start();
    let Some(&mark @ (b'\'' | b'"')) = text.first() else {
        let end = text.iter().position(|byte| ends.contains(byte)).unwrap_or(text.len());
        let bare = text[..end].trim_ascii();
        *text = &text[end..];
        return (bare != b"?").then(|| bare.into());
    };
    let (mut inside, mut bytes) = (Vec::new(), text[1..].iter());
    while let Some(&byte) = bytes.next().filter(|&&byte| byte != mark) {
        inside.push(match (byte == b'\\').then(|| bytes.next()).flatten() {
            Some(b'n' | b'r' | b't') => b' ',
            Some(&escaped) => escaped,
            None => byte,
        });
    }
    *text = bytes.as_slice();
    Some(inside)
}

fn pass_comma(text: &mut &[u8]) {
    *text = text.trim_ascii_start();
    *text = text.strip_prefix(b",").unwrap_or(text);
}

/// What follows a keyword, in any letter case, at the start of a line.
fn after<'a>(line: &'a [u8], keyword: &str) -> Option<&'a [u8]> {
    let (start, rest) = line.split_at_checked(keyword.len())?;
    let is_whole = !rest.first().is_some_and(u8::is_ascii_alphanumeric);
    (start.eq_ignore_ascii_case(keyword.as_bytes()) && is_whole).then_some(rest)
}

fn fault(row_number: usize, what: &str) -> Error {
    Error::new(ErrorKind::Format, format!("row {row_number}: {what}"))
}
