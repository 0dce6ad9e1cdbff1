//! Users' text stays text, in every format.

use std::fmt::Write;

/// One line, without the characters that act on a terminal or turn the text around it.
pub fn plain(text: &str) -> String {
    let acts = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
    };
    text.replace(acts, " ")
}

/// For the content or a quoted attribute of HTML or SVG.
pub fn html(text: &str) -> String {
    plain(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// For a table cell, or for the rest of a line that has begun.
pub fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in plain(text).chars() {
        if "\\`*_[]<>|&~$#".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// Letters that pdfLaTeX sets in its default font encoding.
fn is_latin_letter(c: char) -> bool {
    matches!(c, 'À'..='ž') && !"×÷ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų".contains(c)
}

fn latex_symbol(c: char) -> Option<String> {
    const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
        mathit{o} pi rho varsigma sigma tau upsilon phi chi psi omega";
    let command = match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => return Some(format!("\\{c}")),
        // After `\\` a bracket or a star would be read as an argument.
        '[' | ']' | '*' => return Some(format!("{{{c}}}")),
        'α'..='ω' => {
            return Some(format!("$\\{}$", GREEK.split(' ').nth(c as usize - 'α' as usize)?));
        }
        '\\' => r"\textbackslash{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '`' => r"\textasciigrave{}",
        '"' => r"\texttt{\char34}",
        '\u{a0}' => "~",
        '–' => "--",
        '—' => "---",
        '…' => r"\dots{}",
        '×' => r"$\times$",
        '±' => r"$\pm$",
        '·' => r"$\cdot$",
        '−' => "$-$",
        '≤' => r"$\le$",
        '≥' => r"$\ge$",
        '▲' => r"$\bigtriangleup$",
        '▼' => r"$\bigtriangledown$",
        _ => return None,
    };
    Some(command.into())
}

/// Whether pdfLaTeX has to print a character's code instead.
pub fn latex_lacks(c: char) -> bool {
    !c.is_ascii() && !is_latin_letter(c) && latex_symbol(c).is_none()
}

/// For LaTeX's text mode. What pdfLaTeX cannot set becomes its code there, and stays itself in
/// XeLaTeX and LuaLaTeX.
pub fn latex(text: &str) -> String {
    let (text, mut escaped) = (plain(text), String::new());
    let (mut characters, mut previous) = (text.chars().peekable(), ' ');
    while let Some(c) = characters.next() {
        let next = characters.peek().copied().unwrap_or(' ');
        match latex_symbol(c) {
            Some(symbol) => escaped += &symbol,
            None if latex_lacks(c) => {
                let code = u32::from(c);
                let _ =
                    write!(escaped, r"\ifdefined\Umathchar{{{c}}}\else{{[U+{code:04X}]}}\fi{{}}");
            }
            None if c == '-' && next == '-' => escaped += "-{}",
            None if c == '-' && next.is_ascii_digit() && " (".contains(previous) => {
                escaped += "$-$"
            }
            None => escaped.push(c),
        }
        previous = c;
    }
    escaped
}

/// Rows as CSV, with no cell that a spreadsheet would run as a formula.
pub fn csv_lines(rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        let cells = row.iter().map(|cell| siri_table::spreadsheet_text(cell).into_owned());
        writer.write_record(cells).expect("writing to memory cannot fail");
    }
    let bytes = writer.into_inner().expect("writing to memory cannot fail");
    String::from_utf8_lossy(&bytes).into_owned()
}
