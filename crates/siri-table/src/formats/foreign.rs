//! Formats that are known but not read. Each is named, with the way to convert it.

use crate::{Error, ErrorKind};

/// What a file is, and the cure.
type Foreign = (&'static str, &'static str);

pub(super) const SAVE_AS: &str = "open it in a spreadsheet, and save it as xlsx or CSV";
pub(super) const PASTE: &str = "copy its table into a spreadsheet, and save that as xlsx or CSV";

/// The cure by an R expression that reads `FILE`.
macro_rules! in_r {
    ($read:literal) => {
        concat!("convert it in R, with `write.csv(", $read, ", \"data.csv\", row.names = FALSE)`")
    };
}

/// The cure by a Python expression that makes a data frame of `FILE`.
macro_rules! in_python {
    ($read:literal) => {
        concat!("convert it in Python, with `", $read, ".to_csv(\"data.csv\", index=False)`")
    };
}

const STATA: Foreign = ("a Stata data set", in_r!("haven::read_dta(FILE)"));
const SPSS: Foreign = ("an SPSS data set", in_r!("haven::read_sav(FILE)"));
const R_DATA: Foreign = ("R data", in_r!("get(load(FILE))"));
const FEATHER: Foreign = ("in Arrow or Feather format", in_python!("pandas.read_feather(FILE)"));
const PICKLE: Foreign = ("a Python pickle", in_python!("pandas.read_pickle(FILE)"));
const PLINK_2: Foreign =
    ("in PLINK 2 format", "convert it with `plink2 --pfile PREFIX --make-bed --out data`");
pub(super) const PLINK_TEXT: Foreign =
    ("a PLINK text fileset", "convert it with `plink1.9 --file PREFIX --make-bed --out data`");
const SQLITE: &str = "export a table with `sqlite3 -header -csv FILE 'select * from TABLE'`";

/// Each with the place of its signature.
#[rustfmt::skip]
const SIGNATURES: &[(usize, &[u8], Foreign)] = &[
    (4, b"1AY&SY", ("compressed with bzip2", "unpack it with `bzip2 -dk FILE`")),
    (0, b"\xFD7zXZ", ("compressed with xz", "unpack it with `xz -dk FILE`")),
    (0, b"\x28\xB5\x2F\xFD", ("compressed with zstd", "unpack it with `zstd -d FILE`")),
    (0, b"7z\xBC\xAF", ("a 7-Zip archive", "unpack it with `7z x FILE`")),
    (0, b"Rar!\x1A", ("a RAR archive", "unpack it with `unrar x FILE`")),
    (257, b"ustar\0", ("a tar archive", "unpack it with `tar xf FILE`")),
    (257, b"ustar  \0", ("a tar archive", "unpack it with `tar xf FILE`")),
    (0, b"PAR1\x15", ("in Parquet format", in_python!("pandas.read_parquet(FILE)"))),
    (0, b"ARROW1\0", FEATHER),
    (0, b"FEA1\0", FEATHER),
    (0, b"RDX2\n", R_DATA),
    (0, b"RDX3\n", R_DATA),
    (0, b"X\n\0\0", ("R data", in_r!("readRDS(FILE)"))),
    (0, b"<stata_dta>", STATA),
    (0, b"$FL2", SPSS),
    (0, b"$FL3", SPSS),
    (12, b"\xC2\xEA\x81\x60", ("a SAS data set", in_r!("haven::read_sas(FILE)"))),
    (0, b"HEADER RECORD*******LIB", ("a SAS transport file", in_r!("haven::read_xpt(FILE)"))),
    (0, b"\x93NUMPY", ("a NumPy array", in_python!("pandas.DataFrame(numpy.load(FILE))"))),
    (0, b"\x80\x02", PICKLE),
    (0, b"\x80\x03", PICKLE),
    (0, b"\x80\x04", PICKLE),
    (0, b"\x80\x05", PICKLE),
    (0, b"MATLAB 5.0 MAT", ("a MATLAB file", "export it in MATLAB, with `writematrix`")),
    (0, b"MATLAB 7.3 MAT", ("a MATLAB file", "export it in MATLAB, with `writematrix`")),
    (0, b"\x89HDF", ("in HDF5 format, as h5ad and loom files are", in_python!("anndata.read_h5ad(FILE).to_df()"))),
    (0, b"SQLite format 3\0", ("an SQLite database", SQLITE)),
    (0, b"\x6C\x1B\x00", ("an early PLINK .bed file", "renew it with `plink1.9 --bfile PREFIX --make-bed --out data`")),
    (0, b"\x6C\x1B", PLINK_2),
    (15, b"\0bgen", ("in BGEN format", "convert it with `plink2 --bgen FILE ref-first --make-bed --out data`")),
    (0, b"BCF\x02", ("in BCF format", "convert it with `plink1.9 --bcf FILE --make-bed --out data`")),
    (0, b"%PDF-", ("a PDF", PASTE)),
    (0, b"{\\rtf", ("an RTF document", PASTE)),
];

