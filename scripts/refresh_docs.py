"""Renews the figures, the command output and the pictures in the pages.

    python3 scripts/refresh_docs.py target/release/siri            rewrite them
    python3 scripts/refresh_docs.py target/release/siri --check    fail if any is stale

A figure stands between `<!--= SOURCE; ... -->` and `<!--/-->`. Its sources are in `figure`.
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
from fnmatch import fnmatchcase
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FIGURE = re.compile(r"(<!--= (.*?) -->).*?(<!--/-->)")
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PANEL_WIDTH, PANEL_HEIGHT, CAPTION_HEIGHT = 330, 250, 24


def cells(folder: str, methods: str, settings: str) -> list[dict[str, str]]:
    """The rows of a summary whose labels match some of these patterns, with commas between them."""

    def matches(label: str, patterns: str) -> bool:
        return any(fnmatchcase(label, pattern) for pattern in patterns.split(","))

    with open(ROOT / "results" / folder / "summary.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if matches(row["method"], methods)]
    return [row for row in rows if matches(row["setting"], settings)]


def figure(source: str) -> str:
    match source.split("; "):
        case ["sum" | "max" as kind, folder, methods, settings, metric, form]:
            rows = cells(folder, methods, settings)
            means = [float(row["mean"]) for row in rows if row["metric"] == metric]
            if means:
                return format(sum(means) if kind == "sum" else max(means), form)
        case ["count", folder, methods, settings, verdict]:
            verdicts = [row["verdict"] for row in cells(folder, methods, settings)]
            return str(sum(fnmatchcase(own, verdict) for own in verdicts))
        case ["share", name]:
            with open(ROOT / "results" / name, encoding="utf-8") as file:
                counts = [(int(row[1]), int(row[2])) for row in list(csv.reader(file))[1:]]
            return format(sum(own[0] for own in counts) / sum(own[1] for own in counts), ".1%")
        case ["time" | "ratio" as kind, work, beside]:
            for line in (ROOT / "results/performance/README.md").read_text("utf-8").split("\n"):
                row = line.replace("`", "").split(" | ")
                if row[0] == f"| {work}" and beside in row[1]:
                    return row[2].split(", ")[0] if kind == "time" else row[3]
    sys.exit(f"there is no figure `{source}`")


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
        page = FIGURE.sub(lambda own: own[1] + figure(own[2]) + own[3], path.read_text("utf-8"))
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
