"""A solve loads only the kernels that it needs, and never on its own clock."""

import os
import signal
import subprocess
import sys
import time

import pytest

from tests.references import CASES, case
from ucpd import Clock, solve
from ucpd.paper.colgen import run
from ucpd.search.heuristic import search


@pytest.fixture
def ctrl_c():
    """A press of Ctrl-C. A test run in the background starts with that signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *_: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


# Every use of a kernel with new types passes through `compile`, whether it is cached or not.
LOADS = """
import sys, ucpd
from ucpd.paper.plans import compiled

def watched(kernel, signature, compile=compiled._Kernel.compile):
    frame, stages = sys._getframe(), []
    while frame := frame.f_back:
        stages += [frame.f_code.co_name] * frame.f_code.co_filename.endswith("compiling.py")
    print(stages[-1] if stages else f"unprepared:{kernel.__name__}")
    return compile(kernel, signature)

compiled._Kernel.compile = watched
for path in sys.argv[1:]:
    ucpd.solve(ucpd.read_instance(path), work=0.5)
    print("solved")
"""


def test_the_second_stage_is_loaded_only_for_an_open_gap_and_nothing_outside_the_stages():
    files = "min-up-window.json", "fleet-4x16.json", "plant/all-rules-4x12.json"
    command = [sys.executable, "-c", LOADS, *(CASES / name for name in files)]
    said = subprocess.check_output(command, text=True)
    closed, opened, with_rules, _ = (set(part.split()) for part in said.split("solved"))
    assert (closed, opened) == ({"compile_first_stage"}, {"compile_kernels"})
    assert with_rules == closed | opened


def test_a_pause_holds_for_every_clock_of_a_solve(monkeypatch):
    whole = Clock(60)
    earlier, now = whole.within(30), time.perf_counter
    with whole.paused():
        monkeypatch.setattr(time, "perf_counter", lambda: now() + 1000)
    later = whole.within(30)
    assert all(0 <= clock.elapsed < 30 for clock in (whole, earlier, later))


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_ctrl_c_in_the_second_stage_ends_it_and_returns_the_first_schedule(monkeypatch, ctrl_c):
    def interrupted(rules):
        ctrl_c()
        pytest.fail("the compilation went on")

    monkeypatch.setattr(search, "compile_kernels", interrupted)
    result = solve(case("fleet-12x96"), work=5)
    assert (result.status, result.message) == ("feasible", "Stopped by Ctrl-C.")
    assert result.lower_bound < result.cost
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_ctrl_c_in_the_first_stage_is_not_swallowed(monkeypatch, ctrl_c):
    monkeypatch.setattr(run, "_start", ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        run.compile_kernels.__wrapped__()
