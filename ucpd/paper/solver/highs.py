"""A program held in HiGHS.

HiGHS looks at no clock in presolve or in parts of the root node. So a model that may stay there
for long is solved in a child process, which reports as it goes and is killed when time is up.
"""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ucpd.model.arrays import Floats, Ints
from ucpd.model.clock import Clock
from ucpd.model.errors import SolverError
from ucpd.paper.solver import highs_run
from ucpd.paper.solver.highs_run import Report
from ucpd.paper.solver.program import Columns, Program, Settings, Solution

_METHODS = {"choose": "choose", "simplex": "simplex", "primal": "simplex", "interior": "ipm"}
_LONG_SOLVE = 2_000
"""Rows from which an LP polls the clock; on smaller ones the polling costs more than the solve."""
_LARGE_ILP, _LARGE = 2_500, 10_000
"""Columns from which a presolved ILP, and any ILP or presolved LP, gets a child process."""
_STEP_WORK, _INTEGER_FACTOR = 4e-9, 5
"""A simplex iteration's work for each row and column, and how much more it stands for in an ILP."""


class Highs:
    """See `Model` for the methods."""

    name = "highs"

    def __init__(self, program: Program) -> None:
        self._integer = np.flatnonzero(program.integer)
        self._is_integer = False
        matrix = program.matrix.tocsc()
        sides = program.cost, program.upper, program.row_lower, program.row_upper
        self._highs = highs_run.load(*sides, matrix.indptr, matrix.indices, matrix.data)

    def set_cost(self, cost: Floats) -> None:
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def add_columns(self, new: Columns) -> None:
        count = len(new.cost)
        self._highs.addCols(
            *(count, new.cost, np.zeros(count), np.full(count, np.inf)),
            *(len(new.rows), new.starts[:-1], new.rows, new.values),
        )

    def add_rows(self, upper: Floats) -> None:
        self._highs.addRows(len(upper), np.full(len(upper), -np.inf), upper, 0, [], [], [])

    def delete_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), columns)

    def solve(self, settings: Settings, clock: Clock, start: Floats | None) -> Solution:
        highs, integer = self._highs, settings.integer and len(self._integer) > 0
        known: Report = {"status": "time_limit"}
        incumbents = []

        def hear(report: Report) -> None:
            if "objective" in report and "status" not in report:
                incumbents.append((clock.elapsed, report["objective"]))
            known.update(report)

        options = _options(settings, integer, clock)
        step_work = _STEP_WORK * (highs.getNumRow() + highs.getNumCol() + 2_000)
        step_work *= _INTEGER_FACTOR if integer else 1
        most_steps = max(0.0, clock.work - clock.worked) / step_work
        # Nothing stops an ILP in its first LP, which takes about an iteration for each row.
        if integer and highs.getNumRow() > max(_LONG_SOLVE, _INTEGER_FACTOR * most_steps):
            clock.charge(most_steps * step_work)
            return Solution("time_limit")
        iterations = 2**31 - 1 if integer else int(min(most_steps, 2**31 - 1))
        options["simplex_iteration_limit"] = iterations
        options["ipm_iteration_limit"] = iterations // highs_run.STEPS_AN_IPM
        large = _LARGE_ILP if integer and settings.presolve else _LARGE
        if (integer or settings.presolve) and highs.getNumCol() > large:
            whole = self._integer if integer else self._integer[:0]
            _run_apart((self._arrays(), whole, options, start, most_steps), hear, clock)
        else:
            if integer != self._is_integer:
                kinds = np.full(len(self._integer), integer, dtype=np.uint8)
                highs.changeColsIntegrality(len(kinds), self._integer, kinds)
                self._is_integer = integer
            if not integer:  # The LP timer runs on over all solves of one model.
                options["time_limit"] += highs.getRunTime()
            polls = integer or highs.getNumRow() > _LONG_SOLVE
            expired = (lambda: clock.expired) if polls else None
            hear(highs_run.run(highs, integer, options, start, most_steps, hear, expired))
        clock.charge(known.pop("steps", 0) * step_work)
        if known["status"] == "infeasible":
            return Solution("infeasible")
        if known["status"] not in ("optimal", "time_limit"):
            raise SolverError(f"HiGHS gave up: {known['status']}")
        return Solution(**known, incumbents=tuple(incumbents))

    def _arrays(self) -> list[Any]:
        """The model as it stands, as the arguments of `highs_run.load`."""
        self._highs.ensureColwise()
        lp = self._highs.getLp()
        sides = lp.col_cost_, lp.col_upper_, lp.row_lower_, lp.row_upper_
        matrix = lp.a_matrix_
        return [np.array(part) for part in (*sides, matrix.start_, matrix.index_, matrix.value_)]


def _options(settings: Settings, integer: bool, clock: Clock) -> dict[str, Any]:
    return {
        "time_limit": clock.remaining,
        "solver": "choose" if integer else _METHODS[settings.algorithm],
        "simplex_strategy": 4 if settings.algorithm == "primal" else 1,
        "presolve": "choose" if settings.presolve else "off",
        "mip_rel_gap": float(settings.gap),
        "mip_abs_gap": 0.0,
        "mip_heuristic_run_feasibility_jump": settings.feasibility_jump,
        "primal_feasibility_tolerance": settings.tolerance,
        "dual_feasibility_tolerance": settings.tolerance,
        "mip_feasibility_tolerance": settings.tolerance,
        "random_seed": settings.seed % 2**31,
    }


def _run_apart(job: object, hear: Callable[[Report], None], clock: Clock) -> None:
    """Pass the child's reports to `hear`, until its last or until the clock expires."""
    command = [sys.executable, "-P", highs_run.__file__]
    pipe, finished = subprocess.PIPE, threading.Event()
    # Its own session keeps a terminal's Ctrl-C from it while it is still starting.
    child: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)

    def talk() -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # The child was killed.
            pickle.dump(job, child.stdin)
            child.stdin.flush()
            while not finished.is_set():
                hear(report := pickle.load(child.stdout))
                if "status" in report:
                    finished.set()

    talker = threading.Thread(target=talk, daemon=True)
    talker.start()
    try:
        while talker.is_alive() and not clock.expired:
            talker.join(0.02)
        talker.join(0.2)  # At its own time limit, HiGHS may have a last word.
    finally:
        child.kill()
        talker.join()
        with suppress(OSError), child:
            pass
    if not finished.is_set() and not clock.expired:
        raise SolverError("HiGHS ended without an answer, perhaps out of memory")
