"""Evaluate the period bound at given multipliers, on all cores.

The units' copy of the schedule splits into a cheapest plan for each unit, and the periods' copy
into a knapsack for each period. The bound is the sum of them all. See the chapter `gap`.
"""

import math
import os
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise

import numpy as np

from ucpd._released import renamed
from ucpd.model.arrays import Floats, Ints
from ucpd.model.clock import Clock
from ucpd.paper.colgen.lagrangian import Problem
from ucpd.paper.plans import FleetArrays, Plans, bounded_plan, ruled
from ucpd.paper.plans.arrays import BRIEF
from ucpd.paper.plans.compiled import kernel
from ucpd.paper.plans.dynamic import Ruled
from ucpd.search.lattice import Lattice, lattice
from ucpd.search.periods.cover import POWER
from ucpd.search.periods.knapsack import LATEST, make_knapsacks, solve_periods
from ucpd.search.periods.slack import unit_slack

_UNIT_ARCS, _FLEET_ARCS = 300_000, 20_000_000
"""No lattice is kept beyond these numbers of arcs. A unit without one transfers no slack."""
_PERIODS_A_JOB = 24
"""The clock is checked before each job, so a job must be short."""
_LONG_SEARCH = 200_000
"""If a knapsack's search may take more nodes than this, each period is a job of its own."""
_THREADED = 500
"""With fewer multipliers than this, a second thread costs more than it saves."""
_MULTIPLIER_WORK, _ARC_WORK = 4e-7, 3e-7
"""The work of an evaluation for each multiplier, and of building a lattice for each arc."""


