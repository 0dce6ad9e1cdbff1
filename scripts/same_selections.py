"""Counts, for each setting of a results folder, the replicates in which all methods select the same.

python3 scripts/same_selections.py runs/plus-exact
"""

import json
import sys
from collections import defaultdict
from pathlib import Path


def main(folder: Path) -> None:
    found: dict[str, dict[int, set[frozenset[int]]]] = defaultdict(lambda: defaultdict(set))
    for line in (folder / "replicates.jsonl").read_text("utf-8").splitlines():
        record = json.loads(line)
        found[record["setting"]][record["replicate"]].add(frozenset(record["selected"]))
    print("setting,same,replicates")
    for setting, replicates in found.items():
        same = sum(len(selections) == 1 for selections in replicates.values())
        print(f"{setting},{same},{len(replicates)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
