"""`solve`: one entry to every method."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Literal

from ucpd import heuristic, periods
from ucpd.clock import Clock
from ucpd.colgen import FAST, Iteration, Options, column_generation, compile_kernels
from ucpd.colgen.lagrangian import make_problem
from ucpd.colgen.run import smallest_instance
from ucpd.direct import solve_directly
from ucpd.errors import InputError
from ucpd.formulations import flow_unit
from ucpd.instance import HARD, Instance, Penalties
from ucpd.outcome import completed
from ucpd.plans import NoPlanError, fleet_arrays
from ucpd.plans.rules import is_plain
from ucpd.prices import prices_per_mwh
from ucpd.result import Result, highest, interrupted, proved_bound
from ucpd.schedule import Schedule, check_schedule
from ucpd.solver import choose_solver, returning_token, solver_label

Progress = Callable[[float | None, float | None], object]

METHODS = ("heuristic", "cg", "compact-lp", "compact-ilp", "flow-lp", "period-bound")

HEURISTIC_SECONDS = 30.0
"""The limit of `heuristic` and `period-bound` when none is given. The others run to the end."""


def solve(
    instance: Instance,
    method: str = "heuristic",
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int = 0,
    penalties: Penalties = HARD,
    options: Options = FAST,
    start: Schedule | Literal["heuristic"] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Bound or schedule a fleet. Ctrl-C ends the search and returns the best so far.

    `heuristic` and `compact-ilp` give a checked schedule, and stop once it is within the share
    `gap` of the bound; `cg` (run with `options`) and `flow-lp` give the Dantzig-Wolfe bound, and
    `compact-lp` the paper's compact bound. `period-bound` raises Dantzig-Wolfe's for as long as it
    may. `cg` and `compact-ilp` can `start` from a schedule, or from the heuristic's, which gets a
    quarter of the time at most. `progress` gets the upper and the lower bound as `heuristic`, `cg`
    or `period-bound` moves them. Compilation does not count as time.
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: choose one of {', '.join(METHODS)}")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit}")
    if not 0 <= gap < 1:
        raise InputError(f"the gap is a share from 0 to below 1 (0.01 for 1%), not {gap}")
    if seed < 0:
        raise InputError(f"the seed must be at least 0, not {seed}")
    if options != FAST and method != "cg":
        raise InputError(f"the options of column generation apply to method 'cg', not {method!r}")
    if start is not None and method not in ("cg", "compact-ilp"):
        raise InputError(f"a start applies to methods 'cg' and 'compact-ilp', not {method!r}")
    if isinstance(start, str) and start != "heuristic":
        raise InputError(f"the start is 'heuristic' or a schedule, not {start!r}")
    if isinstance(start, Mapping) and (faults := check_schedule(instance, start, penalties)):
        raise InputError(f"the starting schedule breaks a rule: {faults[0]}")
    result = _run(
        instance, method, solver, time_limit, gap, seed, penalties, options, start, progress
    )
    return completed(instance, result)


def _run(
    instance: Instance,
    method: str,
    solver: str,
    time_limit: float | None,
    gap: float,
    seed: int,
    penalties: Penalties,
    options: Options,
    start: Schedule | Literal["heuristic"] | None,
    progress: Progress | None,
) -> Result:
    ruled = [unit for unit in instance.units if not is_plain(unit)]
    try:
        if method in ("cg", "period-bound") or ruled:
            compile_kernels(bool(ruled))
        if method == "period-bound":
            periods.compile_kernels(bool(ruled))
        if method == "flow-lp":
            flow_unit(smallest_instance(False).units[0], 1)
        if method == "heuristic" or start == "heuristic":
            heuristic.compile_kernels(bool(ruled))
    except KeyboardInterrupt:
        if Clock.raises:
            raise
        return interrupted(method, penalties)

    endless = method in ("heuristic", "period-bound")
    clock = Clock(time_limit or (HEURISTIC_SECONDS if endless else math.inf))
    search = partial(
        heuristic.search_schedule,
        instance,
        solver=solver,
        penalties=penalties,
        seed=seed,
        gap=gap,
        progress=progress,
    )
    with clock.catching_ctrl_c(), returning_token():
        choose_solver(solver)
        if ruled:
            try:
                fleet_arrays(ruled, instance.periods, minutes=instance.period_minutes)
            except NoPlanError as error:
                ended = replace(interrupted(method, penalties), seconds=clock.elapsed)
                return replace(ended, status="infeasible", message=str(error))
        if method == "heuristic":
            return search(clock=clock)
        if method == "period-bound":
            return _period_bound(instance, solver, penalties, clock, progress)
        if method == "cg":
            if isinstance(start, str):
                brief = clock.within(min(HEURISTIC_SECONDS, clock.limit / 4))
                start = heuristic.first_schedule(instance, penalties=penalties, clock=brief)
            options = options if start is None else replace(options, start=start)
            return _bound(instance, options, solver, penalties, clock, progress)
        if not isinstance(start, str):
            return solve_directly(instance, method, solver, penalties, clock, gap, seed, start)
        found = search(clock=clock.within(min(HEURISTIC_SECONDS, clock.limit / 4)))
        result = solve_directly(
            instance, method, solver, penalties, clock, gap, seed, found.schedule
        )
    bound = highest(found.lower_bound, result.lower_bound)
    return replace(
        result,
        lower_bound=None if result.status == "infeasible" else bound,
        best_bound=proved_bound(found),
        solver=solver_label([found.solver, result.solver]),
        incumbents=found.incumbents + result.incumbents,
    )


def _bound(
    instance: Instance,
    options: Options,
    solver: str,
    penalties: Penalties,
    clock: Clock,
    progress: Progress | None,
) -> Result:
    def report(iteration: Iteration) -> None:
        if progress:
            bounds = iteration.master_value, iteration.best_bound
            progress(*(value if math.isfinite(value) else None for value in bounds))

    run = column_generation(
        instance, options, solver=solver, penalties=penalties, clock=clock, progress=report
    )
    duals = run.duals if run.status == "optimal" else None
    return Result(
        method="cg",
        status=run.status,
        solver=run.solver,
        seconds=run.seconds,
        lower_bound=run.lower_bound,
        message=run.message,
        penalties=penalties,
        prices=None if duals is None else prices_per_mwh(instance, duals),
    )


def _period_bound(
    instance: Instance, solver: str, penalties: Penalties, clock: Clock, progress: Progress | None
) -> Result:
    run = column_generation(instance, solver=solver, penalties=penalties, clock=clock)
    bound, status, message = run.lower_bound, run.status, run.message

    def report(value: float) -> None:
        nonlocal bound
        bound = highest(bound, value)
        if progress:
            progress(None, bound)

    if run.duals is not None and status != "time_limit":
        fleet = fleet_arrays(instance.units, instance.periods, minutes=instance.period_minutes)
        problem = make_problem(fleet, instance.demands(), penalties)
        ascent = periods.period_bound(problem, run.duals, clock, progress=report)
        status, message = "time_limit", clock.reason
        if ascent and ascent.finished:
            status, message = "feasible", "The ascent has taken all its steps."
    return Result(
        method="period-bound",
        status=status,
        solver=run.solver,
        seconds=clock.elapsed,
        lower_bound=bound,
        message=message,
        penalties=penalties,
    )
