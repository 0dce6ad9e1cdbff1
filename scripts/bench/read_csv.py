"""Print the seconds that pandas takes to read a CSV file, not counting its import."""

import argparse
import time
from pathlib import Path

import pandas  # type: ignore[import-untyped, unused-ignore]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="the CSV file to read")
    arguments = parser.parse_args()
    start = time.perf_counter()
    pandas.read_csv(arguments.file)
    print(f"{time.perf_counter() - start:.3f}")


if __name__ == "__main__":
    main()
