//! Many ways to save one table.

use std::io::Write;
use std::sync::Mutex;

use ndarray::array;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use siri_table::{Decimal, ErrorKind, Header, Notice, Options, Source, Table};

use crate::{numbers, read, read_with};

const CLEAN: &str = "a,é,y\n1.5,1200,3\n-2,30.25,4\n0.5,7,5.5\n";

#[track_caller]
fn assert_clean(table: &Table, case: &str) {
    assert_eq!(table.x, array![[1.5, 1200.0], [-2.0, 30.25], [0.5, 7.0]], "{case}");
    assert_eq!(numbers(table), [3.0, 4.0, 5.5], "{case}");
}

#[test]
fn every_dialect_gives_the_clean_table() {
    let rows = |edit: &dyn Fn(usize, &str) -> String| -> String {
        CLEAN.lines().enumerate().map(|(i, line)| edit(i, line) + "\n").collect()
    };
    let prefixed = |cells: [&'static str; 4]| rows(&|i, line| format!("{}{line}", cells[i]));
    for text in [
        CLEAN.to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', ";").replace('.', ",").replace("1200", "1.200"),
        CLEAN.replace(',', "\t").replace('.', ",").replace("1200", "1\u{A0}200"),
        CLEAN.replace("1200", "\"1,200\""),
        CLEAN.replace('-', "−"),
        CLEAN.replace('é', "e\u{301}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n  \n,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.trim_end().to_owned(),
        format!("\u{FEFF}{CLEAN}"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("My trial\n\n{CLEAN}"),
        format!("Trial, second arm\n{CLEAN}"),
        format!("My trial,,\nYear,2024\n{CLEAN}"),
        format!("# one, two, three\n#four \"\n{CLEAN}# end\n"),
        format!("# {CLEAN}"),
        format!("{CLEAN}Source: own survey\n"),
        format!("{CLEAN}\nNotes\nDoses are in mg, as given\n"),
        CLEAN.replace("30.25", "\"30,25\""),
        prefixed(["note,", r#""say \"no\", twice","#, r#""C:\","#, r#""\"","#]),
        format!("```csv\n{CLEAN}```\n"),
        format!("inputs,,output\n{CLEAN}"),
        CLEAN.replace("y\n", "y\n(mg),(kg),(s)\n"),
        rows(&|_, line| format!("\"{}\"", line.replace(',', "\", \""))),
        rows(&|i, line| format!("{line}{}", if i == 0 { "" } else { "," })),
        prefixed(["\"\",", "\"1\",", "\"2\",", "\"3\","]),
        prefixed(["", "r1,", "r2,", "r3,"]).replace(',', " "),
        prefixed([",", "0,", "1,", "2,"]),
        prefixed(["Unnamed: 0,", "0,", "1,", "2,"]),
        prefixed(["patient_id,", "17,", "4,", "9,"]),
        prefixed(["visit date,", "45000,", "45001,", "45001,"]),
        prefixed(["day,", "31.01.2024,", "01.02.2024,", "02.02.2024,"]),
        prefixed(["note,", "\"two\nlines, \"\"quoted\"\"\",", "5\" disk,", ","]),
        prefixed(["who,", "p,", "q,", "r,"]) + "Total,0,1237.25,12.5\n",
    ] {
        let table = read(&text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_clean(&table, &text);
        assert_eq!(table.names, ["a", "é"], "{text:?}");
    }
}

#[test]
fn every_encoding_and_gzip_give_the_clean_table() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(marked.as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    assert_eq!(read(&gzip[..gzip.len() - 9]).unwrap_err().kind(), ErrorKind::Format);
    for bytes in [
        gzip,
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ] {
        assert_eq!(read(bytes), read(CLEAN));
    }
    let legacy = read(encoding_rs::WINDOWS_1252.encode(CLEAN).0).unwrap();
    assert_eq!(
        (&legacy.names[1], &legacy.notices[..]),
        (&"é".into(), &[Notice::Windows1252(1)][..])
    );
}

#[test]
fn a_workbook_is_read_past_its_notes_and_margins() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Read me").unwrap();
    let sheet = workbook.add_worksheet().set_name("Data ").unwrap();
    sheet.write_row(2, 1, ["when", "a", "é", "y"]).unwrap();
    let day = Format::new().set_num_format("yyyy-mm-dd");
    for (row, values) in (3..).zip([[1.5, 1200.0, 3.0], [-2.0, 0.0, 4.0], [0.5, 7.0, 5.5]]) {
        sheet
            .write_with_format(row, 1, ExcelDateTime::from_ymd(2024, 1, 9).unwrap(), &day)
            .unwrap();
        sheet.write_row(row, 2, values).unwrap();
    }
    sheet.write(4, 3, "30,25").unwrap();
    let file = workbook.save_to_buffer().unwrap();
    let table = read(&file).unwrap();
    assert_clean(&table, "xlsx");
    assert_eq!(
        table.notices,
        [Notice::Sheet("Data".into()), Notice::TextColumns(vec!["when".into()])]
    );
    read_with(&file, |options| options.sheet = Some("Data".into())).unwrap();
    let error = read_with(&file, |options| options.sheet = Some("Dtaa".into())).unwrap_err();
    assert!(error.to_string().contains("did you mean `Data`?"), "{error}");
}

#[test]
fn a_file_without_a_header_keeps_its_first_row() {
    let table = read(CLEAN.split_once('\n').unwrap().1).unwrap();
    assert_clean(&table, "no header");
    assert_eq!(table.names, ["x1", "x2"]);
    assert_eq!(table.notices, [Notice::NoHeader]);
}

#[test]
fn numbers_can_name_the_columns() {
    for header in ["0,1,2", "400,410,y"] {
        let table = read(CLEAN.replace("a,é,y", header)).unwrap();
        assert_clean(&table, header);
        assert_eq!(table.notices, [Notice::NumericHeader(1)]);
    }
}

#[test]
fn the_first_of_two_possible_headers_is_taken_and_told() {
    let text = CLEAN.replace("y\n", "y\nmg,kg,s\n");
    assert_eq!(read(&text).unwrap().notices[0], Notice::FirstHeader(1));
    assert_clean(&read_with(&text, |options| options.header = Header::Row(1)).unwrap(), "units");
}

#[test]
fn three_digits_after_a_mark_are_never_guessed_silently() {
    let text = "a;y\n1,200;1\n987;2\n";
    assert_eq!(read(text).unwrap_err().kind(), ErrorKind::Ambiguous);
    assert_eq!(read("a\ty\n1.200\t1\n987\t2\n").unwrap_err().kind(), ErrorKind::Ambiguous);
    let first =
        |decimal| read_with(text, |options| options.decimal = Some(decimal)).unwrap().x[[0, 0]];
    assert_eq!((first(Decimal::Point), first(Decimal::Comma)), (1200.0, 1.2));
    let quoted = read("a,y\n\"1,200\",1\n987,2\n").unwrap();
    assert_eq!(quoted.x[[0, 0]], 1200.0);
    assert_eq!(quoted.notices, [Notice::ThousandsCommas("1,200".into())]);
    let settled_late = format!("{text}{}0,5;3\n", "7;3\n".repeat(1000));
    assert_eq!(read(settled_late).unwrap().x[[0, 0]], 1.2);
}

#[test]
fn progress_reaches_the_size_of_the_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, CLEAN).unwrap();
    let last = Mutex::new((0, None));
    let record = |done, total| *last.lock().unwrap() = (done, total);
    let mut options = Options::default();
    options.progress = Some(&record);
    assert_clean(&siri_table::read(Source::path(file.path()), &options).unwrap(), "file");
    assert_eq!(*last.lock().unwrap(), (CLEAN.len() as u64, Some(CLEAN.len() as u64)));
}

#[test]
fn a_million_columns_are_read() {
    let row =
        |cell: &dyn Fn(usize) -> String| (0..=1_000_000).map(cell).collect::<Vec<_>>().join(",");
    let text =
        [row(&|j| format!("g{j}")), row(&|j| (j % 7).to_string()), row(&|j| (j % 9).to_string())];
    let table = read(text.join("\n")).unwrap();
    assert_eq!(table.x.dim(), (2, 1_000_000));
    assert_eq!((table.names[999_998].as_str(), table.x[[1, 999_998]]), ("g999998", 8.0));
}
