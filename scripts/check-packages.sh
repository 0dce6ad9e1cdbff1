#!/usr/bin/env bash
# Installs the committed tree's libraries as their users would, outside the checkout, and runs the
# first example of each one's page. Each way builds our crates once.
#
#   scripts/check-packages.sh            every way
#   scripts/check-packages.sh wheel r    some of: rust wheel sdist git r r-clone cran
set -euo pipefail
cd "$(dirname "$0")/.."
ways=("$@")
((${#ways[@]})) || ways=(rust wheel sdist git r r-clone cran)
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}/install-check
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
clone=$scratch/clone
git clone --quiet . "$clone"

# The first block of code in a language, on a page.
example() { awk -v opening="\`\`\`$1" '$0 == opening { on = 1; next } on && /^```/ { exit } on' "$clone/$2"; }

try_python() {
    [[ -d $scratch/venv ]] || python3 -m venv --system-site-packages "$scratch/venv"
    "$scratch/venv/bin/pip" uninstall --quiet --yes siri-select 2>/dev/null
    "$scratch/venv/bin/pip" install --quiet --disable-pip-version-check --no-cache-dir "$1"
    example python bindings/python/README.md | "$scratch/venv/bin/python"
    "$scratch/venv/bin/siri" --version
    for text in LICENSE-APACHE LICENSE-MIT; do
        cmp "$clone/$text" "$scratch"/venv/lib/*/site-packages/siri_select-*.dist-info/licenses/$text
    done
}

try_r() {
    R CMD INSTALL --library=. "$1" >install.log 2>&1 || { cat install.log; exit 1; }
    example r bindings/r/README.md | R_LIBS=$PWD Rscript -
}

for way in "${ways[@]}"; do
    mkdir "$scratch/$way"
    cd "$scratch/$way"
    case $way in
    rust)
        cargo init --quiet --name example --vcs none
        cargo add --quiet --path "$clone/crates/siri"
        example rust README.md >src/main.rs
        cargo run --quiet --release
        ;;
    wheel)
        (cd "$clone/bindings/python" && maturin build --quiet --release --out "$scratch/$way")
        try_python ./*-abi3-*.whl
        ;;
    sdist)
        (cd "$clone/bindings/python" && maturin sdist --out "$scratch/$way")
        try_python ./*.tar.gz
        ;;
    git) try_python "git+file://$clone#subdirectory=bindings/python" ;;
    r)
        R CMD build "$clone/bindings/r"
        try_r siri_*.tar.gz
        ;;
    cran)
        "$clone/scripts/r_tarball.py"
        try_r siri_*.tar.gz
        grep '^rustc [0-9]' install.log
        grep '^ndarray .*: ' siri/AUTHORS
        ;;
    r-clone) try_r "$clone/bindings/r" ;;
    *)
        echo "there is no way \`$way\`; see the head of this script" >&2
        exit 2
        ;;
    esac
    echo "installed by way of $way: ok"
done
