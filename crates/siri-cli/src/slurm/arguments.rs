//! The user's own arguments for `sbatch`.

use std::ffi::OsString;

use crate::Outcome;

/// The options that we set or rely on, each with its letter and what to do instead.
const OURS: [(&str, Option<char>, &str); 9] = [
    ("array", Some('a'), "use --shards for its size, and --max-running to throttle it"),
    ("wait", Some('W'), "give siri its own --wait, before the --"),
    ("job-name", Some('J'), "the name is how a second submission finds the first"),
    ("output", Some('o'), "the logs go to shards/ in the results folder"),
    ("open-mode", None, "the logs go to shards/ in the results folder"),
    ("chdir", Some('D'), "the jobs run in the results folder, which --out sets"),
    ("wrap", None, "siri writes the job scripts"),
    ("test-only", None, "`siri run --dry-run` shows the plan"),
    ("quiet", Some('Q'), "siri needs the job's id"),
];
/// Letters that take no value, so another may follow them, as in `-HW`.
const SWITCHES: [char; 4] = ['H', 'O', 's', 'v'];

pub struct Arguments<'a>(pub &'a [OsString]);

impl<'a> Arguments<'a> {
    /// Refuses those that collide with ours.
    pub fn checked(given: &'a [OsString]) -> Outcome<Self> {
        let arguments = Self(given);
        match OURS.iter().find(|(name, letter, _)| arguments.value(name, *letter).is_some()) {
            Some((name, _, cure)) => {
                Err(format!("sbatch's --{name} collides with what siri submits: {cure}").into())
            }
            None => Ok(arguments),
        }
    }

    /// If an option is given, what follows it. Like sbatch, this takes the start of a long name.
    pub fn value(&self, name: &str, letter: Option<char>) -> Option<String> {
        let words: Vec<_> = self.0.iter().map(|word| word.to_string_lossy()).collect();
        let attached = |word: &str| match word.strip_prefix("--") {
            Some(long) => {
                let (given, value) = long.split_once('=').unwrap_or((long, ""));
                (!given.is_empty() && name.starts_with(given)).then(|| value.to_owned())
            }
            None => {
                let letters = word.strip_prefix('-')?.trim_start_matches(SWITCHES);
                letters.strip_prefix(letter?).map(String::from)
            }
        };
        let (place, value) = words
            .iter()
            .enumerate()
            .rev()
            .find_map(|(place, word)| Some((place, attached(word)?)))?;
        let next = || words.get(place + 1).filter(|word| !word.starts_with('-'));
        Some(next().filter(|_| value.is_empty()).map_or(value, |word| word.to_string()))
    }

    /// The same, or else the variable that sbatch reads in its place.
    pub fn setting(&self, name: &str, letter: Option<char>, variable: &str) -> Option<String> {
        self.value(name, letter).or_else(|| std::env::var(variable).ok())
    }

    /// The argument that names the clusters to submit to, if not the local one.
    pub fn clusters(&self) -> Option<String> {
        let names = self.setting("clusters", Some('M'), "SBATCH_CLUSTERS")?;
        (!names.is_empty()).then(|| format!("--clusters={names}"))
    }
}

#[test]
fn an_option_is_found_however_sbatch_lets_it_be_spelled() {
    let words = |line: &str| Vec::from_iter(line.split(' ').map(OsString::from));
    for line in ["--array=1-4%1", "--arr 1-4%1", "-a1-4%1", "-t 5 -a 1-4%1", "-Ha 1-4%1"] {
        assert_eq!(Arguments(&words(line)).value("array", Some('a')).unwrap(), "1-4%1", "{line}");
    }
    let harmless = words("--account=a -Aa --wait-all-nodes=1 --qos quick -p array --overcommit");
    assert!(Arguments::checked(&harmless).is_ok());
}
