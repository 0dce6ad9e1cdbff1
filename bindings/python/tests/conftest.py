import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def command(tmp_path):
    """Runs the `siri` command that the package installs, in an empty folder."""

    def run(*arguments):
        line = [sys.executable, "-m", "siri_select", *map(str, arguments)]
        printed = subprocess.run(
            line, cwd=tmp_path, check=True, capture_output=True, text=True
        ).stdout
        return json.loads(printed) if "--json" in arguments else printed

    return run


@pytest.fixture
def trial():
    """A frame with a category, a flag, a gap, an identifier and a confounder."""
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(240, 4)), columns=["dose", "age", "weight", "height"])
    frame.insert(0, "patient", [f"p{i}" for i in range(240)])
    frame["site"] = pd.Categorical(rng.choice(["north", "east", "south"], 240))
    frame["smoker"] = rng.random(240) < 0.4
    means = frame["site"].map({"north": 0.0, "east": 3.0, "south": -3.0}).astype(float)
    frame["y"] = means + 2 * frame["dose"] + 2 * frame["smoker"] + rng.normal(size=240) / 2
    frame.loc[7, "weight"] = np.nan
    return frame
