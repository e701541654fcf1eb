"""One period alone: choose a point for each unit, to cover the three demands at least cost.

This is the multiple-choice covering knapsack of the chapter `gap`, whose costs are the multipliers.
Prices on its three rows give a Lagrangian bound, and give each point a reduced cost, never
negative. A choice costs at least that bound plus its reduced costs. So a point is dropped if its
reduced cost alone reaches the gap between the bound and the best choice known. That fixes most
units. The others are the core, which `cover` searches.
"""

from typing import NamedTuple

import numpy as np

from ucpd.model.arrays import Floats, Ints
from ucpd.model.divisor import common_step
from ucpd.model.schedule import DEMAND_TOLERANCE
from ucpd.paper.colgen.lagrangian import Problem
from ucpd.paper.plans import Plans
from ucpd.paper.plans.compiled import inner, kernel, leaf
from ucpd.search.periods.cover import LEAST, MOST, POWER, RESERVES, Core, search, tabulate

_HARD = 1e5
"""A MW short of a hard demand costs this many typical prices, and of a soft one at most its square.
That is a relaxation, and every knapsack then has a solution."""
_KNOWN, LATEST = 8, 0
"""Each period remembers so many solutions, with the latest in this place."""
_CELLS = 4096
"""A table's cells are widened until this many span the power that the core can change."""
_PRICE_ROUNDS = 7


class Knapsacks(NamedTuple):
    """All periods' knapsacks. From `demand` on, an array's first axis is the period."""

    first: Ints
    outputs: Floats
    """Unit u's points are the lines `first[u]:first[u + 1]`, with a column for each demand."""
    cell: float
    """The width in MW of the finest cell that a table may have."""
    demand: Floats
    ceiling: Floats
    """The cost of a MW short plus that of a MW of surplus, which is the highest useful price."""
    exact: Ints
    """1 where the powers and the demand are whole numbers of `cell`."""
    prices: Floats
    known: Plans
    """The last few solutions, the latest first. This and `prices` change as they are solved."""


def make_knapsacks(problem: Problem, duals: Floats, plans: Plans) -> Knapsacks:
    """Build the knapsacks, with `duals` and `plans` as the first prices and solutions."""
    fleet, hard = problem.fleet, np.isinf(problem.ceiling)
    # A hard demand is eased by the checker's tolerance, so that no accepted schedule is cut off.
    # If all outputs are multiples of one step, it is then rounded up to such a multiple.
    demand = np.where(hard, problem.demand * (1 - 2 * DEMAND_TOLERANCE), problem.demand)
    steps = [common_step(outputs) for outputs in fleet.outputs.T]
    for k, step in enumerate(steps):
        if step:
            demand[k, hard[k]] = np.ceil(demand[k, hard[k]] / step) * step * (1 - 1e-11)
    # Without a common step, the cell should be one that no power is nearly a multiple of.
    cell = steps[POWER] or problem.megawatts / (500 * np.pi)
    while cell < problem.megawatts / 1000:
        cell *= 2
    ceiling = np.minimum(problem.ceiling, np.where(hard, 1, _HARD) * _HARD * problem.price)
    ceiling -= problem.floor
    return Knapsacks(
        first=fleet.first,
        outputs=fleet.outputs,
        cell=cell,
        demand=demand.T.copy(),
        ceiling=ceiling.T.copy(),
        exact=(hard[POWER] & (cell == steps[POWER])).astype(np.int64),
        prices=np.clip(duals - problem.floor, 0, ceiling).T.copy(),
        known=np.repeat(plans.T[:, None], _KNOWN, axis=1).copy(),
    )


