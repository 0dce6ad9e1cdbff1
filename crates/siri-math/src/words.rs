//! The wording that messages share.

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

/// Something that a message tells its reader to set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice<'a> {
    /// Written ``option `name` `` or ``option `name=value` ``: an argument of the call.
    Option(&'a str, Option<&'a str>),
    /// Written ``parameter `name=value` ``: a parameter of the method.
    Parameter(&'a str, &'a str),
}

/// Rewrites the advice in a library's message as a front end spells it: a flag, or an argument.
pub fn respell(message: &str, spell: impl Fn(Advice) -> String) -> String {
    let (mut text, mut rest) = (String::new(), message);
    while let Some((before, quoted)) = rest.split_once('`') {
        let Some((inside, after)) = quoted.split_once('`') else { break };
        match advice(before, inside) {
            Some((kept, advice)) => text.extend([kept, &spell(advice)]),
            None => text.extend([before, "`", inside, "`"]),
        }
        rest = after;
    }
    text + rest
}

/// The text before the advice, and the advice.
fn advice<'a>(before: &'a str, inside: &'a str) -> Option<(&'a str, Advice<'a>)> {
    let (name, value) = inside.split_once('=').map_or((inside, None), |(a, b)| (a, Some(b)));
    if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_') {
        return None;
    }
    match before.strip_suffix("option ") {
        Some(kept) => Some((kept, Advice::Option(name, value))),
        None => Some((before.strip_suffix("parameter ")?, Advice::Parameter(name, value?))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn advice_is_respelled_and_a_users_name_is_not() {
        let message = "`drop` has gaps: pass option `missing=drop`, option `drop` or parameter \
                       `slices=3`, not parameter `slices` or a lone `";
        let spelled = respell(message, |advice| match advice {
            Advice::Option(name, value) => format!("<{name} {value:?}>"),
            Advice::Parameter(name, value) => format!("[{name} {value}]"),
        });
        assert_eq!(
            spelled,
            "`drop` has gaps: pass <missing Some(\"drop\")>, <drop None> or [slices 3], not \
             parameter `slices` or a lone `"
        );
    }
}
