#!/usr/bin/env bash
# Tests the R and Python packages on the crates that `cargo test` has built, and against each other.
# It needs Linux, R with testthat, and the Python packages of scripts/requirements.txt.
set -euo pipefail
cd "$(dirname "$0")/.."
repository=$PWD
built=$(realpath -m "${CARGO_TARGET_DIR:-target}")/debug
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# With every target, the features are those of the tests, and nothing is compiled twice.
R_INCLUDE_DIR=$(Rscript -e 'cat(R.home("include"))')
export R_INCLUDE_DIR
PYO3_BUILD_EXTENSION_MODULE=1 cargo test --quiet --workspace --exclude siri-python --exclude siri-r --lib waiting
PYO3_BUILD_EXTENSION_MODULE=1 cargo build --quiet --workspace --lib --test siri

cd "$scratch"
# An empty repository, so that the check asks no server for its index.
mkdir -p src/contrib && : >src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch'))" >profile.R
export R_PROFILE_USER=$scratch/profile.R
R CMD build "$repository/bindings/r"
SIRI_R_LIBRARY=$built/libsiri_r.a R CMD check --no-manual siri_*.tar.gz
if grep -q '^Status:.*WARNING' siri.Rcheck/00check.log; then
    exit 1
fi

cp -R "$repository"/bindings/python/{siri_select,tests,pyproject.toml} .
cp "$built/libsiri_python.so" siri_select/_native.abi3.so
PYTHONPATH=$scratch R_LIBS=$scratch/siri.Rcheck python3 -m pytest --quiet --doctest-modules siri_select tests
