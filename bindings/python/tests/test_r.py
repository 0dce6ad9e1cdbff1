"""The R package, where R_LIBS has it, against this one and the command."""

import os
import subprocess

import numpy as np
import pytest
import siri_select as siri

SCRIPT = """
library(siri)
data <- read.csv("trial.csv", stringsAsFactors = TRUE)
fit <- siri(y ~ . - patient, data, missing = "median", goal = commandArgs(TRUE), seed = 5)
siri_save(fit, "r.json")
writeLines(fit$selected, "selected.txt")
models <- list(fit, siri_load("python.json"), siri_load("command.json"))
writeBin(unlist(lapply(models, predict, data, missing = "median")), "predicted.bin")
"""


@pytest.mark.skipif("R_LIBS" not in os.environ, reason="needs the R package")
@pytest.mark.filterwarnings("ignore::siri_select.SiriWarning")
@pytest.mark.parametrize("goal", ["needed", "predict"])
def test_all_three_select_and_predict_alike(trial, command, tmp_path, goal):
    # R reads binary fractions exactly, and writes its logicals in capitals.
    numbers = trial.select_dtypes("float").columns
    trial[numbers] = (trial[numbers] * 1024).round() / 1024
    trial.assign(smoker=trial["smoker"].astype(str).str.upper()).to_csv(
        tmp_path / "trial.csv", index=False
    )
    found = siri.select(trial, "y", missing="median", goal=goal, seed=5)
    found.model.save(tmp_path / "python.json")
    options = ["--missing", "median", "--set", f"goal={goal}", "--seed", 5]
    printed = command("select", "trial.csv", *options, "--save", "command.json", "--json")
    (tmp_path / "fit.R").write_text(SCRIPT)
    subprocess.run(["Rscript", "fit.R", goal], cwd=tmp_path, check=True)

    assert (tmp_path / "selected.txt").read_text().split() == found.selected == printed["selected"]
    expected = found.predict(trial, missing="median")
    np.testing.assert_array_equal(np.fromfile(tmp_path / "predicted.bin"), np.tile(expected, 3))
    theirs = siri.Model.load(tmp_path / "r.json")
    np.testing.assert_array_equal(theirs.predict(trial, missing="median"), expected)
    lines = command("predict", "r.json", "trial.csv", "--missing", "median").splitlines()[1:]
    np.testing.assert_array_equal([float(line.split(",")[1]) for line in lines], expected)
