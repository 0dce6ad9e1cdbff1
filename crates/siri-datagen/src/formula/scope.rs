//! The names that a formula may use.

use std::collections::{BTreeMap, BTreeSet};

use super::Formula;
use super::operation::{DRAWS, NAMES};

/// The names that a scenario adds to the built-in ones.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub constants: BTreeMap<String, f64>,
    pub random: BTreeSet<String>,
    /// Each name stands for its formula, draws included.
    pub latent: BTreeMap<String, Formula>,
}

impl Scope {
    fn names(&self) -> impl Iterator<Item = &str> + Clone {
        let built_in = NAMES.iter().map(|entry| entry.0).chain(DRAWS.iter().map(|entry| entry.0));
        let own =
            self.constants.keys().chain(&self.random).chain(self.latent.keys()).map(String::as_str);
        own.chain(built_in.chain(["sum"]).map(|name| -> &str { name }))
    }

    /// Checks a name for a constant, a random coefficient or the index of a sum.
    pub fn check_new(&self, name: &str) -> Result<(), String> {
        if !name.starts_with(char::is_alphabetic) || !name.chars().all(is_name_character) {
            return Err(format!("`{name}` is not a name: a letter, then letters, digits or _"));
        }
        let is_variable = name == "x" || predictor_column(name).is_some();
        if is_variable || self.names().any(|known| known == name) {
            return Err(format!("`{name}` has a meaning already; choose another name"));
        }
        Ok(())
    }

    /// What the writer of an unknown name may have meant.
    pub fn hint(&self, name: &str) -> String {
        let lower = name.to_lowercase();
        if lower == "y" {
            return "give only the right-hand side, as in `x1 + x2 + eps`".into();
        }
        let digits: String = name.chars().filter(char::is_ascii_digit).collect();
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
        let distance = |known: &&str| strsim::damerau_levenshtein(known, &lower);
        let nearest = match lower.as_str() {
            _ if name.len() > 40 => None,
            "ln" | "log2" | "log10" => Some("log".into()),
            "e" | "epsilon" | "error" | "noise" | "\u{3b5}" => Some("eps".into()),
            "plogis" | "expit" | "sigmoid" => Some("logistic".into()),
            _ if self.random.contains(stem) => Some(format!("{stem}[{digits}]")),
            _ if lower.starts_with('x') || !digits.is_empty() => {
                Some(format!("x{}", digits.parse().unwrap_or(1_usize).max(1)))
            }
            _ => self.names().min_by_key(distance).map(String::from),
        };
        let valid = format!(
            "the names are x1 … xp, {}; `constants` adds more",
            self.names().collect::<Vec<_>>().join(", ")
        );
        match nearest {
            Some(nearest) => format!("did you mean `{nearest}`? ({valid})"),
            None => valid,
        }
    }
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The column, from 0, of a name such as `x7`.
pub fn predictor_column(name: &str) -> Option<usize> {
    let digits = name.strip_prefix('x').filter(|rest| rest.bytes().all(|b| b.is_ascii_digit()))?;
    digits.parse::<usize>().ok()?.checked_sub(1)
}
