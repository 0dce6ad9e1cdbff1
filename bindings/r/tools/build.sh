#!/bin/sh
# Builds libsiri_r.a in src/. A clone has the workspace two folders up; a source package carries
# its own, which `R CMD build` fills by following the links in tools/siri.
# SIRI_R_LIBRARY names a library that is built already.
set -eu
[ -z "${SIRI_R_LIBRARY:-}" ] || exec cp "$SIRI_R_LIBRARY" libsiri_r.a
workspace=../../..
[ -f "$workspace/bindings/r/native/Cargo.toml" ] || workspace=../tools/siri
PATH="$PATH:$HOME/.cargo/bin"
if ! command -v cargo >/dev/null; then
    echo "siri needs Rust 1.95 or later to install, and cargo is not on the path" >&2
    exit 1
fi
rustc --version
cargo --version
target=${CARGO_TARGET_DIR:-$workspace/target}
# CRAN's terms, for the package that scripts/r_tarball.py makes: no network, two jobs, and
# nothing written outside the build or left behind.
if [ -f ../tools/vendor.tar.xz ]; then
    export CARGO_HOME="$PWD/cargo-home" CARGO_NET_OFFLINE=true CARGO_BUILD_JOBS=2
    target=$CARGO_HOME/target
    trap 'rm -rf "$CARGO_HOME"' EXIT
    mkdir -p "$CARGO_HOME"
    xz -dc ../tools/vendor.tar.xz | (cd cargo-home && tar xf -)
    printf '%s\n' '[source.crates-io]' 'replace-with = "vendored"' \
        '[source.vendored]' 'directory = "cargo-home/vendor"' >cargo-home/config.toml
fi
cargo build --release --manifest-path "$workspace/bindings/r/native/Cargo.toml" --target-dir "$target"
cp "$target/${CARGO_BUILD_TARGET:-}/release/libsiri_r.a" .
