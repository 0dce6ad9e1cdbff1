//! A TOML file as keys and values that remember their lines.

use std::path::{Path, PathBuf};

use serde_json::Value;
use siri_math::order::Arrange;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::KeyFault;
use crate::{Error, Parameters};

/// These name things, so `2.10` typed without quotes is the text "2.10", not the number 2.1.
const TEXT_KEYS: [&str; 5] = ["id", "name", "scenarios", "formula", "command"];

/// One table of the file.
#[derive(Debug, Default)]
pub struct Section {
    pub values: Parameters,
    /// The line of the section, and of each key in it or in its inner tables.
    line: usize,
    lines: Vec<(String, usize)>,
}

impl Section {
    /// Keys that come from no file.
    pub fn new(values: Parameters) -> Self {
        Self { values, ..Self::default() }
    }

    /// Points a fault at the line of its key, or else at the section.
    pub fn locate(&self, file: &Path, fault: KeyFault) -> Error {
        let line = self
            .lines
            .iter()
            .rfind(|(key, _)| *key == fault.key)
            .map_or(self.line, |found| found.1);
        Error::File { file: file.into(), line: (line > 0).then_some(line), problem: fault.problem }
    }
}

#[derive(Debug, Default)]
pub struct Document {
    pub top: Section,
    pub scenarios: Vec<Section>,
    pub methods: Vec<Section>,
    pub metrics: Vec<Section>,
    pub tables: Vec<Section>,
}

struct Reader<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
}

/// A fault at a byte of the text.
type Fault = (usize, String);

impl Document {
    /// Points a fault at the first section whose key of that name holds a word that it quotes.
    pub fn locate(&self, file: &Path, fault: KeyFault) -> Error {
        let word = fault.problem.split('`').nth(3).unwrap_or_default();
        let has_it = |section: &&Section| {
            section.values.get(&fault.key).is_some_and(|value| value.to_string().contains(word))
        };
        let sections = [&self.scenarios, &self.methods, &self.metrics, &self.tables];
        let mut all = std::iter::once(&self.top).chain(sections.into_iter().flatten());
        all.find(has_it).unwrap_or(&self.top).locate(file, fault)
    }

    pub fn parse(text: &str, file: &Path) -> Result<Self, Error> {
        // Text pasted from a page has no-break spaces, which look like plain ones.
        let text = &text.replace(['\u{a0}', '\u{202f}'], " ");
        let reader =
            Reader { text, line_ends: text.match_indices('\n').map(|(at, _)| at).collect() };
        reader.document().map_err(|(at, problem)| Error::File {
            file: file.into(),
            line: Some(reader.line(at)),
            problem,
        })
    }
}

/// Reads `KEY=VALUE` from a command line. The value is as in a study file, but text needs no
/// quotes, and a list of numbers no brackets.
pub fn parse_assignment(text: &str) -> Result<(String, Value), Error> {
    let Some((key, value)) = text.split_once('=') else {
        return Err(Error::Request(format!(
            "`{text}` is not of the form KEY=VALUE, as in slices=8"
        )));
    };
    let (key, value) = (key.trim(), value.trim());
    let as_list = || parse_value(&format!("[{value}]")).filter(|_| value.contains(','));
    let parsed = parse_value(value).or_else(as_list);
    Ok((key.into(), parsed.unwrap_or_else(|| value.into())))
}

/// One TOML value, if the text is one.
fn parse_value(text: &str) -> Option<Value> {
    Reader { text, line_ends: Vec::new() }.value(&DeValue::parse(text).ok()?, "").ok()
}