@kernel()
def solve_periods(
    knapsacks: Knapsacks, costs: Floats, periods: Ints, nodes: int, bounds: Floats, gaps: Floats
) -> None:
    """Write a lower bound on each knapsack at the multipliers `costs` to `bounds`.

    `gaps` gets its excess over the Lagrangian bound. The best choice found goes to
    `known[t, LATEST]`, and is optimal, to a tolerance, unless the nodes ran out.
    """
    for t in periods:
        known, best, which = knapsacks.known[t], np.inf, 0
        for k in range(_KNOWN):
            cost = _choice_cost(knapsacks, t, costs[t], known[k])
            if cost < best:
                best, which = cost, k
        choice = known[which].copy()
        lagrangian, bound, improved = _solve(knapsacks, t, costs[t], best, nodes, choice)
        bounds[t], gaps[t] = lagrangian + bound, bound
        dropped = _KNOWN - 1 if improved else which  # The choice moves to the front.
        for u in range(len(choice)):
            for k in range(dropped, LATEST, -1):
                known[k, u] = known[k - 1, u]
            known[LATEST, u] = choice[u]


@inner(inline="always")
def _solve(
    knapsacks: Knapsacks, t: int, multipliers: Floats, best: float, nodes: int, choice: Plans
) -> tuple[float, float, bool]:
    """Improve `choice`, which costs `best`, in place.

    Return the Lagrangian bound, how far above it the optimum is proved to lie, and whether the
    choice has changed. `favourite` first holds each unit's point of least reduced cost.
    """
    first, outputs = knapsacks.first, knapsacks.outputs
    prices, ceiling, need = knapsacks.prices[t], knapsacks.ceiling[t], knapsacks.demand[t].copy()
    reduced_cost, favourite, lagrangian = multipliers.copy(), choice.copy(), 0.0
    for k in range(3):
        for i in range(len(reduced_cost)):
            reduced_cost[i] -= prices[k] * outputs[i, k]
    for k in range(3):
        _reprice(knapsacks, t, k, reduced_cost)
        lagrangian += prices[k] * need[k]
    for u in range(len(choice)):
        for i in range(first[u], first[u + 1]):
            if reduced_cost[i] < reduced_cost[first[u] + favourite[u]]:
                favourite[u] = i - first[u]
        least = reduced_cost[first[u] + favourite[u]]
        lagrangian += least
        for i in range(first[u], first[u + 1]):
            reduced_cost[i] -= least
        for k in range(3):
            need[k] -= outputs[first[u] + favourite[u], k]

    gap = max(best - lagrangian, 0.0)
    core, units, points = _core(knapsacks, reduced_cost, favourite, need, t, gap)
    cell = knapsacks.cell
    while core.reach[0, MOST, POWER] - core.reach[0, LEAST, POWER] > cell * _CELLS:
        cell *= 2
    table = tabulate(core, cell, cell == knapsacks.cell and knapsacks.exact[t] > 0, ceiling[POWER])
    # A reserve with no price is most often met anyway, and the search is far shorter without it.
    # The search is repeated with all rows only if its choice falls short of such a reserve.
    priced, path, bound, improved = ceiling.copy(), units.copy(), -np.inf, False
    for k in RESERVES:
        if prices[k] <= 0:
            priced[k] = 0.0
    for row_ceilings in priced, ceiling:
        proved, found = search(core, table, row_ceilings, nodes, path)
        bound = max(bound, proved)
        if found >= core.gap:
            break
        for j, u in enumerate(units):
            favourite[u] = points[path[j]] - first[u]
        cost = _choice_cost(knapsacks, t, multipliers, favourite)
        if cost < best:
            best, improved = cost, True
            for u in range(len(choice)):
                choice[u] = favourite[u]
        if cost - lagrangian <= found + 1e-6 * core.gap:
            break
    return lagrangian, bound, improved


@leaf
def _choice_cost(knapsacks: Knapsacks, t: int, multipliers: Floats, choice: Plans) -> float:
    """Return what a choice of points pays in multipliers and for its shortages."""
    cost = 0.0
    for k in range(3):
        short = knapsacks.demand[t, k]
        for u in range(len(choice)):
            short -= knapsacks.outputs[knapsacks.first[u] + choice[u], k]
        cost += knapsacks.ceiling[t, k] * max(short, 0.0)
    for u in range(len(choice)):
        cost += multipliers[knapsacks.first[u] + choice[u]]
    return cost


