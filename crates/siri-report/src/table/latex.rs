//! Floats for a document that loads booktabs and nothing else.

use siri_runner::Verdict;

use super::layout::{Block, Layout};
use super::{Cell, Row, Table};
use crate::escape::{latex, latex_lacks};
use crate::words::{shorten, slug};

/// What the article class's text width holds in the size used here.
const LINE: usize = 96;
/// No more fit on a line.
const MOST_BOLD_COLUMNS: usize = 7;
const POINTS_A_CHARACTER: f64 = 3.4;
/// What its text height holds.
const LINES_A_FLOAT: usize = 43;
/// LaTeX can hold only so many floats back.
const FLOATS_BETWEEN_FLUSHES: usize = 12;
const LONGEST_CAPTION: usize = 200;

/// In the narrow characters of a number: letters are wider, and a code is `[U+0000]`.
fn width(text: &str) -> usize {
    let tenths = |c: char| match c {
        _ if latex_lacks(c) => 140,
        'A'..='Z' | 'm' | 'w' | '%' | '&' | '<' | '>' | '=' | '+' => 18,
        _ => 10,
    };
    text.chars().map(tenths).sum::<usize>() / 10
}

/// Escaped, with places to break inside long words.
fn breakable(text: &str) -> String {
    let word = |word: &str| match width(word) {
        ..=14 => latex(word),
        _ => {
            let letters = word.chars().map(|c| latex(c.encode_utf8(&mut [0; 4])));
            letters.collect::<Vec<_>>().join(r"\hspace{0pt plus 1pt}")
        }
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// A text on one line if it fits `room`, and else in a box that wide.
fn fitted(text: &str, room: usize, alignment: &str) -> String {
    // Sizes are set as mathematics, as ρ is.
    if let Some((size, rest)) =
        text.split_at_checked(1).filter(|split| ["n", "p"].contains(&split.0))
        && (rest.is_empty() || rest.starts_with(" = "))
    {
        return format!("${size}${}", latex(rest));
    }
    if width(text) <= room {
        return latex(text);
    }
    let points = room as f64 * POINTS_A_CHARACTER;
    format!("\\parbox[t]{{{points:.0}pt}}{{\\{alignment} {}\\strut}}", breakable(text))
}

fn cell(layout: &Layout, cell: &Cell, column: usize) -> String {
    let text = fitted(&cell.text, layout.widths[column], "raggedright");
    let text = if cell.is_best { format!("\\textbf{{{text}}}") } else { text };
    match cell.verdict {
        _ if layout.asides[column] == 0 => text,
        Some(Verdict::Better | Verdict::Worse) => {
            format!("{text} & \\emph{{{}}}", latex(&cell.aside))
        }
        _ => format!("{text} & {}", latex(&cell.aside)),
    }
}

/// A column with asides is two of LaTeX's.
fn slots(layout: &Layout, columns: impl Iterator<Item = usize>) -> usize {
    columns.map(|column| 1 + usize::from(layout.asides[column] > 0)).sum()
}

fn header(table: &Table, layout: &Layout, block: &Block) -> String {
    let kind = |column: usize| match layout.asides[column] {
        _ if table.columns[column].prose => "l",
        0 => "r",
        _ => r"r@{\,}l",
    };
    let kinds: String = block.columns().map(kind).collect();
    let mut output = format!("\\begin{{tabular}}{{@{{}}{kinds}@{{}}}}\n\\toprule\n");
    let centred = |count: usize, text: &str, room: usize| {
        format!("\\multicolumn{{{count}}}{{c}}{{{}}}", fitted(text, room, "centering"))
    };
    for tier in block.tiers() {
        let (mut titles, mut rules, mut used) = (Vec::new(), String::new(), 0);
        for span in &tier {
            let count = slots(layout, span.columns.clone());
            titles.push(centred(count, span.title, layout.span(&span.columns)));
            if !span.title.is_empty() {
                rules += &format!("\\cmidrule(lr){{{}-{}}}", used + 1, used + count);
            }
            used += count;
        }
        output += &format!("{} \\\\\n{rules}\n", titles.join(" & "));
    }
    let heading = |column: usize| {
        let (text, room) = (&table.columns[column].heading, layout.widths[column]);
        if layout.asides[column] > 0 {
            centred(2, text, room)
        } else {
            fitted(text, room, "raggedright")
        }
    };
    output + &block.columns().map(heading).collect::<Vec<_>>().join(" & ") + " \\\\\n\\midrule\n"
}

/// A row, and about how many lines it takes.
fn row(layout: &Layout, block: &Block, row: &Row) -> (String, usize) {
    match row {
        Row::Section(heading) => {
            let (count, text) =
                (slots(layout, block.columns()), fitted(heading, LINE - 10, "raggedright"));
            let line = format!(
                "\\addlinespace[2pt]\\multicolumn{{{count}}}{{@{{}}l}}{{\\emph{{{text}}}}} \\\\\n"
            );
            (line, 1 + width(heading) / LINE)
        }
        Row::Main(cells) | Row::Detail(cells) => {
            let indent = if matches!(row, Row::Detail(_)) { r"\quad " } else { "" };
            let texts: Vec<_> = block.columns().map(|at| cell(layout, &cells[at], at)).collect();
            let heights =
                block.columns().map(|at| width(&cells[at].text).div_ceil(layout.widths[at]));
            (format!("{indent}{} \\\\\n", texts.join(" & ")), heights.max().unwrap_or(1).max(1))
        }
    }
}

/// The tabulars of a table, each short enough for a page, with their heights.
fn tabulars(table: &Table) -> Vec<(String, usize)> {
    const HEADER_LINES: usize = 4;
    // Bold figures are wider, so each column that has some takes a character more.
    let is_bold = |at: &usize| table.rows.iter().filter_map(Row::cells).any(|row| row[*at].is_best);
    let bold = (0..table.columns.len()).filter(is_bold).count().min(MOST_BOLD_COLUMNS);
    let layout = Layout::new(table, LINE - bold, width);
    let mut tabulars = Vec::new();
    for block in &layout.blocks {
        let titles = block.0.iter().map(|span| width(span.title) / layout.span(&span.columns));
        let headings =
            block.columns().map(|at| width(&table.columns[at].heading) / layout.widths[at]);
        let wrapped = titles.max().unwrap_or(0) + headings.max().unwrap_or(0);
        let fresh = (
            header(table, &layout, block),
            HEADER_LINES + wrapped + block.tiers().len().saturating_sub(1),
        );
        let mut current = fresh.clone();
        for entry in layout.rows(block) {
            let (mut line, height) = row(&layout, block, entry);
            if table.gaps.iter().any(|&place| std::ptr::eq(&table.rows[place], entry)) {
                line.insert_str(0, "\\addlinespace[2pt]\n");
            }
            let reserve = match entry {
                Row::Section(_) => 9,
                Row::Main(_) => 2,
                Row::Detail(_) => 0,
            };
            if reserve > 0 && current.1 > fresh.1 && current.1 + height + reserve > LINES_A_FLOAT {
                tabulars.push(std::mem::replace(&mut current, fresh.clone()));
            }
            current = (current.0 + &line, current.1 + height);
        }
        tabulars.push(current);
    }
    tabulars
}

/// With no text between them, floats wait for a page break that never comes. This adds some.
pub fn flushed(source: &str) -> String {
    let (mut output, mut floats) = (String::new(), 0);
    for line in source.split_inclusive('\n') {
        if line.starts_with(r"\begin{table}") {
            if floats > 0 && floats % FLOATS_BETWEEN_FLUSHES == 0 {
                output += "\\clearpage\n";
            }
            floats += 1;
        }
        output += line;
    }
    output
}

/// A list of tables gets the title alone.
fn caption(table: &Table, title: &str) -> String {
    let caption = match table.caption.as_str() {
        "" => format!("\\caption{{{title}}}"),
        rest => format!("\\caption[{{{title}}}]{{{title}.{}}}", breakable(rest)),
    };
    match slug(table.label.as_ref().unwrap_or(&table.title)).as_str() {
        "" => caption,
        label => format!("{caption}\\label{{tab:{label}}}"),
    }
}

pub fn render(table: &Table) -> String {
    let mut floats: Vec<(String, usize)> = Vec::new();
    for (tabular, height) in tabulars(table) {
        let tabular = tabular + "\\bottomrule\n\\end{tabular}\\par\\smallskip\n";
        match floats.last_mut().filter(|float| float.1 + height <= LINES_A_FLOAT) {
            Some(float) => *float = (std::mem::take(&mut float.0) + &tabular, float.1 + height),
            None => floats.push((tabular, height)),
        }
    }
    // LaTeX numbers the tables itself.
    let title = match table.title.strip_prefix("Table ").and_then(|rest| rest.split_once(". ")) {
        Some((number, rest)) => format!("{rest} (Table {number} of the paper)"),
        None => table.title.clone(),
    };
    let mut output = String::new();
    for (number, (body, _)) in floats.iter().enumerate() {
        output += "\\begin{table}[htbp]\n";
        if !title.is_empty() {
            let title = breakable(&shorten(&title, LONGEST_CAPTION));
            output += &match number {
                0 => format!("{}\\smallskip\n", caption(table, &title)),
                _ => format!(
                    "\\addtocounter{{table}}{{-1}}\\caption{{{title}, continued}}\\smallskip\n"
                ),
            };
        }
        output += &format!("\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n{body}");
        if number + 1 == floats.len() {
            let note = |note: &String| format!("{{\\raggedright {}\\par}}\n", breakable(note));
            output.extend(table.notes.iter().map(note));
        }
        output += "\\end{table}\n";
    }
    output
}
