import io

import numpy as np
import pandas as pd
import pytest
import siri_select as siri

STUDY = """
replicates = 4
[[scenario]]
name = "line"
formula = "x2 + 0.1 * eps"
n = 50
p = 5
vary = { rho = [0, 0.5] }
"""


def test_simulate_draws_what_the_command_draws(command, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)
    printed = command("generate", "s.toml", "--setting", "line rho=0.5", "--seed", 3)
    data = siri.simulate(tmp_path / "s.toml", setting="line rho=0.5", seed=3)
    pd.testing.assert_frame_equal(data, pd.read_csv(io.StringIO(printed)), check_exact=True)
    assert data.attrs["relevant"] == ["x2"]


def test_a_closure_is_a_method_and_its_folder_is_the_commands(command, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)

    def top(keep):
        return lambda X, y: np.argsort(-np.abs(X.T @ y))[:keep]

    summary = siri.run_study(tmp_path / "s.toml", {"top 3": top(3)}, out=tmp_path / "out")
    means = summary.pivot(index="setting", columns="metric", values="mean")
    assert (means["fp"].tolist(), means["fn"].tolist()) == ([2, 2], [0, 0])
    assert "top 3" in command("report", "out")
    with pytest.raises(ValueError, match="top 3"):
        siri.run_study(tmp_path / "s.toml", {"top 3": top(2)}, out=tmp_path / "out")


def test_failures_are_warnings_and_faults_in_a_study_are_errors():
    study = {"replicates": 2, "scenario": [{"id": "2.3", "p": 5}]}
    with pytest.warns(siri.SiriWarning, match="ZeroDivisionError"):
        summary = siri.run_study(study, {"broken": lambda X, y: 1 / 0})
    assert set(summary["failed"]) == {2}
    with pytest.raises(ValueError, match="did you mean `replicates`"):
        siri.run_study(study | {"replicats": 2}, {"none": lambda X, y: []})


def test_a_race_and_its_folder_come_back_as_frames(tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)
    methods = {"wide": lambda X, y: [0, 1, 2], "right": lambda X, y: [1]}
    out = tmp_path / "out"
    race = siri.tune(tmp_path / "s.toml", methods, require="fn <= 0.5", replicates=20, out=out)
    assert (race["best"].tolist(), race.attrs["best"]) == ([True, False], "right")
    assert siri.rank(out)["mean"].tolist() == [0, 2]
    scores = siri.report(out, per_replicate=True)
    assert set(scores.query("method == 'wide'")["fp"]) == {2}
    table = siri.report(out, rows=["metric", "rho"], columns="method")
    assert table["wide"].tolist()[:2] == [2, 2]
