"""Renews the figures, the command output and the pictures in the pages.

    python3 scripts/refresh_docs.py target/release/siri            rewrite them
    python3 scripts/refresh_docs.py target/release/siri --check    fail if any is stale

A figure is a number and then a name from figures.toml, as in `44<!--tuned:agrees-->`.
In a `console` block, each line after `$ ` is run, and its standard output put below it. Before
that, each block of the page whose first line is a comment such as `# mine.toml` is saved there.
"""

import argparse
import csv
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES: dict[str, list[str]] = tomllib.loads((ROOT / "scripts/figures.toml").read_text("utf-8"))
FIGURE = re.compile(r"(\d[\d.]*(?:%| ms| s| MB)?)?<!--(\S+?)-->")
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PANEL_WIDTH, PANEL_HEIGHT, CAPTION_HEIGHT = 330, 250, 24


def cells(folder: str, methods: str, settings: str) -> list[dict[str, str]]:
    """The rows of a summary whose labels match some of these patterns, with commas between them."""

    def matches(label: str, patterns: str) -> bool:
        return any(fnmatchcase(label, pattern) for pattern in patterns.split(","))

    with open(ROOT / "results" / folder / "summary.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if matches(row["method"], methods)]
    return [row for row in rows if matches(row["setting"], settings)]


def result(name: str) -> str:
    return (ROOT / "results" / name).read_text("utf-8")


def measured(starts: list[str]) -> list[str]:
    """The work's and the yardstick's amounts, in the last of these rows of the benchmarks."""
    rows = iter(result("performance/README.md").replace("`", "").splitlines())
    found = [next((row for row in rows if row.startswith(f"| {own}")), "") for own in starts]
    return found[-1].split(" | ")[2].split(", ") if found[-1] else []


def figure(source: list[str]) -> str | None:
    match source:
        case ["sum" | "max" as kind, folder, methods, settings, metric, form]:
            rows = cells(folder, methods, settings)
            if means := [float(row["mean"]) for row in rows if row["metric"] == metric]:
                return format(sum(means) if kind == "sum" else max(means), form)
        case ["count", folder, methods, "any" | "agrees" | "better" | "worse" as verdict]:
            if verdicts := [
                row["verdict"] for row in cells(folder, methods, "*") if row["verdict"]
            ]:
                return str(len(verdicts) if verdict == "any" else verdicts.count(verdict))
        case ["share", name]:
            counts = list(csv.reader(result(name).splitlines()))[1:]
            part, whole = (sum(int(row[column]) for row in counts) for column in (1, 2))
            return format(part / whole, ".1%")
        case ["text", name, pattern]:
            if found := re.search(pattern, result(name)):
                return found[1]
        case ["bench", "ours" | "theirs" as side, *starts]:
            if amounts := measured(starts):
                return amounts[side == "theirs"]
    return None


def with_figures(page: str) -> str:
    def renewed(mark: re.Match[str]) -> str:
        name, *words = mark[2].split(":")
        if not mark[1]:
            sys.exit(f"no number stands before `{mark[0]}`")
        value = figure([part.format(*words) for part in SOURCES.get(name, [])])
        if value is None:
            sys.exit(f"figures.toml and results/ give no figure for `{mark[2]}`")
        return f"{value}<!--{mark[2]}-->"

    return FIGURE.sub(renewed, page)


def with_output(page: str, folder: Path) -> str:
    def renewed(block: re.Match[str]) -> str:
        language, text = block.groups()
        if name := re.match(r"# (\S+\.\w+)\n", text):
            (folder / name[1]).write_text(text, "utf-8")
        if language != "console":
            return block[0]
        shown = ""
        for command in re.findall(r"^\$ ((?:.*\\\n)*.*)", text, re.MULTILINE):
            done = subprocess.run(
                ["bash", "-c", command], cwd=folder, capture_output=True, text=True, check=False
            )
            if done.returncode > 1 or "error:" in done.stderr:
                sys.exit(f"`{command}` failed: {done.stderr}")
            shown += f"$ {command}\n{done.stdout}"
        return f"```console\n{shown}```"

    return BLOCK.sub(renewed, page)


def effects_picture(page: str) -> str:
    """The panels of a selection's effects and interactions, three to a row."""
    part = page[page.index("<h2>Each effect") : page.index("<h2>Selection path")]
    panels = re.findall(r"<figcaption>(.*?)</figcaption><svg(.*?</svg>)", part, re.DOTALL)
    height, drawn = PANEL_HEIGHT + CAPTION_HEIGHT, ""
    for place, (caption, rest) in enumerate(panels):
        x, y = PANEL_WIDTH * (place % 3), height * (place // 3) + CAPTION_HEIGHT
        rest = re.sub(r"<title>.*?</title>", "", rest)
        drawn += f'<text x="{x + 46}" y="{y - 4}" font-weight="600">{caption}</text>'
        drawn += f'<svg x="{x}" y="{y}" width="{PANEL_WIDTH}" height="{PANEL_HEIGHT}"{rest}\n'
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" font-family="sans-serif" font-size="13" '
        f'viewBox="0 0 {3 * PANEL_WIDTH} {height * -(-len(panels) // 3)}">'
        f'<rect width="100%" height="100%" fill="#fff"/>\n{drawn}</svg>\n'
    )


def renewed_files() -> dict[Path, str]:
    files = {}
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        page = with_figures(path.read_text("utf-8"))
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            files[path] = with_output(page, folder)
            if path.name == "tutorial.md":
                selection = (folder / "selection.html").read_text("utf-8")
                files[path.with_name("effects.svg")] = effects_picture(selection)
                curve = (folder / "figures/errors-by-n.svg").read_text("utf-8")
                files[path.with_name("errors-by-n.svg")] = curve
    return files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    os.environ["PATH"] = f"{arguments.program.resolve().parent}{os.pathsep}{os.environ['PATH']}"
    for path, text in renewed_files().items():
        if path.exists() and path.read_text("utf-8") == text:
            continue
        if arguments.check:
            sys.exit(f"{path.relative_to(ROOT)} is stale: run scripts/refresh_docs.py")
        path.write_text(text, "utf-8")


if __name__ == "__main__":
    main()