pub(super) fn refuse_binary(start: &[u8]) -> Result<(), Error> {
    // Until Stata 13: the format's number, the byte order, then 1 and 0.
    if matches!(start, [102..=115, 1 | 2, 1, 0, ..]) {
        return Err(refusal(STATA));
    }
    let is_there = |at: usize, signature| start.get(at..).is_some_and(|s| s.starts_with(signature));
    match SIGNATURES.iter().find(|&&(at, signature, _)| is_there(at, signature)) {
        Some(&(.., format)) => Err(refusal(format)),
        None => Ok(()),
    }
}

/// `start` is decoded, and has no space before it.
pub(super) fn refuse_text(start: &[u8]) -> Result<(), Error> {
    let opening = String::from_utf8_lossy(&start[..start.len().min(4096)]).to_lowercase();
    let starts = |signs: &[&str]| signs.iter().any(|sign| opening.starts_with(sign));
    let marks: String = opening.chars().filter(|c| !c.is_whitespace()).take(2).collect();
    let format = if marks == "{\"" && opening.lines().nth(1).is_some_and(|l| l.starts_with('{')) {
        ("in JSON Lines format", in_python!("pandas.read_json(FILE, lines=True)"))
    } else if ["[{", "[[", "{\""].contains(&marks.as_str()) {
        ("JSON", in_python!("pandas.read_json(FILE)"))
    } else if starts(&["<!doctype html", "<html", "<table"]) {
        ("a web page (HTML)", in_python!("pandas.read_html(FILE)[0]"))
    } else if starts(&["<?xml"]) {
        ("XML", SAVE_AS)
    } else if starts(&["##fileformat=vcf"]) {
        ("in VCF format", "convert it with `plink1.9 --vcf FILE --make-bed --out data`")
    } else if starts(&["%%matrixmarket"]) {
        ("in Matrix Market format", in_r!("as.matrix(Matrix::readMM(FILE))"))
    } else if starts(&["^database", "^series", "^dataset", "^platform", "^sample"]) {
        ("in GEO's SOFT format", "download the series matrix file in its place")
    } else if is_libsvm(&opening) {
        (
            "in LIBSVM (svmlight) format",
            "convert it in Python, with `x, y = sklearn.datasets.load_svmlight_file(FILE)` and \
             `pandas.DataFrame(x.toarray()).add_prefix(\"x\").assign(y=y).to_csv(\"data.csv\", \
             index=False)`",
        )
    } else {
        return Ok(());
    };
    Err(refusal(format))
}

/// Whether the first rows are each a number and then pairs such as `3:1.2`, with rising indices.
fn is_libsvm(text: &str) -> bool {
    // The last word may be cut.
    let whole = text.rsplit_once(char::is_whitespace).map_or(text, |(whole, _)| whole);
    let rows = whole.lines().filter_map(|line| line.split('#').next());
    let mut most = 0;
    let all_fit = rows.filter(|row| !row.trim().is_empty()).take(10).all(|row| {
        let mut words = row.split_whitespace().filter(|word| !word.starts_with("qid:"));
        let labelled = words.next().is_some_and(|label| label.parse::<f64>().is_ok());
        let index = |pair: &str| {
            let (index, value) = pair.split_once(':')?;
            value.parse::<f64>().ok().and(index.parse::<u64>().ok())
        };
        let indices: Option<Vec<_>> = words.map(index).collect();
        most = most.max(indices.as_ref().map_or(0, Vec::len));
        labelled && indices.is_some_and(|indices| indices.is_sorted())
    });
    all_fit && most > 0
}

pub(super) fn refusal((format, cure): Foreign) -> Error {
    Error::new(ErrorKind::Format, format!("the file is {format}: {cure}"))
}
