#!/usr/bin/env bash
# Builds for another system, and runs the result under emulation. For Debian on x86-64.
#
#   scripts/emulate.sh install                  the packages that it needs, as root
#   scripts/emulate.sh aarch64 [TEST ARGUMENTS] ARM Linux, under qemu
#   scripts/emulate.sh windows [TEST ARGUMENTS] Windows, under wine
#
# It checks that `reproduce` and `select` choose the variables that they choose here, and then runs
# `cargo test` with the arguments, or every test. It uses Debian's compiler, which has libraries for both.
set -euo pipefail
cd "$(dirname "$0")/.."

system=${1:?name aarch64, windows or install}
shift
built=$(realpath -m "${CARGO_TARGET_DIR:-target}")
work=$built/emulated
sysroot=$work/$system-sysroot
rustc=/usr/bin/rustc

install() {
    dpkg --add-architecture arm64
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends rustc-web rust-web-src \
        gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user gcc-mingw-w64-x86-64-win32 wine wine64
}

prepare_aarch64() {
    target=aarch64-unknown-linux-gnu instructions=neon program=siri options=()
    linker=aarch64-linux-gnu-gcc runner=/usr/bin/qemu-aarch64
    export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu QEMU_CPU=neoverse-n1
    flags="--sysroot $sysroot/usr"
    # Unpacked, since installing it would bring a second compiler's worth of ARM packages.
    if [[ ! -d $sysroot/usr ]]; then
        (cd "$sysroot" && apt-get download libstd-rust-web-dev:arm64 && dpkg --extract ./*.deb .)
    fi
}

prepare_windows() {
    target=x86_64-pc-windows-gnu instructions=avx program=siri.exe options=(-Zbuild-std)
    linker=x86_64-w64-mingw32-gcc runner=wine
    # Outside the tree, since it links to the root and would trap any tool that follows links.
    export RUSTC_BOOTSTRAP=1 WINEPREFIX=${XDG_CACHE_HOME:-$HOME/.cache}/siri-wine WINEDEBUG=-all
    flags="-L native=$sysroot"
    # Debian has the standard library for Windows as source only, and cargo leaves these two out.
    for object in rsbegin rsend; do
        $rustc --target $target --emit obj -o "$sysroot/$object.o" \
            "/usr/lib/rustlib/src/rust/library/rtstartup/$object.rs"
    done
    flags+=" -C link-arg=-B$sysroot -C link-self-contained=no"
    # Rust seeds its hash tables from a library that wine 8 lacks.
    local libraries=$WINEPREFIX/drive_c/windows/system32
    [[ -d $libraries ]] || { mkdir -p "$WINEPREFIX" && wine wineboot; }
    $linker -shared -o "$libraries/bcryptprimitives.dll" -x c - -ladvapi32 <<'C'
unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) {
    return SystemFunction036(bytes, count);
}
C
}

case $system in
install)
    install
    exit
    ;;
aarch64 | windows) mkdir -p "$sysroot" && "prepare_$system" ;;
*) echo "name aarch64, windows or install" >&2 && exit 2 ;;
esac

cross() {
    local name=${target//-/_}
    name=CARGO_TARGET_${name^^}
    env RUSTC=$rustc CARGO_TARGET_DIR="$work" SIRI_TEST_RUNNER="$runner" "${name}_LINKER=$linker" \
        "${name}_RUNNER=$runner" "${name}_RUSTFLAGS=$flags" \
        cargo test "${options[@]}" --target "$target" "$@"
}

# Prints the variables that each fit selects.
selections() (
    rm -rf "$1" && mkdir -p "$1" && cd "$1" && shift
    "$@" reproduce 2 3 4 5 --replicates 3 --out run >tables.txt
    grep -o '"selected":\[[^]]*\]' run/replicates.jsonl | sort
    "$@" generate 2.3 >data.csv
    for method in siri-plus siri-ae lasso; do
        "$@" select data.csv --response y --method $method --json | tr -d ' \r\n' |
            grep -o '"selected":\[[^]]*\]'
    done
)

cargo test --test cli --no-run
cross --test cli --no-run
selections "$work/native-run" "$built/debug/siri" >"$work/native.txt"
selections "$work/$system-run" "$runner" "$work/$target/debug/$program" >"$work/$system.txt"
grep -q "\"instructions\": *\"$instructions" "$work/$system-run/run/manifest.json"
diff "$work/native.txt" "$work/$system.txt"
echo "The same $(wc -l <"$work/$system.txt") selections, with $instructions instructions."
cross --no-fail-fast "${@:---tests}"
