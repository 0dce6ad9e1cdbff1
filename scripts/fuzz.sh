#!/usr/bin/env bash
# Fuzzes each reader with libFuzzer, under a 1 GB memory cap. Needs a C++ compiler.
#
#   scripts/fuzz.sh [SECONDS_EACH [READER...]]
#
# A finding stops the run and is saved in fuzz/target/. Turn it into a test.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-60}
readers=("${@:2}")
((${#readers[@]})) || readers=(formula study scenario published claim table join plink results model)

host=$(rustc --print host-tuple)
flags="--cfg fuzzing -Cpasses=sancov-module"
for option in level=3 inline-8bit-counters pc-table trace-compares; do
    flags+=" -Cllvm-args=-sanitizer-coverage-$option"
done
cp Cargo.lock fuzz/
RUSTFLAGS=$flags cargo build --quiet --manifest-path fuzz/Cargo.toml --target-dir fuzz/target --target "$host"

stored=crates/siri-runner/tests/fixtures/format-1
tables=crates/siri-table/tests/fixtures
for reader in "${readers[@]}"; do
    corpus=$PWD/fuzz/target/corpus/$reader
    mkdir -p "$corpus"
    case $reader in
    formula) sed -n 's/^formula = "\(.*\)".*/\1/p' scenarios/*.toml | split -l 1 - "$corpus/seed-" ;;
    study) cp scenarios/{slices,table1,robustness,screening,discoveries}.toml "$stored/study.toml" "$corpus" ;;
    scenario) printf '%s\n' '0.5 + 0.2 * (i == 4)' '-x1^3 / 3 + rnorm()' 'x[j - 1] + rt(3)' '2 * rexp()' | split -l 1 - "$corpus/seed-" ;;
    published) printf 'setting,method,metric,statistic,value,se,replicates\ns,sis,fp,mean,0.50,0.1,100\ns,sis,size,q90,3,,100\n' >"$corpus/seed" ;;
    claim) printf '%s\n' 'fdp <= 0.1' 'size:q90 >= 3' 'coverage:x1 >= 0.9' 'fp=0.1,test_mse=1%' | split -l 1 - "$corpus/seed-" ;;
    join) printf 'id,a\n1,0.5\n2,NA\n3,2\n\0No,id,age,g,e,y\n1,3,40,u,1,2.5\n2,1,NA,u,0,1\n3,2,50,v,1,7\n' >"$corpus/seed" ;;
    table)
        printf 'id,a,"b c",y\nr1,1.5,2,A\nr2,NA,"3,000",b\nr3,-1e3,4,A\n' >"$corpus/comma"
        printf 'Title\r\n\r\n;a;b;y\r\n1;1,5;2;0\r\n2;2,5;.;1\r\n3;7;8;1\r\n' >"$corpus/semicolon"
        printf '# note\na\tb\ty\nr1\t1\t2\t3\nr2\t4\t5\t6\n' | tee "$corpus/tab" | gzip >"$corpus/gzip"
        tr '\t' ' ' <"$corpus/tab" | iconv -t utf-16 >"$corpus/utf16"
        cp "$tables"/cases/* "$corpus"
        cp "$tables"/*.* "$corpus"
        ;;
    plink) { cat "$tables/dummy.fam" && printf '\0' && cat "$tables/dummy.bim" && printf '\0' && cat "$tables/dummy.bed"; } >"$corpus/seed" ;;
    results) { tr -d ' \n' <"$stored/manifest.json" && printf '\0' && tr -d ' ' <"$stored/replicates.jsonl"; } >"$corpus/seed" ;;
    model) cp crates/siri-analysis/tests/fixtures/*.json "$corpus" ;;
    esac
    echo "== $reader"
    (cd fuzz/target && SIRI_FUZZ=$reader "$host/debug/siri-fuzz" "$corpus" -max_total_time="$seconds" \
        -rss_limit_mb=1024 -malloc_limit_mb=1024 -timeout=20 -max_len=32768 -verbosity=0 -print_funcs=0 -print_final_stats=1)
done
