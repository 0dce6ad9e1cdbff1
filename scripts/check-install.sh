#!/usr/bin/env bash
# Installs the committed tree in two ways, from git and from packaged crates, and runs
# `siri reproduce` from each in an empty folder. Any arguments go to `siri reproduce`.
set -euo pipefail
arguments=("$@")
cd "$(dirname "$0")/.."
repository=$PWD
# Shared between the builds, so that the dependencies are compiled once.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$repository/target}/install-check
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

try() {
    local siri=$scratch/$1/bin/siri
    if command -v ldd >/dev/null && ldd "$siri" | grep -Ev 'linux-vdso|ld-linux|lib(c|m|dl|rt|pthread|gcc_s)\.so'; then
        echo "the program installed from $1 needs the system libraries above" >&2
        exit 1
    fi
    mkdir "$scratch/$1/empty"
    (cd "$scratch/$1/empty" && "$siri" reproduce ${arguments[@]+"${arguments[@]}"} | tail -n 1)
    echo "installed from $1: ok"
}

git clone --quiet "$repository" "$scratch/source"
cargo install --quiet --locked --git "file://$scratch/source" --root "$scratch/git" siri-cli
try git

rm -f "$CARGO_TARGET_DIR"/package/*.crate
(cd "$scratch/source" && cargo package --quiet --workspace --exclude siri-compat --exclude siri-bindings \
    --exclude siri-python --exclude siri-r --no-verify)
mkdir "$scratch/crates"
patches=()
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzmf "$crate" -C "$scratch/crates"
    folder=$(basename "$crate" .crate)
    # The crates are on no registry, so each stands in for its own name.
    [[ $folder == siri-cli-* ]] || patches+=(--config "patch.crates-io.${folder%-*}.path='$scratch/crates/$folder'")
done
cargo install --quiet "${patches[@]}" --path "$scratch"/crates/siri-cli-* --root "$scratch/packages"
try packages

cmp "$scratch"/{git,packages}/empty/runs/reproduce/summary.csv
