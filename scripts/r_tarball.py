#!/usr/bin/env python3
"""Makes the R package's source tarball on CRAN's terms, in the working folder.

It carries every crate, so that it builds offline, and lists their authors in inst/AUTHORS.
"""

import json
import re
import subprocess
import tarfile
import tempfile
import tomllib
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1] / "bindings" / "r"
TEST_SECTIONS = re.compile(
    r"^\[(.*dev-dependencies|\[(test|bench|example)\])\]\n(?:(?!\[).*\n)*", re.MULTILINE
)
# No build reads these folders of a crate, unless its source includes their files.
UNREAD = {"tests", "benches", "examples"}
PLATFORMS = [
    "x86_64-unknown-linux-gnu",
    "aarch64-unknown-linux-gnu",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-gnu",
]


def run(folder: Path, *command: str | Path) -> str:
    """What a command prints."""
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def vendor(workspace: Path, archive: Path) -> str:
    """Packs the crates at the versions of Cargo.lock, and lists those that are built."""
    for manifest in workspace.rglob("Cargo.toml"):
        manifest.write_text(TEST_SECTIONS.sub("", manifest.read_text()))
    targets = [f"--target={platform}" for platform in PLATFORMS]
    tree = run(workspace, "cargo", "tree", "-p", "siri-r", "--prefix=none", *targets)
    built = {"-".join(found) for found in re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE)}
    lines = ["The Rust crates in tools/vendor.tar.xz, which holds their licence texts.", ""]
    with tempfile.TemporaryDirectory() as folder:
        run(workspace, "cargo", "vendor", "--quiet", "--versioned-dirs", folder)
        for crate in sorted(Path(folder).iterdir()):
            trim(crate, is_built=crate.name in built)
            lines += [credit(crate)] if crate.name in built else []
        # The largest dictionary finds what versions of one crate share.
        with tarfile.open(archive, "w:xz", preset=9) as packed:
            packed.add(folder, "vendor")
    return "\n".join(lines) + "\n"


def trim(crate: Path, *, is_built: bool) -> None:
    """Removes what no build reads. Of a crate that is not built, cargo needs only the manifest."""
    listing = crate / ".cargo-checksum.json"
    sums = json.loads(listing.read_text())
    source = b"".join(file.read_bytes() for file in crate.glob("src/**/*.rs"))
    unread = {folder for folder in UNREAD if f"../{folder}/".encode() not in source}
    for name in list(sums["files"]):
        if name.split("/")[0] in unread or not (is_built or name == "Cargo.toml"):
            (crate / name).unlink()
            del sums["files"][name]
    if not is_built:
        (crate / "src").mkdir(exist_ok=True)
        (crate / "src" / "lib.rs").touch()
    listing.write_text(json.dumps(sums))


def credit(crate: Path) -> str:
    """A crate's licence and authors."""
    about = tomllib.loads((crate / "Cargo.toml").read_text(encoding="utf-8"))["package"]
    names = ", ".join(re.sub(r" *<.*>", "", name) for name in about.get("authors", []))
    names = names or f"the contributors to {about.get('repository', about['name'])}"
    return f"{about['name']} {about['version']} ({about.get('license', 'see its files')}): {names}"


def main() -> None:
    """Builds the plain source package, adds the crates, and builds it again."""
    with tempfile.TemporaryDirectory() as folder:
        stage, package = Path(folder), Path(folder) / "siri"
        run(stage, "R", "CMD", "build", PACKAGE)
        run(stage, "tar", "xzf", *stage.glob("siri_*.tar.gz"))
        workspace = package / "tools" / "siri"
        authors = vendor(workspace, package / "tools" / "vendor.tar.xz")
        (package / "inst" / "AUTHORS").write_text(authors, encoding="utf-8")
        with (package / "DESCRIPTION").open("a") as description:
            description.write("Copyright: The authors of the Rust crates are in inst/AUTHORS.\n")
        print(run(Path.cwd(), "R", "CMD", "build", package).strip().splitlines()[-1])


if __name__ == "__main__":
    main()
