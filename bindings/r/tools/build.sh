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
target=${CARGO_TARGET_DIR:-$workspace/target}
cargo build --release --manifest-path "$workspace/bindings/r/native/Cargo.toml" --target-dir "$target"
cp "$target/${CARGO_BUILD_TARGET:-}/release/libsiri_r.a" .
