"""The interface of release 2903437, and objects that it pickled. Never renew the fixtures."""

import functools
import gzip
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import siri_select as siri

FIXTURES = Path(__file__).parent / "fixtures"
RELEASED = json.loads((FIXTURES / "2903437.json").read_text())


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_released_call_means_the_same(name: str) -> None:
    item = functools.reduce(getattr, name.split("."), siri)
    if (released := RELEASED["signatures"][name]) is None:
        return
    assert callable(item)
    now = {
        str(one.replace(annotation=one.empty)) + " by name" * (one.kind == one.KEYWORD_ONLY): one
        for one in inspect.signature(item).parameters.values()
    }
    positional = [text for text in released if not text.endswith(" by name") and "*" not in text]
    assert list(now)[: len(positional)] == positional
    assert set(released) <= set(now)
    added = (one for text, one in now.items() if text not in released)
    assert all(one.default is not one.empty or one.kind == one.VAR_KEYWORD for one in added)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_released_pickles_open_whole() -> None:
    objects = pickle.loads(gzip.decompress((FIXTURES / "2903437.pickle.gz").read_bytes()))
    new = pd.DataFrame(RELEASED["new"])
    for name, answer in RELEASED["answers"].items():
        stored = objects[name]
        found = stored.transform(new) if name == "selector" else stored.predict(new)
        if isinstance(answer[0], str):
            assert list(found) == answer
        else:
            np.testing.assert_allclose(found, answer, rtol=1e-10)
        assert repr(stored)
    selection = objects["selection"]
    assert selection.selected == selection.to_dict()["selected"] == RELEASED["selected"]
    assert list(selection.evidence["variable"]) == RELEASED["selected"]
    assert len(selection.stability) > 0 and "<html" in selection.to_html()
    assert list(objects["classes"].predict_proba(new).columns) == ["ill", "well"]
    assert objects["regressor"].get_params()["method"] == "siri-plus"
