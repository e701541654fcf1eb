"""The search from start to end: a first schedule, the bounds, improvement, and perhaps a proof."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ucpd.model.clock import Clock
from ucpd.model.errors import ContradictionError
from ucpd.model.instance import HARD, Instance, Penalties
from ucpd.model.magnitudes import mixed_magnitudes
from ucpd.model.result import Result, Status, highest, relative_gap
from ucpd.model.schedule import check_schedule, schedule_cost
from ucpd.paper import colgen
from ucpd.paper.direct import solve_directly
from ucpd.paper.plans import Plans, ruled
from ucpd.paper.prices import lost_opportunity, prices_per_mwh
from ucpd.paper.request import Request
from ucpd.paper.solver import choose_solver, solver_label
from ucpd.search import exact, periods
from ucpd.search.heuristic.compiling import compile_kernels
from ucpd.search.heuristic.moves import Candidate, judged, make_context
from ucpd.search.heuristic.population import Population

Progress = Callable[[float, float | None], object]

_CLOSED = 1e-6
"""A gap this small is a proof of optimality: column generation is no more exact."""
_EXACT = 1e-9
"""The exact search looks for schedules that are cheaper by more than this share."""
_SMALL, _DECIDABLE = 660, 50_000
"""Sizes in states, which are the points of all units times the periods. Up to the first, one thread
is enough. Up to the second, the compact ILP is asked for a schedule when the walks find none."""
_STATES_A_SECOND = 200
"""Nor is it asked about more than this for each second left: HiGHS would still be presolving."""
_PATIENCE = 2_000
"""Moves without gain that end a search which has no time limit."""
_LEAST_A_STATE = 4e-5
"""With less time than this for each state, the period bound gains little and is skipped."""
_CLOSING_SECONDS = 3e-6
"""Kept back for each unit and period, to check and price the schedule."""


class _Round(NamedTuple):
    """An attempt at a proof. Each part gets at most its share of the time that is then left."""

    improvement: float
    patience: int
    """The improvement also ends after so many moves without gain, or fewer on a small fleet."""
    ascent: float
    ascent_a_state: float
    """The ascent also ends after so many seconds for each state."""
    exact: float


_ROUNDS = _Round(0.15, 100, 0.15, 4e-4, 0.2), _Round(0.15, 200, 0.4, 2e-3, 0.9)
"""A short round proves most small fleets, and shows whether the exact search helps at all."""
_WORTHWHILE, _ASCENT_ALONE = 0.2, 0.6
"""Unless the exact search closed the first share of the gap, the next ascent gets the second share
of the time, and the search none."""


@dataclass
class _Record:
    """The best schedule so far, and the history of the improvements."""

    instance: Instance
    clock: Clock
    penalties: Penalties
    progress: Progress | None = None
    bound: float | None = None
    """The highest that is proved, in any way."""
    cost: float = math.inf
    schedule: dict[str, list[int]] | None = None
    incumbents: list[tuple[float, float]] = field(default_factory=list)

    def offer(self, candidate: Candidate) -> None:
        if not candidate.missing and candidate.cost + 1e-12 * abs(candidate.cost) < self.cost:
            names = (unit.name for unit in self.instance.units)
            self.cost = candidate.cost
            self.schedule = dict(zip(names, candidate.plans.tolist(), strict=True))
            self.incumbents.append((self.clock.elapsed, self.cost))
            self.report()

    def admit(self, population: Population, plans: Plans) -> None:
        """Take a schedule from elsewhere, if the checker accepts it."""
        names = (unit.name for unit in self.instance.units)
        schedule = dict(zip(names, plans.tolist(), strict=True))
        if not check_schedule(self.instance, schedule, self.penalties):
            candidate = judged(population.context, plans)._replace(missing=0.0)
            population.admit(candidate)
            self.offer(candidate)

    def prove(self, bound: float | None) -> None:
        self.bound = highest(self.bound, bound)
        self.report()

    def report(self) -> None:
        if self.progress and self.schedule:
            self.progress(self.cost, self.bound)

    def within(self, gap: float) -> bool:
        """Whether the schedule is certified to `gap`. Any schedule will do for an infinite one."""
        bound = -math.inf if self.bound is None else self.bound
        return bool(self.schedule) and relative_gap(self.cost, bound) <= gap

    def improve(
        self, population: Population, clock: Clock, gap: float, patience: float, threads: bool
    ) -> None:
        """Evolve until `gap` is reached, or `patience` moves in a row gain nothing."""
        idle, rank = 0, (math.inf, math.inf)
        if self.within(gap):
            return
        with closing(population.evolve(clock, threads=threads)) as leaders:
            for leader in leaders:
                self.offer(leader)
                idle, rank = (0, leader.rank) if leader.rank < rank else (idle + 1, rank)
                if self.within(gap) or idle >= patience:
                    return


def first_schedule(
    instance: Instance, *, penalties: Penalties = HARD, clock: Clock, seed: int = 0
) -> dict[str, list[int]] | None:
    """The first feasible schedule that walks from merit-order prices meet. No LP is solved.

    `None` proves nothing: the clock ran out, or the walks stopped gaining.
    """
    record, population = (
        _Record(instance, clock, penalties),
        Population(make_context(instance, penalties), seed),
    )
    record.improve(population, clock, gap=math.inf, patience=50, threads=False)
    return _checked(instance, record.schedule, penalties)


def search_schedule(
    instance: Instance,
    *,
    solver: str = "auto",
    penalties: Penalties = HARD,
    clock: Clock,
    seed: int = 0,
    gap: float = 0.0,
    progress: Progress | None = None,
) -> Result:
    """`best_schedule`, with the fields of its request as arguments."""
    request = Request(
        instance=instance, method="heuristic", clock=clock, solver=solver, penalties=penalties
    )
    return best_schedule(replace(request, seed=seed, gap=gap, progress=progress))


def best_schedule(request: Request) -> Result:
    """A checked schedule, the Dantzig-Wolfe bound, and the prices that give that bound.

    It shares its time with the period bound and the exact search, which give `best_bound`. It ends
    with the clock, at a certified `gap`, or with a proof. The moves depend on `seed`, and not on
    the machine's cores. `progress` gets the cost and the best bound as they improve.
    """
    instance, solver, penalties = request.instance, request.solver, request.penalties
    clock, seed, gap = request.clock, request.seed, request.gap
    choose_solver(solver)
    context = make_context(instance, penalties)
    record = _Record(instance, clock, penalties, request.progress)
    states = instance.periods * sum(len(unit.points) for unit in instance.units)
    closing_seconds = 0.02 + _CLOSING_SECONDS * instance.periods * len(instance.units)
    usable = clock.within(max(clock.left - closing_seconds, clock.left / 2))

    # A rough schedule comes before the bound, so that an early stop has something to return.
    rough = Population(context, seed)
    with closing(rough.evolve(usable.within(0.85 * usable.left), threads=False)) as leaders:
        for leader in islice(leaders, 3):
            record.offer(leader)
            if record.schedule:
                break
    share = usable.within(0.7 * usable.left)
    run = colgen.column_generation(instance, solver=solver, penalties=penalties, clock=share)
    if run.status == "infeasible":
        return _result(record, penalties, run, "infeasible", run.message)
    record.prove(run.lower_bound)

    duals = context.duals if run.duals is None else run.duals
    population = Population(replace(context, duals=duals), seed, rough.members)
    target, threads = max(gap, _CLOSED), states > _SMALL
    if not (record.within(target) or usable.expired):
        with clock.paused():
            compile_kernels(ruled(context.problem.fleet) is not None)
    if not record.schedule:
        record.improve(population, usable, math.inf, min(10 + states // 10, 200), threads)
    affordable = min(_DECIDABLE, max(_SMALL, _STATES_A_SECOND * usable.left))
    if not record.schedule and states <= affordable and not usable.expired:
        # Any schedule will do, since the walks improve it faster.
        share = usable.within(0.7 * usable.left)
        asked = solve_directly(replace(request, method="compact-ilp", clock=share, gap=1.0))
        run = replace(run, solver=solver_label([run.solver, asked.solver]))
        if asked.status == "infeasible":
            return _result(record, penalties, run, "infeasible", asked.message)
        record.prove(asked.lower_bound)
        if asked.schedule is not None:
            record.admit(population, np.array(list(asked.schedule.values()), dtype=np.int8))
    if not record.schedule:
        record.improve(population, usable, math.inf, _PATIENCE, threads)
    if record.schedule:
        _try_to_prove(record, population, usable, gap, states)
    patience = math.inf if math.isfinite(clock.budget) else _PATIENCE
    record.improve(population, usable, target, patience, threads)
    return _result(record, penalties, run, *_ending(record, usable, gap))


def _try_to_prove(
    record: _Record, population: Population, clock: Clock, gap: float, states: int
) -> None:
    """In each round, improve the schedule, raise the period bound, and run the exact search."""
    problem, duals = population.context.problem, population.context.duals
    target, ascent = max(gap, _CLOSED), None
    searching = not mixed_magnitudes(record.instance, record.penalties, record.cost)
    for one in _ROUNDS:
        share, patience = clock.within(one.improvement * clock.left), 5 + states // 50
        record.improve(population, share, target, min(patience, one.patience), states > _SMALL)
        seconds = (one.ascent if searching else _ASCENT_ALONE) * clock.left
        seconds = min(seconds, 0.02 + one.ascent_a_state * states)
        if record.within(target) or seconds < _LEAST_A_STATE * states:
            continue
        enough, share = record.cost - target * abs(record.cost), clock.within(seconds)
        ascent = periods.period_bound(
            problem, duals, share, enough=enough, progress=record.prove, start=ascent
        )
        if ascent is None or record.within(target) or not searching:
            continue
        cutoff = record.cost - max(0.999 * gap, _EXACT) * abs(record.cost)
        share = clock.within(one.exact * clock.left)
        outcome = exact.close_gap(
            problem, ascent, cutoff, share, progress=lambda found: record.prove(found.bound)
        )
        if outcome.plans is not None:
            record.admit(population, outcome.plans)
        searching = outcome.bound - ascent.value >= _WORTHWHILE * (cutoff - ascent.value)


def _ending(record: _Record, clock: Clock, gap: float) -> tuple[Status, str]:
    """The status and the message at the end of the search."""
    if record.within(_CLOSED):
        return "optimal", ""
    if record.within(gap):
        return "feasible", "Stopped at the gap asked for."
    why = clock.reason if clock.expired else f"Stopped after {_PATIENCE:,} moves without gain."
    if record.schedule:
        return "feasible", why
    return "time_limit", f"{why} No schedule was found, which does not prove that none exists."


def _result(
    record: _Record, penalties: Penalties, run: colgen.Run, status: Status, message: str
) -> Result:
    instance, duals = record.instance, None if status == "infeasible" else run.duals
    schedule = _checked(instance, record.schedule, penalties)
    if schedule and status == "infeasible":
        raise ContradictionError("an instance that was proved infeasible has a checked schedule")
    if duals is not None and run.status == "time_limit":
        message += " Column generation was cut short: the bound is valid, the prices approximate."
    if run.status == "feasible":
        message += f" {run.message}"
    cost = schedule_cost(instance, schedule, penalties) if schedule else None
    bound = None if duals is None else run.lower_bound
    lost = lost_opportunity(instance, schedule, duals) if schedule and duals is not None else None
    return Result(
        method="heuristic",
        status=status,
        solver=run.solver,
        seconds=record.clock.elapsed,
        # Where they meet, rounding can leave the bound above the cost.
        lower_bound=bound if bound is None or cost is None else min(bound, cost),
        cost=cost,
        schedule=schedule,
        message=message.strip(),
        penalties=penalties,
        prices=None if duals is None else prices_per_mwh(instance, duals),
        lost_opportunity=lost,
        incumbents=tuple(record.incumbents),
        best_bound=None if status == "infeasible" else record.bound,
    )


def _checked(
    instance: Instance, schedule: dict[str, list[int]] | None, penalties: Penalties
) -> dict[str, list[int]] | None:
    if schedule and (faults := check_schedule(instance, schedule, penalties)):
        raise ContradictionError(f"the heuristic's schedule fails the checker: {faults[0]}")
    return schedule
