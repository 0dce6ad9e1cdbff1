#!/usr/bin/env bash
# Measures each piece of work beside its yardstick.
#
#   scripts/bench.sh              everything; rewrites the table and the plot in results/performance
#   scripts/bench.sh fit kernels  prints some sections; crates/siri-cli/benches/ratios/main.rs
#                                 lists them, and so does a wrong name
#
# Everything needs Linux, an idle machine with 6 GB free, SIRI_DATA_DIR, plink1.9, plink2, R with
# glmnet, susieR and energy, scripts/requirements.txt, and our own Python and R packages installed.
set -euo pipefail
cd "$(dirname "$0")/.."

bench() { cargo bench --quiet --bench ratios -- "$@"; }

if (($#)); then
    bench "$@"
    exit
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
bench | tee "$scratch/table.md"
bench plot >"$scratch/scaling.svg"
cp "$scratch/scaling.svg" results/performance/scaling.svg
sed -i -e "/<!-- bench -->/r $scratch/table.md" -e '/<!-- bench -->/,/<!-- end -->/{//!d}' results/performance/README.md
