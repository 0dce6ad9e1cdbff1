//! Groups and events.

use siri_table::Notice;

use crate::{cycle, judge, judge_with, strings, with_column};

#[test]
fn an_identifier_that_repeats_is_told_unless_it_is_the_groups() {
    let columns: [(&str, &dyn Fn(usize) -> String); 3] = [
        ("id", &|i| (i / 2).to_string()),
        ("Subject", &|i| (300 + i / 2).to_string()),
        ("patient", &|i| format!("p{}", i / 2)),
    ];
    for (name, cell) in columns {
        let text = with_column(name, cell);
        let table = judge(&text);
        assert!(table.notices.contains(&Notice::RepeatedIdentifiers(strings(&[name]))), "{name}");
        assert!(!table.distinct_rows);
        let grouped = judge_with(&text, |options| options.groups = Some(name.into())).unwrap();
        assert_eq!((grouped.names, grouped.notices), (strings(&["a"]), vec![]));
        assert!(grouped.groups.unwrap().codes.into_iter().eq((0..40).map(|i| i / 2)));
    }
    for text in [
        with_column("id", |i| (i * 7 % 41).to_string()),
        with_column("visit date", cycle(&["45000", "45001"])),
        with_column("seen", cycle(&["2024-01-01", "2024-01-02"])),
        with_column("site", cycle(&["u", "v"])),
    ] {
        assert!(!judge(text).notices.iter().any(Notice::is_warning));
    }
    assert!(judge(with_column("id", |i| format!("p{i}"))).distinct_rows);
}

#[test]
fn an_event_is_one_or_true_unless_it_is_named() {
    let read = |cells: &[&str], event: &str| {
        let table =
            judge_with(with_column("status", cycle(cells)), |o| o.event = Some(event.into()));
        table.map(|table| table.events.unwrap().observed[..2].to_vec()).map_err(|e| e.to_string())
    };
    for (cells, event) in [
        (&["0", "1"][..], "status"),
        (&["FALSE", "TRUE"], "Status"),
        (&["0.0", "1.0"], "status=1"),
        (&["1", "2", "0"], "status=2"),
        (&["alive", "Dead"], "status=dead"),
    ] {
        assert_eq!(read(cells, event), Ok(vec![false, true]), "{event}");
    }
    assert!(read(&["1", "2"], "status").unwrap_err().contains("option `event=status=2`"));
    assert!(read(&["1", "2"], "status=3").unwrap_err().contains("it holds `1`, `2`"));
    assert!(read(&["0", "1", ""], "status").unwrap_err().contains("13 missing values"));
}

#[test]
fn the_default_response_passes_over_the_events() {
    let table =
        judge_with("a,time,status\n1.5,2.5,1\n3.5,4,0\n", |o| o.event = Some("status".into()));
    assert_eq!(table.unwrap().response.unwrap().name, "time");
}
