//! The wording that messages share.

use std::cell::Cell;
use std::fmt;

/// A whole number with its thousands marked.
pub fn thousands(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}

/// "1 setting", "2 settings".
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", thousands(number), if number == 1 { "" } else { "s" })
}

/// Something that a message tells its reader to set. It prints in the words of the front end that
/// is [`speaking`], so a finished message is never rewritten, and nor is a user's text in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice<'a> {
    /// An argument of the call, and perhaps its value.
    Option(&'a str, Option<&'a str>),
    /// A parameter of the method, and its value.
    Parameter(&'a str, &'a str),
}

/// An argument of the call, with no value.
pub const fn option(name: &str) -> Advice<'_> {
    Advice::Option(name, None)
}

/// How a front end writes advice: as a flag, an argument or a key.
pub type Wording = fn(Advice) -> String;

/// The wording of the Rust library, and of whatever is stored.
pub fn plainly(advice: Advice) -> String {
    match advice {
        Advice::Option(name, None) => format!("option `{name}`"),
        Advice::Option(name, Some(value)) => format!("option `{name}={value}`"),
        Advice::Parameter(name, value) => format!("parameter `{name}={value}`"),
    }
}

thread_local!(static WORDING: Cell<Wording> = const { Cell::new(plainly) });

/// Does some work, during which the messages that this thread makes use `wording`.
pub fn speaking<T>(wording: Wording, work: impl FnOnce() -> T) -> T {
    struct Restore(Wording);
    impl Drop for Restore {
        fn drop(&mut self) {
            WORDING.set(self.0);
        }
    }
    let _even_after_a_panic = Restore(WORDING.replace(wording));
    work()
}

impl fmt::Display for Advice<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&WORDING.get()(*self))
    }
}

#[test]
fn advice_takes_the_front_ends_words_and_a_users_text_does_not() {
    let message = || format!("{} has gaps: pass {}", "option `a`", option("drop"));
    assert_eq!(speaking(|_| "--drop".into(), message), "option `a` has gaps: pass --drop");
    assert_eq!(message(), "option `a` has gaps: pass option `drop`");
}
