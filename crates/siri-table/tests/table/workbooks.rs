//! What a workbook declares: merged cells and durations.

use rust_xlsxwriter::{Format, Workbook};

use crate::formats::zipped;
use crate::judge;

/// Two rows of headings, with these merges, over five columns of numbers.
fn names(merges: &[([u16; 4], &str)], cells: &[(u32, u16, &str)]) -> Vec<String> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for &([top, left, bottom, right], text) in merges {
        sheet.merge_range(top.into(), left, bottom.into(), right, text, &Format::new()).unwrap();
    }
    cells.iter().for_each(|&(row, column, text)| _ = sheet.write(row, column, text).unwrap());
    (2..6).for_each(|row| _ = sheet.write_row(row, 0, [0.5 + f64::from(row); 5]).unwrap());
    let table = judge(workbook.save_to_buffer().unwrap());
    [table.names, vec![table.response.unwrap().name]].concat()
}

#[test]
fn a_header_of_two_rows_gives_each_column_one_name() {
    let groups = [([0, 0, 0, 1], "Blood"), ([0, 2, 0, 3], "Urine")];
    let below = [(1, 0, "iron"), (1, 1, "pH"), (1, 2, "salt"), (1, 3, "pH"), (0, 4, "y")];
    assert_eq!(names(&groups, &below), ["iron", "Blood pH", "salt", "Urine pH", "y"]);
    let plain = ["a", "b", "c", "d", "y"];
    let tall: Vec<_> = (0..).zip(plain).map(|(j, name)| ([0, j, 1, j], name)).collect();
    assert_eq!(names(&tall, &[]), plain);
    let under_title: Vec<_> = (0..).zip(plain).map(|(j, name)| (1, j, name)).collect();
    assert_eq!(names(&[([0, 0, 0, 4], "My trial")], &under_title), plain);
}

#[test]
fn an_ods_file_has_merges_and_durations_too() {
    let text = |text: &str, more: &str| {
        format!(
            r#"<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>"#
        )
    };
    let row = |first: &str, hours: usize| {
        format!(
            r#"<table:table-row>{first}<table:table-cell office:value-type="time" office:time-value="PT{hours}H00M00S"/><table:table-cell office:value-type="float" office:value="1.{hours}"/></table:table-row>"#
        )
    };
    let (merged, covered) = (r#"table:number-rows-spanned="2""#, "<table:covered-table-cell/>");
    let content = format!(
        r#"<office:document-content><table:table table:name="s"><table:table-row>{}</table:table-row>{}</table:table></office:document-content>"#,
        ["feed", "wait", "y"].map(|name| text(name, "")).concat(),
        [
            row(&text("oat", merged), 6),
            row(covered, 12),
            row(&text("rye", merged), 36),
            row(covered, 18)
        ]
        .concat()
    );
    let table = judge(zipped(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ]));
    assert_eq!(table.x, ndarray::array![[0.0, 0.25], [0.0, 0.5], [1.0, 1.5], [1.0, 0.75]]);
}
