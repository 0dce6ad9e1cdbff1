//! The failures and warnings among a study's records.

use std::collections::HashMap;

use siri_math::order::Arrange;

use crate::{Record, Results, Setting, Variant};

/// The replicates of one cell that failed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Failure<'a> {
    /// The setting.
    pub setting: &'a Setting,
    /// The method.
    pub method: &'a Variant,
    /// Rising.
    pub replicates: Vec<u64>,
    /// The message of the first.
    pub message: &'a str,
}

/// How one method's fits went when they were first tried, over all settings.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FirstTries<'a> {
    /// The fits that have been tried.
    pub tried: u64,
    /// Those that failed at the first attempt.
    pub failed: u64,
    /// Those of them that have succeeded since.
    pub recovered: u64,
    /// Every attempt that failed, retries included.
    pub failed_attempts: u64,
    /// The message of the first.
    pub message: Option<&'a str>,
}

/// One kind of warning from one method.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WarningCount<'a> {
    /// The method.
    pub method: &'a Variant,
    /// The first of the messages, which differ only in their numbers.
    pub message: &'a str,
    /// The fits that gave it.
    pub fits: u64,
}

/// A message with each number replaced by 0, so that two of one kind are equal.
pub(crate) fn kind_of(message: &str) -> String {
    let mut kind = String::new();
    for character in message.chars() {
        match character {
            '0'..='9' | '.' if kind.ends_with('0') => {}
            '0'..='9' => kind.push('0'),
            other => kind.push(other),
        }
    }
    kind
}

impl Results {
    pub(super) fn records_of<'a>(&'a self, method: &Variant) -> impl Iterator<Item = &'a Record> {
        let settings = self.study().settings.iter();
        settings.flat_map(move |setting| self.records(setting, method)).map(|(_, record)| record)
    }

    /// A cell's failed replicates, with their messages.
    pub(crate) fn errors(
        &self,
        setting: &Setting,
        method: &Variant,
    ) -> impl Iterator<Item = (u64, &str)> {
        let records = self.records(setting, method);
        records.filter_map(|(number, record)| Some((number, record.error.as_deref()?)))
    }

    /// Each cell that has failures.
    pub fn failures(&self) -> Vec<Failure<'_>> {
        let failure = |(setting, method)| {
            let (replicates, messages): (Vec<u64>, Vec<&str>) =
                self.errors(setting, method).unzip();
            Some(Failure { setting, method, replicates, message: messages.first()? })
        };
        self.study().cells().filter_map(failure).collect()
    }

    /// How often a method failed before any retry.
    pub fn first_tries(&self, method: &Variant) -> FirstTries<'_> {
        let mut tries = FirstTries::default();
        for record in self.records_of(method) {
            let first = record.failed_attempts().next();
            tries.tried += 1;
            tries.failed += u64::from(first.is_some());
            tries.recovered += u64::from(first.is_some() && record.error.is_none());
            tries.failed_attempts += record.failed_attempts().count() as u64;
            tries.message = tries.message.or(first.map(String::as_str));
        }
        tries
    }

    /// Each method's warnings, the commonest first.
    pub fn warnings(&self) -> Vec<WarningCount<'_>> {
        let mut all = Vec::new();
        for method in &self.study().methods {
            let (mut counts, mut places) = (Vec::new(), HashMap::new());
            for record in self.records_of(method) {
                let mut seen = Vec::new();
                for message in &record.warnings {
                    let place = *places.entry(kind_of(message)).or_insert_with(|| {
                        counts.push(WarningCount { method, message, fits: 0 });
                        counts.len() - 1
                    });
                    counts[place].fits += u64::from(!seen.contains(&place));
                    seen.push(place);
                }
            }
            counts.arrange_by_key(|count| std::cmp::Reverse(count.fits));
            all.append(&mut counts);
        }
        all
    }
}
