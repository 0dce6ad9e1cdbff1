//! Why stored records may not be mixed with others, and the least that would mend it.

use std::path::Path;

use siri_math::words::option;

use crate::Error;

/// So many differences are listed.
const SHOWN: usize = 10;

#[derive(Debug, Default)]
pub struct Differences {
    lines: Vec<String>,
    /// The labels of the methods that differ.
    methods: Vec<String>,
    /// Whether the data differ, which no method's results survive.
    of_data: bool,
}

impl Differences {
    pub fn of_data(&mut self, line: String) {
        self.of_data = true;
        self.lines.push(line);
    }

    pub fn of_method(&mut self, label: &str, changes: impl IntoIterator<Item = String>) {
        for change in changes {
            self.lines.push(format!("method {label}: {change}"));
            if !self.methods.iter().any(|known| known == label) {
                self.methods.push(label.into());
            }
        }
    }

    pub fn note(&mut self, line: String) {
        self.lines.push(line);
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn check(self) -> Result<(), Self> {
        if self.is_empty() { Ok(()) } else { Err(self) }
    }

    /// The first few lines, and a count of the rest.
    pub fn lines(mut self) -> Vec<String> {
        if self.lines.len() > SHOWN {
            let more = self.lines.split_off(SHOWN).len();
            self.lines.push(format!("and {more} more"));
        }
        self.lines
    }

    pub fn in_folder(self, folder: &Path) -> Error {
        let (labels, offer) = (self.methods.join(","), !self.of_data);
        let mut differences = self.lines();
        if offer {
            let labels = shlex::try_quote(&labels).unwrap_or_default();
            differences.push(format!(
                "{redo} {labels} computes only that again, and keeps the rest.",
                redo = option("redo")
            ));
        }
        Error::Conflict { folder: folder.into(), differences }
    }
}
