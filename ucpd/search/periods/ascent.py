"""Raise the period bound by subgradient steps on the multipliers.

A step raises the multiplier of a point that only the periods' copy takes, and lowers that of a
point that only the units' copy takes. The steps circle the best multipliers, so their running mean
is evaluated too. Every evaluation is a valid bound, and the best is kept. See the chapter `gap`.
"""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

import numpy as np

from ucpd._released import renamed
from ucpd.model.arrays import Floats
from ucpd.model.clock import Clock, OutOfTimeError
from ucpd.model.instance import HARD
from ucpd.paper.colgen.lagrangian import Problem, make_problem
from ucpd.paper.colgen.run import smallest_instance
from ucpd.paper.plans import fleet_arrays
from ucpd.paper.plans.compiled import kernel, leaf
from ucpd.search.periods.decomposition import Decomposition

_FIRST_STEP, _RESUMED_STEP, _LAST_STEP = 0.015, 0.008, 0.0003
"""Steps fall geometrically to the last of these shares of a unit's size times a typical price."""
_PRICE_STEP = 0.3
"""A period's multipliers also move together, as if its prices changed by this share of the step."""
_STEPS_PER_MULTIPLIER, _MOST_STEPS = 8, 30_000
_NODES, _MEAN_NODES = 10_000, 200_000
"""A knapsack's search may take so many nodes in a step, and at the mean of the steps."""
_LONG_ASCENT, _DEEP_NODES = 5.0, 5_000_000
"""An ascent with at least `_LONG_ASCENT` seconds allows `_DEEP_NODES` in place of `_MEAN_NODES`.
Where reserves bind, the shorter search often ends before it has solved the knapsack."""
_FIRST_TRANSFERS, _TRANSFER_EVERY, _MEAN_EVERY = 6, 10, 40
_MOST_GAIN = 200
"""A rule of thumb: the ascent gains less than this many times the sum of the first `gaps`."""


@dataclass(frozen=True)
class PeriodBound:
    """A lower bound on the cost of any schedule, with the multipliers that prove it."""

    value: float
    multipliers: Floats
    """A row is a period and a column a point, with the points 0..N of all units in turn."""
    covers: Floats
    """For each period, the least that any schedule pays there in multipliers and penalties."""
    steps: int
    finished: bool = False
    """Whether the ascent had no step left to take, so that more time would not have helped."""
    prices: Floats | None = None
    """For each period, the prices on its three demands that gave its knapsack's first bound."""

    @property
    def tolls(self) -> Floats:
        """This is the name that `multipliers` had in earlier releases."""
        return self.multipliers


PeriodBound.__init__ = renamed("tolls", "multipliers")(PeriodBound.__init__)  # type: ignore[method-assign]


