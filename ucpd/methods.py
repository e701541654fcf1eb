"""`solve`: one entry to every method. A method's code loads only when it is asked for.

May import: `model`, `paper`, `search`.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Literal

from ucpd.model.clock import Clock
from ucpd.model.errors import InputError
from ucpd.model.instance import HARD, Instance, Penalties
from ucpd.model.outcome import completed
from ucpd.model.result import Result, highest, interrupted, proved_bound
from ucpd.model.schedule import Schedule, check_schedule
from ucpd.paper.bound import dantzig_wolfe_bound
from ucpd.paper.colgen import FAST, Options, compile_kernels
from ucpd.paper.colgen.run import smallest_instance
from ucpd.paper.direct import solve_directly
from ucpd.paper.plans import NoPlanError, fleet_arrays
from ucpd.paper.plans.rules import is_plain
from ucpd.paper.request import Request
from ucpd.paper.solver import choose_solver, returning_token, solver_label

Method = Callable[[Request], Result]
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
    work: float | None = None,
) -> Result:
    """Bound or schedule a fleet. Ctrl-C ends the search and returns the best so far.

    `heuristic` and `compact-ilp` give a checked schedule, and stop once it is within the share
    `gap` of the bound; `cg` (run with `options`) and `flow-lp` give the Dantzig-Wolfe bound, and
    `compact-lp` the paper's compact bound. `period-bound` raises Dantzig-Wolfe's for as long as it
    may. `cg` and `compact-ilp` can `start` from a schedule, or from the heuristic's, which gets a
    quarter of the time at most. `progress` gets the upper and the lower bound as `heuristic`, `cg`
    or `period-bound` moves them. Compilation does not count as time.

    `work` limits the counted work, of which one unit is roughly a second. Unless a `time_limit`
    ends it first, the result is then the same on any number of cores and under any load.
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: choose one of {', '.join(METHODS)}")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit}")
    if work is not None and not 0 < work < math.inf:
        raise InputError(f"the limit on work must be a finite number above 0, not {work}")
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
    rules = not all(map(is_plain, instance.units))
    try:
        run = _prepared(method, rules)
        if start == "heuristic":
            from ucpd.search import heuristic

            heuristic.compile_kernels(rules)
            run, start = _from_heuristic, None
    except KeyboardInterrupt:
        if Clock.raises:
            raise
        return completed(instance, interrupted(method, penalties))

    endless = method in ("heuristic", "period-bound") and work is None
    seconds = time_limit or (HEURISTIC_SECONDS if endless else math.inf)
    request = Request(
        instance=instance,
        method=method,
        clock=Clock(seconds, work=work or math.inf),
        solver=solver,
        penalties=penalties,
        gap=gap,
        seed=seed,
        options=options,
        start=start,
        progress=progress,
    )
    with request.clock.catching_ctrl_c(), returning_token():
        choose_solver(solver)
        result = _unit_without_plan(request) or run(request)
    return completed(instance, replace(result, work=request.clock.worked))


def _prepared(method: str, rules: bool) -> Method:
    """Import a method and compile its kernels, with or without those for plant `rules`."""
    if method == "cg" or (rules and method != "heuristic"):
        compile_kernels(rules)
    if method == "heuristic":
        from ucpd.search.heuristic import compiling, search

        compiling.compile_first_stage(rules)  # The search compiles the rest when it needs it.
        return search.best_schedule
    if method == "period-bound":
        from ucpd.search import periods
        from ucpd.search.periods.method import raised_bound

        compile_kernels(rules)
        periods.compile_kernels(rules)
        return raised_bound
    if method == "flow-lp":
        from ucpd.paper.formulations.flow import flow_unit

        flow_unit(smallest_instance(False).units[0], 1)
    return dantzig_wolfe_bound if method == "cg" else solve_directly


def _unit_without_plan(request: Request) -> Result | None:
    """The result `infeasible`, if the plant rules of some unit leave it no plan."""
    instance = request.instance
    try:
        if ruled := [unit for unit in instance.units if not is_plain(unit)]:
            fleet_arrays(ruled, instance.periods, minutes=instance.period_minutes)
    except NoPlanError as error:
        nothing = interrupted(request.method, request.penalties)
        seconds = request.clock.elapsed
        return replace(nothing, status="infeasible", seconds=seconds, message=str(error))
    return None


def _from_heuristic(request: Request) -> Result:
    """Run `cg` or `compact-ilp` from a schedule that the heuristic finds in part of the time."""
    from ucpd.search.heuristic.search import best_schedule, first_schedule

    brief = request.clock.within(min(HEURISTIC_SECONDS, request.clock.budget / 4))
    if request.method == "cg":
        start = first_schedule(request.instance, penalties=request.penalties, clock=brief)
        return dantzig_wolfe_bound(replace(request, start=start))
    found = best_schedule(replace(request, clock=brief))
    result = solve_directly(replace(request, start=found.schedule))
    bound = highest(found.lower_bound, result.lower_bound)
    return replace(
        result,
        lower_bound=None if result.status == "infeasible" else bound,
        best_bound=proved_bound(found),
        solver=solver_label([found.solver, result.solver]),
        incumbents=found.incumbents + result.incumbents,
    )