@leaf
def _reprice(knapsacks: Knapsacks, t: int, k: int, reduced_cost: Floats) -> None:
    """Move row k's price to where the Lagrangian bound is highest, by a few cutting planes."""
    price, ceiling, first = knapsacks.prices[t, k], knapsacks.ceiling[t, k], knapsacks.first
    if ceiling <= 0:  # The row cannot bind, and its price stays 0.
        return
    low, high, at = 0.0, ceiling, price
    low_value = high_value = low_slope = high_slope = np.nan
    for turn in range(_PRICE_ROUNDS):
        value, slope = at * knapsacks.demand[t, k], knapsacks.demand[t, k]
        for u in range(len(first) - 1):
            least, given = np.inf, 0.0
            for i in range(first[u], first[u + 1]):
                here = reduced_cost[i] - (at - price) * knapsacks.outputs[i, k]
                if here < least:
                    least, given = here, knapsacks.outputs[i, k]
            value, slope = value + least, slope - given
        if slope in (low_slope, high_slope, 0.0) or (at == 0 and slope < 0):
            break
        if slope > 0:
            low, low_value, low_slope = at, value, slope
        else:
            high, high_value, high_slope = at, value, slope
        if np.isnan(low_slope) or np.isnan(high_slope):  # The maximum is not yet bracketed.
            at += np.sign(slope) * 4.0**turn * (knapsacks.prices[t, POWER] + ceiling / _HARD) / 100
        else:  # Go to where the two tangents meet.
            at = high_value - low_value + low_slope * low - high_slope * high
            at /= low_slope - high_slope
        at = min(max(at, low), high)
    for i in range(len(reduced_cost)):
        reduced_cost[i] -= (at - price) * knapsacks.outputs[i, k]
    knapsacks.prices[t, k] = at


@inner()
def _core(
    knapsacks: Knapsacks, reduced_cost: Floats, favourite: Plans, need: Floats, t: int, gap: float
) -> tuple[Core, Ints, Ints]:
    """Return the core, the unit in each of its places, and the point of each of its options.

    A unit is in the core if its second least reduced cost is below `gap`. Units are inserted in
    falling order of that cost, and each unit's options in rising order of theirs.
    """
    first, outputs, prices = knapsacks.first, knapsacks.outputs, knapsacks.prices[t]
    units, second_costs = np.empty(len(favourite), dtype=np.int64), np.empty(len(favourite))
    free = 0
    for u in range(len(favourite)):
        second = np.inf
        for i in range(first[u], first[u + 1]):
            if i != first[u] + favourite[u]:
                second = min(second, reduced_cost[i])
        if second < gap:
            j, free = free, free + 1
            while j and second_costs[j - 1] < second:
                units[j], second_costs[j], j = units[j - 1], second_costs[j - 1], j - 1
            units[j], second_costs[j] = u, second
    edges, points = np.zeros(free + 1, dtype=np.int64), np.empty(len(reduced_cost), dtype=np.int64)
    for j in range(free):
        edges[j + 1] = edges[j]
        for i in range(first[units[j]], first[units[j] + 1]):
            if reduced_cost[i] < gap:
                a, edges[j + 1] = edges[j + 1], edges[j + 1] + 1
                while a > edges[j] and reduced_cost[points[a - 1]] > reduced_cost[i]:
                    points[a], a = points[a - 1], a - 1
                points[a] = i
    option_costs, change = np.empty(edges[free]), np.empty((edges[free], 3))
    reach = np.zeros((free + 1, 2, 3))
    for j in range(free - 1, -1, -1):
        start = first[units[j]] + favourite[units[j]]
        for k in range(3):
            low = high = 0.0
            for a in range(edges[j], edges[j + 1]):
                option_costs[a] = reduced_cost[points[a]]
                change[a, k] = outputs[points[a], k] - outputs[start, k]
                low, high = min(low, change[a, k]), max(high, change[a, k])
            reach[j, LEAST, k] = reach[j + 1, LEAST, k] + low
            reach[j, MOST, k] = reach[j + 1, MOST, k] + high
    return Core(edges, option_costs, change, reach, need, prices, gap), units[:free], points
