"""The two ways to solve the subproblems (25)-(33): the dynamic programme and the ILP."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np

from ucpd.model.arrays import Floats, Ints
from ucpd.model.clock import Clock, OutOfTimeError
from ucpd.model.instance import Unit
from ucpd.paper.formulations import UnitModel, compact_unit
from ucpd.paper.plans import FleetArrays, Plans, price_fleet, ruled
from ucpd.paper.plans.arrays import THOROUGH, USUAL
from ucpd.paper.solver import Model, Settings

Pricer = Callable[[Floats, Ints], tuple[Floats, Plans]]
"""From duals (3, T) and unit indices to each unit's least priced cost, and a plan that has it."""

_WORK_PER_THREAD = 10_000
"""Unit-periods. On less, waking a thread costs about as much as it saves."""
_ENERGY_GAP, _PATIENCE = 2e-7, 3.0
"""At level prices an energy limit is a subset-sum problem, which no solver closes to 0."""
_SLOWER = 10
"""A unit with plant rules, against a plain one."""


def exact_pricer(fleet: FleetArrays, threads: int | None, by_ilp: Pricer, clock: Clock) -> Pricer:
    """The dynamic programme, then for the few units that need it a longer search, then the ILP."""
    thorough = dynamic_pricer(fleet._replace(effort=THOROUGH), 1, by_ilp)

    def one_by_one(duals: Floats, units: Ints) -> tuple[Floats, Plans]:
        parts = []
        for unit in units[:, None]:
            clock.check()
            parts.append(thorough(duals, unit))
        values, plans = map(np.concatenate, zip(*parts, strict=True))
        return values, plans

    return dynamic_pricer(fleet._replace(effort=USUAL), threads, one_by_one)


def dynamic_pricer(
    fleet: FleetArrays, threads: int | None = None, fallback: Pricer | None = None
) -> Pricer:
    """Price by the dynamic programme: each thread takes its share of the fleet in one call.

    A unit whose limits leave too many states goes to `fallback`. Without one, its value is a
    lower bound that its plan may not attain, which still makes a valid Lagrangian bound.

    The result does not depend on `threads`. They are Python's and not numba's, whose OpenMP pool
    spins on a busy machine and aborts a forked process.
    """
    pool = ThreadPoolExecutor(threads or os.cpu_count())
    some = partial(price_fleet, fleet, ruled=ruled(fleet))
    weight = np.where(fleet.units["plain"], 1, _SLOWER).mean()

    def price(duals: Floats, units: Ints) -> tuple[Floats, Plans]:
        worthwhile = int(weight * len(units) * duals.shape[1] / _WORK_PER_THREAD)
        count = threads or min(worthwhile, os.cpu_count() or 1)
        if count <= 1:
            values, plans, exact = some(duals, units)
        else:
            own, *others = np.array_split(units, count)
            jobs = [pool.submit(some, duals, share) for share in others]
            parts = [some(duals, own), *(job.result() for job in jobs)]
            values, plans, exact = map(np.concatenate, zip(*parts, strict=True))
        if fallback and not exact.all():
            values[~exact], plans[~exact] = fallback(duals, units[~exact])
        return values, plans

    return price


class Subproblem:
    """One unit's model in a solver, to be solved again and again with new duals."""

    def __init__(self, model: UnitModel, solver: str, *, integer: bool, gap: float = 0.0) -> None:
        self.unit_model, self.model = model, Model(model.program, solver)
        # These models are nearly integral: presolve costs more than the search it saves.
        self._settings = Settings(
            integer=integer,
            gap=gap,
            presolve=False,
            tolerance=1e-9,
            incumbents=False,
            feasibility_jump=gap > 0,
        )

    def solve(self, duals: Floats, clock: Clock | None = None) -> tuple[float, Floats]:
        """The optimal value, without σ, and the variables.

        With a `gap`, the value is a lower bound, and the search gets `_PATIENCE` units of work.
        """
        cost = self.unit_model.priced_cost(duals)
        scale = float(np.abs(cost).max()) or 1.0
        self.model.set_cost(cost / scale)
        clock, gap = clock or Clock(), self._settings.gap
        own = clock.apart(_PATIENCE if gap else np.inf)
        solution = self.model.solve(self._settings, own)
        clock.charge(own.worked)
        if solution.values is None or solution.bound is None:
            raise OutOfTimeError
        if solution.status != "optimal" and (clock.expired or not gap):
            raise OutOfTimeError
        values = solution.values.round() if self._settings.integer else solution.values
        return solution.bound * scale if gap else float(cost @ values), values


@contextmanager
def ilp_pricer(
    units: Sequence[Unit],
    solver: str,
    threads: int | None,
    clock: Clock,
    ran: set[str],
    minutes: float | None = None,
) -> Iterator[Pricer]:
    """Price by the compact ILP, as the paper does. The solvers used are added to `ran`."""
    subproblems: dict[int, Subproblem] = {}

    def solve(u: int, duals: Floats) -> tuple[float, list[int], float]:
        clock.check()
        if u not in subproblems:
            model = compact_unit(units[u], duals.shape[1], minutes=minutes)
            gap = 0.0 if units[u].max_energy is None else _ENERGY_GAP
            subproblems[u] = Subproblem(model, solver, integer=True, gap=gap)
        own = clock.apart()
        value, variables = subproblems[u].solve(duals, own)
        ran.add(subproblems[u].model.solver)
        return value, subproblems[u].unit_model.plan(variables), own.worked

    with ExitStack() as stack:
        # A model must stay in the thread that made it, so each unit has its own lane.
        count = threads or os.cpu_count() or 1
        lanes = [stack.enter_context(ThreadPoolExecutor(1)) for _ in range(count)]

        def price(duals: Floats, chosen: Ints) -> tuple[Floats, Plans]:
            jobs = [lanes[u % count].submit(solve, u, duals) for u in chosen.tolist()]
            values, plans, works = zip(*(job.result() for job in jobs), strict=True)
            clock.charge(sum(works))
            return np.array(values), np.array(plans, dtype=np.int8)

        yield price
