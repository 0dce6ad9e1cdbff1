use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use siri_runner::{Error, Manifest, Results, Shard, Store, merge};
use tempfile::tempdir;

use crate::support::{parse, plan, run};

const STUDY: &str = "replicates = 12\nscenario = [{ id = 2.3, vary = { p = [20, 30] } }]\nmethod = [{ id = 'siri-ce' }]";

/// Runs a shard to its end, and counts the fits that it did.
fn run_shard(text: &str, folder: &Path, shard: Shard, fresh: bool) -> Result<u64, Error> {
    let plan = plan(text);
    let mut manifest = Manifest::new(plan.study().clone())?;
    manifest.shards.push(shard);
    let mut store = Store::open(folder, manifest, fresh)?;
    let fits = AtomicU64::new(0);
    plan.run(&mut store, shard, &|| _ = fits.fetch_add(1, Ordering::Relaxed))?;
    store.write_summaries()?;
    Ok(fits.into_inner())
}

fn run_in(text: &str, folder: &Path) -> Result<u64, Error> {
    run_shard(text, folder, Shard::WHOLE, false)
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

#[test]
fn only_what_is_new_is_computed_and_nothing_is_forgotten() {
    let folder = tempdir().unwrap();
    let other = STUDY.replace("'siri-ce'", "'siri'");
    let both = STUDY.replace("'siri-ce' }", "'siri-ce' }, { id = 'siri' }");
    let fits = [STUDY, STUDY, &STUDY.replace("12", "15"), &other, &both, STUDY]
        .map(|text| run_in(text, folder.path()).unwrap());
    assert_eq!(fits, [24, 0, 6, 24, 0, 0]);
    let clean = tempdir().unwrap();
    run_in(STUDY, clean.path()).unwrap();
    assert_eq!(read(folder.path(), "summary.csv"), read(clean.path(), "summary.csv"));
}

#[test]
fn a_journal_cut_or_damaged_anywhere_resumes_to_the_same_summary() {
    let folder = tempdir().unwrap();
    run_in(STUDY, folder.path()).unwrap();
    let (journal, summary) =
        (read(folder.path(), "replicates.jsonl"), read(folder.path(), "summary.csv"));
    let mut broken: Vec<String> =
        (0..journal.len()).step_by(131).map(|end| journal[..end].into()).collect();
    broken.extend([
        journal.trim_end().into(),
        journal.replacen("\"method\"", "\0\0\0", 2),
        journal.repeat(2),
    ]);
    for text in broken {
        fs::write(folder.path().join("replicates.jsonl"), text).unwrap();
        run_in(STUDY, folder.path()).unwrap();
        assert_eq!(read(folder.path(), "summary.csv"), summary);
        assert_eq!(read(folder.path(), "replicates.jsonl").lines().count(), 24);
    }
}

#[test]
fn changed_results_are_never_mixed_and_the_refusal_says_what_differs() {
    let folder = tempdir().unwrap();
    run_in(STUDY, folder.path()).unwrap();
    // Leaving the study for a while does not let a method come back changed.
    run_in(&STUDY.replace("'siri-ce'", "'siri'"), folder.path()).unwrap();
    let journal = read(folder.path(), "replicates.jsonl");
    for (text, words) in [
        (format!("seed = 2\n{STUDY}"), "the seed was 1, and is now 2"),
        (
            STUDY.replace("'siri-ce'", "'siri-ce', rounds = 1"),
            "method siri-ce: `rounds` was 2, and is now 1",
        ),
        (
            STUDY.replace("id = 'siri-ce'", "id = 'lasso', name = 'siri-ce'"),
            "`id` was siri-ce, and is now lasso",
        ),
        (STUDY.replace("2.3", "2.3, n = 99"), "setting 2.3 p=20: `n` was 200, and is now 99"),
        (STUDY.replace("2.3", "2.3, relevant = ['x1']"), "`relevant`"),
    ] {
        let message = run_in(&text, folder.path()).unwrap_err().to_string();
        assert!(message.contains(words) && message.contains("option `fresh`"), "{message}");
    }
    let mut rebuilt = Manifest::new(parse(STUDY).unwrap()).unwrap();
    rebuilt.program.build = "other".into();
    assert!(
        Results::resumable(folder.path(), rebuilt)
            .unwrap_err()
            .to_string()
            .contains("build of the program")
    );
    assert_eq!(read(folder.path(), "replicates.jsonl"), journal);
}

#[test]
fn fresh_removes_only_our_own_files() {
    let folder = tempdir().unwrap();
    run_in(STUDY, folder.path()).unwrap();
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    assert_eq!(
        run_shard(&format!("seed = 2\n{STUDY}"), folder.path(), Shard::WHOLE, true).unwrap(),
        24
    );
    assert_eq!(read(folder.path(), "notes.txt"), "mine");
    for name in ["summary.csv", "manifest.json"] {
        let foreign = tempdir().unwrap();
        fs::write(foreign.path().join(name), "{}").unwrap();
        assert!(
            run_shard(STUDY, foreign.path(), Shard::WHOLE, true)
                .unwrap_err()
                .to_string()
                .contains(name)
        );
        assert_eq!(read(foreign.path(), name), "{}");
    }
}

#[test]
fn two_runs_cannot_write_one_folder() {
    let folder = tempdir().unwrap();
    let held =
        Store::open(folder.path(), Manifest::new(parse(STUDY).unwrap()).unwrap(), false).unwrap();
    assert!(
        run_shard(STUDY, folder.path(), Shard::WHOLE, true)
            .unwrap_err()
            .to_string()
            .contains("another run")
    );
    drop(held);
    assert_eq!(run_in(STUDY, folder.path()).unwrap(), 24);
}

#[test]
fn a_panic_is_counted_and_retried_on_the_same_data() {
    let folder = tempdir().unwrap();
    let text = STUDY.replace("'siri-ce'", "'scripted', panics = true");
    run_in(&text, folder.path()).unwrap();
    let (results, summary) =
        (Results::load(folder.path()).unwrap(), read(folder.path(), "summary.csv"));
    let failed: usize = results.failures().iter().map(|failure| failure.replicates.len()).sum();
    assert!((1..24).contains(&failed) && results.failures()[0].message.contains("scripted panic"));
    assert!(results.summary().iter().all(|row| row.replicates + row.failed == 12));
    assert_eq!(run_in(&text, folder.path()).unwrap(), failed as u64);
    assert_eq!(read(folder.path(), "summary.csv"), summary);
    assert_eq!(read(folder.path(), "replicates.jsonl").lines().count(), 24);
}

#[test]
fn a_non_finite_response_or_a_senseless_selection_is_a_failure() {
    for (from, to, words) in [
        ("2.3", "2.3, formula = 'log(x1)'", "NaN"),
        ("'siri-ce'", "'scripted', select = [1, 1]", "repeats"),
        ("'siri-ce'", "'scripted', select = [30]", "goes past"),
    ] {
        let results = run(&STUDY.replace(from, to));
        assert!(results.failures()[0].message.contains(words));
        assert!(results.summary().iter().all(|row| (row.mean, row.failed) == (None, 12)));
    }
}

#[test]
fn shards_merge_to_a_single_runs_summary_and_the_missing_or_foreign_are_named() {
    let root = tempdir().unwrap();
    let folder = |name: &str| root.path().join(name);
    let parts: Vec<PathBuf> = ["1", "2", "3"].map(folder).into();
    let shard = |index| Shard::new(index, 3).unwrap();
    let fits: Vec<u64> = (1..)
        .zip(&parts)
        .map(|(index, part)| run_shard(STUDY, part, shard(index), false).unwrap())
        .collect();
    assert_eq!(fits, [8, 8, 8]);

    let partial = merge(&[folder("1"), folder("3"), folder("absent")], &folder("all")).unwrap();
    assert_eq!(
        (partial.missing.clone(), partial.empty.clone()),
        (vec![shard(2)], vec![folder("absent")])
    );
    assert!(
        partial
            .store
            .results()
            .summary()
            .iter()
            .all(|row| (row.replicates, row.planned) == (8, 12))
    );
    drop(partial);

    for text in
        [format!("seed = 2\n{STUDY}"), STUDY.replace("20, ", ""), STUDY.replace("= 12", "= 9")]
    {
        run_shard(&text, &folder("odd"), shard(2), true).unwrap();
        let refusal =
            merge(&[folder("1"), folder("odd")], &folder("none")).err().unwrap().to_string();
        assert!(
            refusal.contains("foreign") && refusal.contains("odd") && !folder("none").exists(),
            "{refusal}"
        );
    }

    run_in(&STUDY.replace("'siri-ce'", "'siri'"), &folder("other")).unwrap();
    let both = merge(&[&parts[..], &[folder("other")]].concat(), &folder("both")).unwrap().store;
    assert_eq!((both.results().study().fits(), both.results().missing()), (48, 0));

    merge(&parts, &folder("all")).unwrap().store.write_summaries().unwrap();
    run_in(STUDY, &folder("single")).unwrap();
    assert_eq!(read(&folder("all"), "summary.csv"), read(&folder("single"), "summary.csv"));
}
