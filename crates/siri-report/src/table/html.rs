//! Tables for a page.

use super::layout::{Block, Layout};
use super::{Cell, Row, Table};
use crate::escape::html;

/// What a printed page holds.
const LINE: usize = 130;

fn header(table: &Table, layout: &Layout, block: &Block) -> String {
    let mut output = String::from("<thead>");
    for tier in block.tiers() {
        output += "<tr>";
        for span in &tier {
            let (count, title) = (span.columns.len(), html(span.title));
            output += &match title.is_empty() {
                true => format!("<td colspan=\"{count}\"></td>"),
                false => format!("<th colspan=\"{count}\" class=\"group\"><div>{title}</div></th>"),
            };
        }
        output += "</tr>";
    }
    output += "<tr>";
    for at in block.columns() {
        let class = match layout.asides[at] {
            _ if table.columns[at].prose => " class=\"prose\"",
            0 => "",
            _ => " class=\"paired\"",
        };
        output += &format!("<th scope=\"col\"{class}>{}</th>", html(&table.columns[at].heading));
    }
    output + "</tr></thead>\n"
}

fn cell(table: &Table, layout: &Layout, cell: &Cell, column: usize) -> String {
    let text = if cell.is_best { format!("<b>{}</b>", html(&cell.text)) } else { html(&cell.text) };
    if table.columns[column].prose {
        let wraps = if layout.wraps[column] || layout.widths[column] > 24 { " wraps" } else { "" };
        return format!("<td class=\"prose{wraps}\">{text}</td>");
    }
    if let Some(shade) = cell.shade {
        let starts = table.groups.iter().any(|group| group.columns.start == column);
        let (class, opacity) = (if starts { " class=\"apart\"" } else { "" }, 0.7 * shade);
        return format!(
            "<td{class} style=\"background:rgba(86,180,233,{opacity:.2})\">{text}</td>"
        );
    }
    if layout.asides[column] == 0 {
        return format!("<td>{text}</td>");
    }
    let class = cell.verdict.map_or(String::new(), |verdict| format!(" class=\"{verdict}\""));
    format!("<td>{text} <small{class}>{}</small></td>", html(&cell.aside))
}

pub fn render(table: &Table) -> String {
    let layout = Layout::new(table, LINE, |text| text.chars().count());
    let mut output = String::from("<div class=\"table\">");
    if !table.title.is_empty() {
        output += &format!("<h3>{}</h3>\n", html(&table.title));
    }
    for block in &layout.blocks {
        output += "<div class=\"scroll\" tabindex=\"0\"><table>";
        if block.columns().any(|column| !table.columns[column].heading.is_empty()) {
            output += &header(table, &layout, block);
        }
        output += "<tbody>";
        for row in layout.rows(block) {
            match row {
                Row::Section(heading) => {
                    let (count, heading) = (block.columns().count(), html(heading));
                    output +=
                        &format!("<tr class=\"section\"><th colspan=\"{count}\">{heading}</th>");
                }
                Row::Main(cells) | Row::Detail(cells) => {
                    output +=
                        if matches!(row, Row::Main(_)) { "<tr>" } else { "<tr class=\"detail\">" };
                    output.extend(block.columns().map(|at| cell(table, &layout, &cells[at], at)));
                }
            }
            output += "</tr>\n";
        }
        output += "</tbody></table></div>\n";
    }
    output.extend(table.notes.iter().map(|note| format!("<p class=\"note\">{}</p>\n", html(note))));
    output + "</div>\n"
}