impl Reader<'_> {
    fn line(&self, byte: usize) -> usize {
        self.line_ends.partition_point(|&end| end < byte) + 1
    }

    fn document(&self) -> Result<Document, Fault> {
        let table = DeTable::parse(self.text).map_err(|error| self.syntax_fault(&error))?;
        let mut document = Document::default();
        for (key, value) in in_file_order(table.get_ref()) {
            let sections = match key {
                "scenario" => &mut document.scenarios,
                "method" => &mut document.methods,
                "metric" => &mut document.metrics,
                "table" => &mut document.tables,
                _ => {
                    self.add(&mut document.top, key, value, false)?;
                    continue;
                }
            };
            let items =
                value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items);
            for item in items {
                let Some(table) = item.get_ref().as_table() else {
                    return Err((
                        item.span().start,
                        format!("start each {key} with a line `[[{key}]]`, then give its keys"),
                    ));
                };
                let mut section =
                    Section { line: self.line(item.span().start), ..Section::default() };
                let is_program = table.contains_key("command");
                in_file_order(table)
                    .try_for_each(|(key, value)| self.add(&mut section, key, value, is_program))?;
                sections.push(section);
            }
        }
        Ok(document)
    }

    fn syntax_fault(&self, error: &toml::de::Error) -> Fault {
        let at = error.span().map_or(0, |span| span.start);
        let line = self.text.lines().nth(self.line(at) - 1).unwrap_or_default();
        let cure = if line.contains(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2019}']) {
            "; replace the curly quotes with straight ones"
        } else if line.contains('\\') {
            "; put text with backslashes in 'single quotes'"
        } else {
            ""
        };
        let shown: String = line.trim().chars().filter(|c| !c.is_control()).take(80).collect();
        (at, format!("{}, in `{shown}`{cure}", error.message()))
    }

    fn add(
        &self,
        section: &mut Section,
        key: &str,
        value: &Spanned<DeValue>,
        is_program: bool,
    ) -> Result<(), Fault> {
        let inner = value.get_ref().as_table().into_iter().flat_map(in_file_order);
        for (key, value) in std::iter::once((key, value)).chain(inner) {
            section.lines.push((key.into(), self.line(value.span().start)));
        }
        // A program gets its parameters as text, and format 1 gives it `id = 2.10` as typed.
        let read_as = if is_program && key == "parameters" { "" } else { key };
        section.values.insert(key.into(), self.value(value, read_as)?);
        Ok(())
    }

    fn value(&self, value: &Spanned<DeValue>, key: &str) -> Result<Value, Fault> {
        let typed = self.text.get(value.span()).unwrap_or_default();
        let fault = |problem: &str| (value.span().start, format!("`{typed}` {problem}"));
        Ok(match value.get_ref() {
            DeValue::String(text) => text.as_ref().into(),
            DeValue::Integer(_) | DeValue::Float(_) if TEXT_KEYS.contains(&key) => typed.into(),
            DeValue::Datetime(_) => typed.into(),
            DeValue::Boolean(flag) => (*flag).into(),
            DeValue::Integer(whole) => {
                let parsed = i128::from_str_radix(whole.as_str(), whole.radix()).ok();
                parsed
                    .and_then(serde_json::Number::from_i128)
                    .ok_or_else(|| fault("is too large"))?
                    .into()
            }
            DeValue::Float(float) => match float.as_str().parse::<f64>() {
                // So that `n = 1e3` is a count.
                Ok(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                    (number as i64).into()
                }
                Ok(number) if number.is_finite() => number.into(),
                _ => return Err(fault("is not valid: numbers must be finite")),
            },
            DeValue::Array(items) => {
                items.iter().map(|item| self.value(item, key)).collect::<Result<_, _>>()?
            }
            DeValue::Table(table) => {
                // The names in these are the user's own, whatever ours mean.
                let is_own = ["parameters", "constants"].contains(&key);
                let entry = |(inner, value): (&str, _)| {
                    Ok((inner.to_owned(), self.value(value, if is_own { key } else { inner })?))
                };
                Value::Object(in_file_order(table).map(entry).collect::<Result<_, Fault>>()?)
            }
        })
    }
}

fn in_file_order<'a, 'i>(
    table: &'a DeTable<'i>,
) -> impl Iterator<Item = (&'a str, &'a Spanned<DeValue<'i>>)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.arrange_by_key(|(key, _)| key.span().start);
    entries.into_iter().map(|(key, value)| (key.get_ref().as_ref(), value))
}

/// In TOML, a key below a `[[section]]` belongs to it, which surprises people.
pub fn misplaced_hint(key: &str) -> &'static str {
    if ["aim", "seed", "replicates", "precision", "metrics", "better", "published", "paper"]
        .contains(&key)
    {
        "; the study's own keys go above the first [[section]]"
    } else {
        ""
    }
}

/// The folder that paths in a study file are relative to.
pub fn folder_of(file: &Path) -> PathBuf {
    let absolute = std::path::absolute(file).unwrap_or_else(|_| file.into());
    absolute.parent().map_or_else(|| ".".into(), Path::to_path_buf)
}

#[test]
fn a_parameter_called_id_is_text_for_a_program_and_a_number_for_a_function() {
    for (key, expected) in [("command", Value::from("2.10")), ("python", Value::from(2.1))] {
        let text = format!("[[method]]\nparameters = {{ id = 2.10 }}\n{key} = 'fit'");
        let document = Document::parse(&text, "s.toml".as_ref()).unwrap();
        assert_eq!(document.methods[0].values["parameters"]["id"], expected);
    }
}
