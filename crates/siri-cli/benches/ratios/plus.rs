//! `siri-plus`: beside `siri-ae`, beside itself at other sizes, and beside its peers on real data.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use siri_core::{Context, Data, Method, Response};
use siri_table::{Options, Source};

use crate::fits::on_two_threads;
use crate::measure::{
    Amount, Sheet, Target, fit, mean_seconds, method, peak_of_fit, replicate, run_study, script,
    seconds, side_by_side,
};
use crate::scaling::time;

pub fn beside_siri_ae(sheet: &mut Sheet) {
    let (plus, ae) = (method("siri-plus", &[]), method("siri-ae", &[]));
    for (n, p, data_sets, most) in
        [(200, 1000, 50, 12.0), (1000, 100_000, 2, 20.0), (100_000, 100, 2, 12.0)]
    {
        let mut means = [0.0; 2];
        for number in 1..=data_sets {
            let (data, context) = (replicate(n, p, number), Context::new(number));
            let times = side_by_side(
                3,
                [&mut || fit(&plus, &data, context), &mut || fit(&ae, &data, context)],
            );
            means.iter_mut().zip(times).for_each(|(mean, time)| *mean += time / data_sets as f64);
        }
        let work = format!("A `siri-plus` fit, n = {n}, p = {p}");
        let amount = Amount::Seconds(means[0], means[1]);
        sheet.row(&work, "a `siri-ae` fit", amount, Target::AtMost(most));
    }

    let (n, p) = (1000, 100_000);
    let amount = Amount::Bytes(peak_of_fit("siri-plus", n, p), (8 * n * p) as f64);
    let work = format!("Peak memory of `siri-plus`, n = {n}, p = {p}");
    sheet.row(&work, "the matrix", amount, Target::AtMost(1.3));
    on_two_threads(sheet, &plus, (n, p), 1.7);

    for sizes in [[(20_000, 100), (200_000, 100)], [(200, 20_000), (200, 200_000)]] {
        let [before, now] = sizes.map(|size| time(&plus, size, 3, 1));
        let [smaller, larger] = sizes.map(|(n, p)| format!("n = {n}, p = {p}"));
        let work = format!("A `siri-plus` fit, {larger}");
        sheet.row(&work, &smaller, Amount::Seconds(now, before), Target::AtMost(12.0));
    }
}

pub fn data_file(name: &str) -> PathBuf {
    let folder = std::env::var_os("SIRI_DATA_DIR").expect("SIRI_DATA_DIR names the real data");
    Path::new(&folder).join(name)
}

pub fn beside_peers(sheet: &mut Sheet) {
    for (table, goal, peer, named, replicates, least) in [
        ("riboflavin", "needed", "susie", "R's `susie`", 8, 5.0),
        ("n3", "needed", "susie", "R's `susie`", 8, 5.0),
        ("madelon", "relevant", "boruta", "Python's Boruta", 1, 10.0),
        ("riboflavin", "predict", "glmnet", "R's `cv.glmnet`", 8, 1.0),
    ] {
        // One decoy, drawn anew, makes the whole table a new replicate each time.
        let results = run_study(&format!(
            "replicates = {replicates}
            scenario = [{{ name = 'real', data = {:?}, target = 'y', folds = 1, decoys = 1 }}]
            method = [{{ id = 'siri-plus', goal = '{goal}' }}, {{ peer = '{peer}' }}]",
            data_file(&format!("{table}.csv.gz"))
        ));
        let amount =
            Amount::Seconds(mean_seconds(&results, "siri-plus"), mean_seconds(&results, peer));
        let work = format!("`siri-plus` with `goal={goal}` on {table}");
        sheet.row(&work, named, amount, Target::TimesAsFast(least));
    }
    censored(sheet);
    all_pairs(sheet);
}

fn censored(sheet: &mut Sheet) {
    let study = std::fs::read_to_string(script("../scenarios/plus-rows.toml")).unwrap();
    for design in study.split("[[scenario]]").filter(|design| design.contains("censoring = ")) {
        let results = run_study(&format!(
            "replicates = 2
            method = [{{ id = 'siri-plus' }}, {{ peer = 'glmnet' }}]
            [[scenario]]{design}"
        ));
        let amount =
            Amount::Seconds(mean_seconds(&results, "siri-plus"), mean_seconds(&results, "glmnet"));
        let work = format!("`siri-plus` on `{}`", results.study().settings[0].label);
        sheet.row(&work, "R's `cv.glmnet`, Cox", amount, Target::TimesAsFast(20.0));
    }
}

/// Ours is a whole fit, which searches all pairs once more after it has found one.
fn all_pairs(sheet: &mut Sheet) {
    let file = data_file("gametes/epi2_p10000_01.csv.gz");
    let table = siri_table::read(Source::path(&file), &Options::default()).unwrap();
    let siri_table::Values::Numeric(y) = table.response.unwrap().values else { panic!("classes") };
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    let mut bed = vec![0x6c, 0x1b, 1];
    for column in table.x.columns() {
        let pack = |byte: u8, &copies: &f64| byte << 2 | [3, 2, 0][copies as usize];
        bed.extend(column.to_vec().chunks(4).map(|four| four.iter().rev().fold(0, pack)));
    }
    write("snps.bed", &bed);
    let bim = String::from_iter((1..=table.x.ncols()).map(|j| format!("1 s{j} 0 {j} A C\n")));
    write("snps.bim", bim.as_bytes());
    let person = |(i, y): (usize, &f64)| format!("f{i} i{i} 0 0 1 {}\n", y + 1.0);
    write("snps.fam", String::from_iter(y.iter().enumerate().map(person)).as_bytes());

    let mut plink = Command::new("plink1.9");
    plink.args("--bfile snps --fast-epistasis boost --threads 1".split(' '));
    plink.current_dir(folder.path()).stdout(Stdio::null());
    let theirs = seconds(|| assert!(plink.status().unwrap().success()));
    let (plus, y) = (method("siri-plus", &[]), Response::Numeric(y));
    let data = Data::new(table.x.view(), &y).unwrap();
    let ours = seconds(|| assert_eq!(plus.fit(&data, &Context::new(1)).unwrap().selected.len(), 2));
    sheet.row(
        "`siri-plus` on all pairs of `epi2_p10000`",
        "`plink1.9 --fast-epistasis boost`",
        Amount::Seconds(ours, theirs),
        Target::TimesAsFast(2.0),
    );
}
