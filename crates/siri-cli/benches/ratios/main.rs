//! Times each piece of work beside its yardstick, in one run, and prints Markdown.
//!
//! Arguments name the sections to run; none means all. `scripts/bench.sh` calls this.

mod columns;
mod fits;
mod measure;
mod plus;
mod programs;
mod scaling;
mod scans;

use measure::Sheet;

type Section = (&'static str, fn(&mut Sheet));

const SECTIONS: [Section; 16] = [
    ("fit", fits::tuned_fit),
    ("plus", plus::beside_siri_ae),
    ("peers", plus::beside_peers),
    ("genotypes", columns::genotypes),
    ("cohort", columns::cohort),
    ("tables", columns::hard_tables),
    ("r", programs::r_packages),
    ("functions", programs::function_calls),
    ("screen", scans::marginal_screen),
    ("kernels", scans::kernels),
    ("scaling", scaling::growth),
    ("large", fits::large_fit),
    ("study", programs::studies),
    ("csv", programs::csv),
    ("packages", programs::packages),
    ("forms", programs::forms),
];

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["fit-and-draw"] => fits::print_fit_and_draw(),
        ["peak-of-fit", id, n, p] => fits::print_peak(id, n.parse().unwrap(), p.parse().unwrap()),
        ["peak-of-read", file] => programs::print_peak(file.as_ref()),
        ["plot"] => println!("{}", scaling::plot()),
        chosen => {
            let known = SECTIONS.map(|section| section.0);
            assert!(chosen.iter().all(|name| known.contains(name)), "the sections are {known:?}");
            let mut sheet = Sheet::start();
            for (name, section) in SECTIONS {
                if chosen.is_empty() || chosen.contains(&name) {
                    section(&mut sheet);
                }
            }
        }
    }
}