class Decomposition:
    """The units' and the periods' subproblems, which keep their solutions between evaluations.

    After `solve`, `plans` is the units' copy of the schedule, `covers[t]` is a lower bound on
    period t's knapsack, and `gaps[t]` is how far that lies above the knapsack's Lagrangian bound.
    """

    def __init__(self, problem: Problem, duals: Floats, pool: Executor, clock: Clock) -> None:
        self._fleet = fleet = problem.fleet._replace(effort=BRIEF)
        self._rounding, self._clock = problem.rounding, clock
        # Where every unit seems free, a knapsack meets its demand exactly and shows no gap.
        self._least_gap = 0.01 * problem.price * problem.megawatts
        self._spans = [slice(*ends) for ends in pairwise(fleet.first)]
        self._owner = np.repeat(np.arange(len(self._spans)), np.diff(fleet.first))
        windows, point = fleet.windows[self._owner].T, np.arange(len(fleet.cost))
        self._costs = np.ascontiguousarray(windows["factor"] * fleet.cost)
        periods, units = len(self._costs), np.arange(len(self._spans))
        self.plans, self._values = fleet.least_energy.copy(), np.empty(len(units))
        self._solve_units(self._costs - duals.T @ fleet.outputs.T, units)
        self.knapsacks = make_knapsacks(problem, duals, self.plans)
        self.covers, self.gaps = np.empty((2, periods))

        # A surplus costs its price on all power, less that on the demand, plus that on a shortage.
        # `_surcharge` is the first of these terms. It is infinite where no plan takes the point.
        self._surcharge = np.outer(-problem.floor[POWER], fleet.outputs[:, POWER])
        self._refund = -problem.floor[POWER] * problem.demand[POWER]
        point -= fleet.first[self._owner]
        possible = (windows["low"] <= point) & (point <= windows["high"])
        self._lattices: dict[int, Lattice] = {}
        arcs_left = _FLEET_ARCS
        for u, span in enumerate(self._spans):
            clock.check()
            unit_lattice = lattice(fleet, u, self.plans[u], 0, periods, min(arcs_left, _UNIT_ARCS))
            if len(unit_lattice.head):
                self._lattices[u] = unit_lattice
                arcs_left -= len(unit_lattice.head)
                possible[:, span] = False
                possible[unit_lattice.period, span.start + unit_lattice.point] = True
        self._surcharge[~possible] = np.inf

        threads = (os.cpu_count() or 1) if self._costs.size > _THREADED else 1
        jobs = threads * math.ceil(periods / (_PERIODS_A_JOB * threads))
        self._period_jobs = [np.arange(k, periods, jobs) for k in range(jobs)]
        self._unit_jobs = [units[k::threads].copy() for k in range(threads)]
        self._work = problem.work.sum() + _MULTIPLIER_WORK * (self._costs.size + 60 * periods + 600)
        clock.charge(_ARC_WORK * (_FLEET_ARCS - arcs_left))
        self._run = pool.map if threads > 1 else map

    @renamed("tolls", "multipliers")
    def solve(self, multipliers: Floats, nodes: int) -> float:
        """Return the bound at these multipliers, less what floating point may have added to it.

        Each knapsack's search may take `nodes` nodes; one that is cut short still gives a bound.
        """
        knapsacks = self.knapsacks
        periods = partial(solve_periods, knapsacks, multipliers + self._surcharge)
        groups = self._period_jobs
        if nodes > _LONG_SEARCH:
            groups = [np.array([t]) for t in range(len(self.covers))]
        jobs = [partial(periods, group, nodes, self.covers, self.gaps) for group in groups]
        tables = self._costs - multipliers
        jobs += [partial(self._solve_units, tables, job) for job in self._unit_jobs]
        list(self._run(self._in_time, jobs))
        self._clock.charge(self._work)
        # The margin for floating point is in proportion to the size of the terms that were summed.
        terms = np.abs(multipliers).sum(axis=1)
        terms += np.abs(knapsacks.prices * knapsacks.demand).sum(axis=1)
        terms += np.abs(knapsacks.ceiling * knapsacks.demand).sum(axis=1) / 1000
        self.covers -= self._refund + 1e-12 * (terms + np.abs(self.covers))
        rounding = self._rounding + 1e-12 * (terms.sum() + np.abs(self._values).sum())
        return float(self.covers.sum() + self._values.sum() - rounding)

    def subgradient(self) -> Floats:
        """Return 1 at the points of the periods' copy, less 1 at those of the units' copy."""
        difference, periods = np.zeros(self._costs.shape), np.arange(len(self._costs))[:, None]
        difference[periods, self._fleet.first[:-1] + self.knapsacks.known[:, LATEST]] = 1
        difference[periods, self._fleet.first[:-1] + self.plans.T] -= 1
        return difference

    @renamed("tolls", "multipliers")
    def transfer_slack(self, multipliers: Floats) -> None:
        """Raise `multipliers` in place by the units' slack, which cannot lower the bound.

        A multiplier rises only until its point's reduced cost is 4 gaps, well out of the core.
        """
        earnings = np.einsum("tk,ik->ti", self.knapsacks.prices, self._fleet.outputs)
        reduced_cost = multipliers + self._surcharge - earnings
        cheapest = np.minimum.reduceat(reduced_cost, self._fleet.first[:-1], axis=1)
        reduced_cost -= cheapest[:, self._owner]
        least = max(float(np.median(self.gaps)), self._least_gap)
        wanted = 4 * np.maximum(self.gaps, least)[:, None] - reduced_cost

        def transfer(units: Ints) -> None:
            for u in self._lattices.keys() & units.tolist():
                span = self._spans[u]
                table = self._costs[:, span] - multipliers[:, span]
                multipliers[:, span] += unit_slack(self._lattices[u], table, wanted[:, span].copy())

        list(self._run(self._in_time, [partial(transfer, job) for job in self._unit_jobs]))

    # The names of these two in earlier releases.
    disagreement = subgradient
    lend = transfer_slack

    def _in_time(self, job: Callable[[], None]) -> None:
        self._clock.check()
        job()

    def _solve_units(self, tables: Floats, units: Ints) -> None:
        _cheapest_plans(self._fleet, tables, units, self._values, self.plans, ruled(self._fleet))


@kernel()
def _cheapest_plans(
    fleet: FleetArrays, tables: Floats, units: Ints, values: Floats, plans: Plans, ruled: Ruled
) -> None:
    """Write the cheapest plan of each of `units` under `tables`, and a bound on its cost."""
    for u in units:
        table = tables[:, fleet.first[u] : fleet.first[u + 1]].copy()
        values[u], _ = bounded_plan(fleet, u, table, plans[u], ruled)
