#!/usr/bin/env bash
# Rewrites results/ from the current code.
#
#   scripts/refresh-results.sh                 everything
#   scripts/refresh-results.sh reproduce plus  some of its folders
#
# Those of real data need SIRI_DATA_DIR (see docs/real-data.md), and are left as they are without it.
# Then run scripts/refresh_docs.py, which copies figures from there into the pages.
set -euo pipefail
cd "$(dirname "$0")/.."

names=("$@")
((${#names[@]})) || names=(reproduce reproduce-1000 real-data regression readings robustness slices
    screening signal-to-noise discoveries tuning weaknesses benchmarks survival table7 table8
    fanfengsong2011 fanli2001 fansamworthwu2009 haofengzhang2018 lizhongzhu2012 taddy2017
    plus plus-null plus-held-out plus-development plus-screening plus-ablation plus-probes
    plus-exact plus-rows plus-fdr plus-covariates plus-stand-ins false-alarms)

cargo build --quiet --release --bin siri --example agreement
built=${CARGO_TARGET_DIR:-target}/release
siri=$built/siri

# Runs a command of siri afresh, and keeps its tables and some files of its results folder.
keep() {
    local name=$1 files=$2
    shift 2
    "$siri" "$@" --out "runs/refresh/$name" --fresh --format markdown >"runs/refresh/$name.md"
    mkdir -p "results/$name"
    cp "runs/refresh/$name.md" "results/$name/README.md"
    for file in $files; do
        cp "runs/refresh/$name/$file" "results/$name/"
    done
}

needs_data() {
    [[ $1 == real-data ]] || grep -qsE '^(data|predictors) = ' "scenarios/$1.toml"
}

mkdir -p runs/refresh
for name in "${names[@]}"; do
    echo "== $name" >&2
    if [[ -z ${SIRI_DATA_DIR:-} ]] && needs_data "$name"; then
        echo "skipped: SIRI_DATA_DIR is not set" >&2
        continue
    fi
    case $name in
    reproduce)
        keep "$name" "summary.csv timing.csv" reproduce --all-methods
        "$siri" reproduce --out runs/refresh/siri-rows --fresh >/dev/null
        "$built/examples/agreement" runs/refresh/siri-rows >docs/agreement.svg
        ;;
    reproduce-1000) keep "$name" summary.csv reproduce 2 3 4 5 --replicates 1000 --seed 2 ;;
    false-alarms)
        mkdir -p "results/$name"
        cargo test --quiet --test runner false_alarm_rate -- --nocapture | grep -o 'paired = .*' >"results/$name/counts.txt"
        ;;
    plus-exact)
        keep "$name" "summary.csv timing.csv" run "$name"
        python3 scripts/same_selections.py "runs/refresh/$name" >"results/$name/same.csv"
        ;;
    tuning) keep "$name" "" tune tuning ;;
    weaknesses)
        # A breach is what it looks for, and has status 1.
        mkdir -p "results/$name"
        "$siri" explore "$name" --fits 4000 --out "runs/refresh/$name" --fresh --format markdown >"results/$name/README.md" || (($? == 1))
        ;;
    real-data) keep "$name" "" reproduce 7 8 ;;
    regression) keep "$name" "manifest.json replicates.jsonl" run scenarios/regression.toml ;;
    *) keep "$name" "summary.csv timing.csv" run "scenarios/$name.toml" ;;
    esac
done
