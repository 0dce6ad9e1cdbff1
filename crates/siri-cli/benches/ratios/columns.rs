//! The command on genotypes, beside PLINK, and on tables that are hard in other ways.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use siri_math::seed::stream;

use crate::measure::{Amount, Sheet, Target, side_by_side, time_and_peak};
use crate::plus::data_file;

/// The covariates in `set.phe`.
const COVARIATES: usize = 10;

/// Writes `set.bed` with five true variants, and `set.phe` with the response and covariates.
fn write_fileset(folder: &Path, people: usize, variants: usize) {
    let mut random = stream(1, "fileset");
    let mut y = Vec::from_iter((0..people).map(|_| random.sample::<f64, _>(StandardNormal)));
    let mut bed = BufWriter::new(File::create(folder.join("set.bed")).unwrap());
    bed.write_all(&[0x6c, 0x1b, 1]).unwrap();
    let mut draws = vec![0_u8; people];
    for variant in 0..variants {
        let share: f64 = random.random_range(0.05..0.5);
        let [both, any] = [share * share, share * (2.0 - share)].map(|own| (256.0 * own) as u8);
        let copies = |draw: u8| u8::from(draw < both) + u8::from(draw < any);
        random.fill_bytes(&mut draws);
        if variant % (variants / 5) == 100 {
            let slope = 0.2 / (2.0 * share * (1.0 - share)).sqrt();
            y.iter_mut().zip(&draws).for_each(|(y, &draw)| *y += slope * f64::from(copies(draw)));
        }
        let pack = |byte: u8, &draw: &u8| byte << 2 | [3, 2, 0][usize::from(copies(draw))];
        let bytes = draws.chunks(4).map(|four| four.iter().rev().fold(0, pack));
        bed.write_all(&Vec::from_iter(bytes)).unwrap();
    }
    let bim = String::from_iter((1..=variants).map(|j| format!("1 s{j} 0 {j} A C\n")));
    let fam = String::from_iter((0..people).map(|i| format!("f{i} i{i} 0 0 1 {:.5}\n", y[i])));
    let mut sheet = String::from_iter((0..COVARIATES).map(|k| format!(" c{k}")));
    sheet.insert_str(0, "FID IID y");
    for (i, y) in y.iter().enumerate() {
        write!(sheet, "\nf{i} i{i} {y:.5}").unwrap();
        (0..COVARIATES).for_each(|_| write!(sheet, " {:.4}", random.random::<f64>()).unwrap());
    }
    for (extension, text) in [("bim", bim), ("fam", fam), ("phe", sheet)] {
        fs::write(folder.join("set").with_extension(extension), text).unwrap();
    }
}

fn siri(folder: &Path, threads: usize, arguments: &str) -> (f64, f64) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_siri"));
    command.env("RAYON_NUM_THREADS", threads.to_string());
    time_and_peak(command.args(arguments.split(' ')).current_dir(folder))
}

pub fn genotypes(sheet: &mut Sheet) {
    let (folder, cells) = (tempfile::tempdir().unwrap(), 4000.0 * 50_000.0);
    let folder = folder.path();
    write_fileset(folder, 4000, 50_000);
    let mut plink = Command::new("plink2");
    plink.args("--bfile set --glm allow-no-covars --threads 1".split(' ')).current_dir(folder);
    let mut peak = 0.0;
    let [theirs, screen, plain, whole] = side_by_side(
        5,
        [
            &mut || _ = time_and_peak(&mut plink),
            &mut || _ = siri(folder, 1, "screen set.bed"),
            &mut || _ = siri(folder, 1, "select set.bed --set look_ahead=0"),
            &mut || peak = siri(folder, 1, "select set.bed").1,
        ],
    );
    for (work, time, most) in [
        ("`siri screen` on 4000 by 50,000 genotypes", screen, 1.5),
        ("`siri select` there, with `look_ahead=0`", plain, 5.0),
        ("`siri select` there", whole, 12.0),
    ] {
        sheet.row(work, "`plink2 --glm`", Amount::Seconds(time, theirs), Target::AtMost(most));
    }
    let amount = Amount::Bytes(peak, 0.5 * cells + 1e8);
    sheet.row("Its peak memory", "half a byte a genotype, and 100 MB", amount, Target::AtMost(1.0));
    let amount = Amount::Bytes(siri(folder, 2, "select set.bed --set goal=predict").1, cells);
    sheet.row("That of `goal=predict`", "a byte a genotype", amount, Target::AtMost(3.0));
}

