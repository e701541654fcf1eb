"""What a reader or a maintainer waits for, in fresh clones of a release and of the last commit."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks.common import ROOT, table, verdict

RELEASE = "be4474b"
_MAKE = "make", f"PYTHON={sys.executable}"
_BRIEFLY = "--time-limit", "1"
_FIRST_SOLVES = {
    "tests/cases/min-up-window.json": "is closed by its first schedule and bound",
    "data/example-fleet": "needs the whole search",
    "tests/cases/plant/all-rules-4x12.json": "needs the whole search, with plant rules",
}


def loop_book() -> None:
    """`make book` on a fresh clone, with the install"""
    # Otherwise the first clone would fill pip's cache for the second.
    _against_release([*_MAKE, "book"], 0.65, warm_up=[*_MAKE, "install"])


def loop_solve() -> None:
    """The first `ucpd solve` after an install"""
    for fleet, needs in _FIRST_SOLVES.items():
        print(f"`{fleet}` {needs}.\n")
        _against_release([sys.executable, "-m", "ucpd", "solve", fleet, *_BRIEFLY], 0.5, runs=3)


def loop_tests() -> None:
    """`make test`, once installed"""
    _against_release([*_MAKE, "test"], 0.7, prepare=[*_MAKE, "install"])


def _against_release(
    command: Sequence[str],
    target: float,
    *,
    prepare: Sequence[str] = (),
    warm_up: Sequence[str] = (),
    runs: int = 1,
) -> None:
    """Time a command in each clone, after `prepare` there, and after `warm_up` in a third clone.

    The two commits take turns for so many `runs`, and each gets its median.
    """
    known = subprocess.run(["git", "cat-file", "-e", RELEASE], cwd=ROOT, capture_output=True)
    if known.returncode:
        print("Skipped: this needs a clone with its history.\n")
        return
    if warm_up:
        _seconds(RELEASE, warm_up, ())
    turns = [_seconds(commit, command, prepare) for commit in (RELEASE, "HEAD") * runs]
    then, now = median(turns[0::2]), median(turns[1::2])
    table([f"{RELEASE} (s)", "Now (s)"], [[f"{then:.0f}", f"{now:.0f}"]])
    verdict(now <= target * then, f"{target} times the release's time", f"{now / then:.2f} times")


def _seconds(commit: str, command: Sequence[str], prepare: Sequence[str]) -> float:
    unset = "NUMBA_CACHE_DIR", "PYTHONPATH", "UCPD_PGLIB"
    settings = {name: value for name, value in os.environ.items() if name not in unset}
    with tempfile.TemporaryDirectory() as folder:

        def run(*words: str | Path) -> None:
            done = subprocess.run(words, cwd=folder, env=settings, capture_output=True, text=True)
            if done.returncode:
                raise RuntimeError(f"{commit}: {words} failed:\n{done.stdout}{done.stderr}")

        run("git", "clone", ROOT, ".")
        run("git", "checkout", commit)
        if prepare:
            run(*prepare)
        began = time.perf_counter()
        run(*command)
        return time.perf_counter() - began
