"""Threads, signals and forks."""

import multiprocessing
import os
import signal
import threading

import pytest
import siri_select as siri

# Far more subsamples than a test could wait for.
ENDLESS = {"stability": 100_000, "n_jobs": 1}


def press_ctrl_c_soon():
    # A background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()


def selected(n_jobs):
    return siri.select(siri.simulate("2.3", p=20, n=300), "y", n_jobs=n_jobs).to_dict()


def test_ctrl_c_ends_a_long_fit_while_other_threads_run():
    data = siri.simulate("2.3", p=200)
    # The timer can fire only because the fit has released the GIL.
    press_ctrl_c_soon()
    with pytest.raises(KeyboardInterrupt):
        siri.select(data, "y", **ENDLESS)


def test_ctrl_c_ends_a_study():
    press_ctrl_c_soon()
    with pytest.raises(KeyboardInterrupt):
        siri.run_study(
            {"scenario": [{"id": "2.3"}], "method": [{"id": "siri-ae"}]}, replicates=10**6
        )


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_selects_the_same_on_other_threads():
    expected = selected(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(selected, [1, 3]).get(timeout=120) == [expected, expected]
