"""Checks that every method's memory grows in proportion to the data, or that it refuses,
and that the estimate of `--dry-run` and `submit` covers its peak.

Each method is fitted to a tall and a wide table under a cap, and to a tenth of each. Linux only.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

CAP_BYTES = 4_000_000_000
# Ten times the data, and some slack for the allocator.
MOST_GROWTH = 12.0
CLASSIFIERS = {"sis-scad-ld", "shrunken-centroids"}
SIGNAL = "x1 + x2 * x3 + 0.5 * eps"


@dataclass
class Outcome:
    """How one fit ended: `problem` is None if it succeeded."""

    megabytes: float
    estimate: float
    problem: str | None

    @property
    def is_refusal(self) -> bool:
        return any(words in (self.problem or "") for words in ("too large", "at most", "too few"))


def fit(siri: Path, method: str, n: int, p: int) -> Outcome:
    """Runs a study of one fit, in a process of its own."""
    formula = f"{SIGNAL} > 0" if method in CLASSIFIERS else SIGNAL
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(
            f'replicates = 1\nmethod = [{{ id = "{method}" }}]\n'
            f'scenario = [{{ name = "size", formula = "{formula}", n = {n}, p = {p} }}]\n'
        )
        command = [str(siri), "run", "study.toml", "--out", "out", "--threads", "1"]
        plan = subprocess.check_output([*command, "--dry-run"], cwd=folder, text=True)
        size, unit = re.findall(r"Memory\D*([\d.]+) ([MG])B", plan)[0]
        estimate = float(size) * (1000 if unit == "G" else 1)
        child = subprocess.Popen(
            command,
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        problem = f"ended with status {child.returncode}"
        if child.returncode in (0, 1):
            problem = json.loads(Path(folder, "out/replicates.jsonl").read_text()).get("error")
        return Outcome(usage.ru_maxrss * 1024 / 1e6, estimate, problem)


def judge(small: Outcome, large: Outcome) -> tuple[bool, str]:
    """Whether the pair of fits passes, and its cell of the table."""
    for outcome in (small, large):
        if outcome.problem is not None and not outcome.is_refusal:
            return False, f"FAILED: {outcome.problem}"
        if outcome.megabytes > outcome.estimate:
            return False, f"FAILED: {outcome.megabytes:.0f} MB, estimated {outcome.estimate:.0f}"
    if large.is_refusal:
        return True, "refused"
    growth = large.megabytes / small.megabytes
    cell = f"{large.megabytes:.0f} MB of {large.estimate:.0f} estimated, {growth:.1f} times"
    return growth <= MOST_GROWTH, cell if growth <= MOST_GROWTH else f"FAILED: {cell}"


def all_methods(siri: Path) -> list[str]:
    listing = subprocess.run([siri, "methods"], capture_output=True, text=True, check=True).stdout
    return re.findall(r"^([a-z0-9-]+): ", listing, re.MULTILINE)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("siri", type=Path, help="the program, such as target/release/siri")
    parser.add_argument("methods", nargs="*", help="default: all")
    parser.add_argument("--size", type=int, default=200_000, help="the rows of the tall table")
    arguments = parser.parse_args()
    # The fits inherit it.
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    siri, size = arguments.siri.resolve(), arguments.size
    shapes = [((size // 10, 50), (size, 50)), ((200, size // 40), (200, size // 4))]

    print("| Method |", " | ".join(f"{n} by {p}" for _, (n, p) in shapes), "|\n|---|---|---|")
    passed = True
    for method in arguments.methods or all_methods(siri):
        cells = [judge(fit(siri, method, *small), fit(siri, method, *big)) for small, big in shapes]
        passed &= all(passes for passes, _ in cells)
        print(f"| `{method}` |", " | ".join(cell for _, cell in cells), "|", flush=True)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
