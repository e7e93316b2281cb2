import os
import time
from functools import partial

import loky
import pytest

from mapping import cores


def slowly(number):
    time.sleep(0.005)
    return number * number, os.getpid()


def only_in(process, marker, number):
    if os.getpid() != process:
        marker.touch()
        os._exit(1)
    return slowly(number)


def until(is_enough):
    """Numbers until a helper has had its turn, however long it takes to start, and then some."""
    number, left = 0, 50
    while left and number < 20_000:
        yield -number, number
        number, left = number + 1, left - is_enough()


@pytest.fixture(autouse=True)
def soon(monkeypatch):
    monkeypatch.setattr(cores, "_BATCH", 3)
    monkeypatch.setattr(loky, "cpu_count", lambda: 2)
    yield
    loky.get_reusable_executor().shutdown(kill_workers=True)


def test_the_results_come_in_order_from_several_processes():
    processes = set()
    results = cores.spread(slowly, until(lambda: len(processes) > 1))
    for number, (kept, (square, process)) in enumerate(results):
        assert (kept, square) == (-number, number * number)
        processes.add(process)
    assert len(processes) == 2


def test_the_work_of_a_helper_that_dies_is_done_here(tmp_path):
    work = partial(only_in, os.getpid(), marker := tmp_path / "died")
    squares = [square for _, (square, _) in cores.spread(work, until(marker.exists))]
    assert marker.exists() and squares == [number**2 for number in range(len(squares))]


def test_an_error_in_the_work_reaches_the_caller():
    with pytest.raises(ValueError, match="'x'"):
        list(cores.spread(int, enumerate(["1"] * 200 + ["x"])))