def period_bound(
    problem: Problem,
    duals: Floats,
    clock: Clock,
    *,
    enough: float = math.inf,
    progress: Callable[[float], object] | None = None,
    start: PeriodBound | None = None,
) -> PeriodBound | None:
    """Return the best bound found, or None if the clock ran out before the first.

    The ascent starts at or above the Lagrangian bound of `duals`, and ends when it has no time or
    step left, or reaches `enough`. It gives up at once if the knapsacks' gaps are far too small to
    reach a finite `enough`. The problem's units must not be merged. Given an earlier result to
    `start` from, it goes on from there with smaller steps.
    """
    fleet, best, finished = problem.fleet, start, False
    multipliers = duals.T @ fleet.outputs.T if start is None else start.multipliers.copy()
    first_step = _FIRST_STEP if start is None else _RESUMED_STEP
    largest = np.maximum.reduceat(fleet.outputs.max(axis=1), fleet.first[:-1])
    size = np.repeat(largest, np.diff(fleet.first))
    moments, price_moments = np.zeros((2, *multipliers.shape)), np.zeros((2, len(multipliers), 3))
    most_steps = min(_MOST_STEPS, 200 + _STEPS_PER_MULTIPLIER * multipliers.size)

    def evaluate(at: Floats, nodes: int, steps: int) -> float:
        """Compute the bound at these multipliers, and return the best bound so far."""
        nonlocal best
        value = decomposition.solve(at, nodes)
        if best is None or value > best.value:
            covers, prices = decomposition.covers.copy(), decomposition.knapsacks.prices.copy()
            best = PeriodBound(value, at.copy(), covers, steps, prices=prices)
        if progress:
            progress(best.value)
        return best.value

    with ThreadPoolExecutor(os.cpu_count()) as pool, suppress(OutOfTimeError):
        decomposition = Decomposition(problem, duals, pool, clock)
        evaluate(multipliers, _NODES, 0)
        for _ in range(_FIRST_TRANSFERS):
            decomposition.transfer_slack(multipliers)
        attainable = evaluate(multipliers, _NODES, 0) + _MOST_GAIN * decomposition.gaps.sum()
        if attainable < enough < math.inf:
            return best
        mean, began, mean_effort = multipliers.copy(), clock.spent, 0.0
        mean_nodes = _DEEP_NODES if _LONG_ASCENT <= clock.left < math.inf else _MEAN_NODES
        for k in count(1):
            # The step shrinks with the share of the time or of the steps used, whichever is more.
            # Time is kept back for a last evaluation of the mean.
            spent = (clock.spent - began) / max(clock.budget - began - 2 * mean_effort, 1e-9)
            done = max(spent, k / most_steps)
            if done >= 1 or k % _MEAN_EVERY == 0:
                before = clock.spent
                evaluate(mean, mean_nodes, k)
                mean_effort = clock.spent - before
            if done >= 1 or (best and best.value >= enough):
                finished = k >= most_steps
                break
            evaluate(multipliers, _NODES, k)
            subgradient = decomposition.subgradient()
            finished = not subgradient.any()  # Copies that agree leave no direction to move in.
            if finished:
                break
            step = problem.price * first_step * (_LAST_STEP / first_step) ** done
            # Not `@`: the threads of BLAS would spin on the cores that the knapsacks need.
            shortfall = np.einsum("ti,ik->tk", subgradient, fleet.outputs) / problem.megawatts
            price_change = step * _PRICE_STEP * _direction(price_moments, shortfall, k, 1e-9)
            multipliers += np.einsum("tk,ik->ti", price_change, fleet.outputs)
            multipliers += step * size * _direction(moments, subgradient, k, 0.01)
            mean += max(0.01, 10 / (k + 10)) * (multipliers - mean)
            if k % _TRANSFER_EVERY == 0:
                decomposition.transfer_slack(multipliers)
    return None if best is None else replace(best, finished=finished)


@cache
def compile_kernels(rules: bool = False) -> None:
    """Compile the kernels, or load them from numba's cache, so that no timed run pays for it."""
    instance = smallest_instance(rules)
    problem = make_problem(fleet_arrays(instance.units, 2), instance.demands(), HARD)
    period_bound(problem, problem.merit, Clock(), enough=-math.inf)
    _direction(np.zeros((2, 1, 1)), np.zeros((1, 1)), 1, 1.0)


@kernel(fastmath=True)
def _direction(moments: Floats, subgradient: Floats, k: int, damping: float) -> Floats:
    """Update the running mean and mean square, and return mean / root mean square, as in Adam."""
    mean, square, unbiased = moments[0], moments[1], 1 / (1 - _power(0.98, k))
    direction = np.empty(subgradient.shape)
    for t in range(subgradient.shape[0]):
        for i in range(subgradient.shape[1]):
            # The tiny term keeps a mean that decays from reaching the slow subnormal numbers.
            mean[t, i] += 0.1 * (subgradient[t, i] - mean[t, i]) + 1e-30
            square[t, i] += 0.02 * (subgradient[t, i] ** 2 - square[t, i]) + 1e-30
            direction[t, i] = mean[t, i] / np.sqrt(square[t, i] * unbiased + damping)
    return direction


@leaf
def _power(base: float, exponent: int) -> float:
    """Keep `**` out of fast maths: numba compiles it once, with the options of its first user."""
    return base**exponent