pub fn cohort(sheet: &mut Sheet) {
    let folder = tempfile::tempdir().unwrap();
    write_fileset(folder.path(), 20_000, 500_000);
    let given = Vec::from_iter((0..COVARIATES).map(|k| format!("c{k}"))).join(",");
    let arguments = format!("select set.bed --response-file set.phe --response y --given {given}");
    let (time, peak) = siri(folder.path(), 2, &arguments);
    let work = format!(
        "Peak memory of `siri select` on 20,000 by 500,000 genotypes with {COVARIATES} \
         covariates, which took {time:.0} s on two threads"
    );
    sheet.row(&work, "its budget", Amount::Bytes(peak, 6e9), Target::AtMost(1.0));
}

/// Writes so many rows, each of which ends with the response.
fn write_table(file: &Path, rows: usize, row: &mut dyn FnMut(usize) -> Vec<String>) {
    let lines = Vec::from_iter((0..rows).map(row));
    let header = Vec::from_iter((1..=lines[0].len()).map(|column| format!("x{column}")));
    let text = [header].into_iter().chain(lines).map(|cells| cells.join(",") + "\n");
    fs::write(file, String::from_iter(text)).unwrap();
}

/// A budget of time is a fifth of what release 2903437 takes.
pub fn hard_tables(sheet: &mut Sheet) {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), stream(1, "tables"));
    let (folder, file) = (folder.path(), folder.path().join("table.csv"));
    let mut normals =
        |count| Vec::<f64>::from_iter((0..count).map(|_| random.sample::<f64, _>(StandardNormal)));
    let texts = |values: &[f64]| Vec::from_iter(values.iter().map(|value| format!("{value:.4}")));

    write_table(&file, 200_000, &mut |_| {
        let mut x = normals(21);
        x[20] += x[0] * (x[1] + x[2]) + x[3] + x[4].abs();
        texts(&x)
    });
    let amount = Amount::Bytes(siri(folder, 1, "select table.csv").1, 250e6);
    sheet.row(
        "Peak memory of `siri select`, n = 200,000, p = 20",
        "its budget",
        amount,
        Target::AtMost(1.0),
    );

    let mut timed = |work: &str, arguments: &str, budget: f64| {
        let amount = Amount::Seconds(siri(folder, 1, arguments).0, budget);
        sheet.row(&format!("`siri select` on {work}"), "its budget", amount, Target::AtMost(1.0));
    };
    write_table(&file, 4000, &mut |row| {
        let mut x = normals(200);
        x[row % 40] += 2.0;
        [texts(&x), vec![format!("c{}", row % 40)]].concat()
    });
    timed("40 classes with one marker each, n = 4000, p = 200", "select table.csv", 9.2);
    let effects = normals(25 * 30);
    write_table(&file, 5000, &mut |_| {
        let draws = normals(51);
        let levels =
            Vec::from_iter(draws[..50].iter().map(|draw| (1e6 * draw.abs()) as usize % 30));
        let y = draws[50] + (0..25).map(|j| effects[30 * j + levels[j]]).sum::<f64>();
        levels.iter().map(|level| format!("l{level}")).chain(texts(&[y])).collect()
    });
    timed("25 true categories of 30 levels, n = 5000, p = 50", "select table.csv", 7.4);
    write_table(&file, 3000, &mut |_| {
        let mut x = normals(171);
        x[..170].iter_mut().for_each(|value| *value = value.signum());
        x[170] += x[..150].chunks(2).map(|pair| pair[0] * pair[1]).sum::<f64>();
        texts(&x)
    });
    timed("75 products of pairs, n = 3000, p = 170", "select table.csv", 10.6);
    fs::copy(data_file("ames.csv.gz"), folder.join("ames.csv.gz")).unwrap();
    timed("ames", "select ames.csv.gz --missing median", 2.6);
}
