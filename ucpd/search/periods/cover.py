"""Search the core of one period's knapsack (chapter `gap`): the units that are not fixed.

Each unit starts at its point of least reduced cost. An option is a point that it may take, given
as a change from there, and a need is what a row still lacks. A dynamic programme over MW bounds the
reduced cost that the power row still causes. It rounds, always to a relaxation. A depth-first
search with that bound takes all three rows, and does not round.
"""

from typing import NamedTuple

import numpy as np

from ucpd.model.arrays import Floats, Ints
from ucpd.paper.plans.compiled import inner, leaf
from ucpd.search.hashing import scrambled

POWER, RESERVES = 0, (1, 2)
"""These are the knapsack's rows, and so the columns of outputs, needs and prices."""
LEAST, MOST = 0, 1
_BEGIN, _END, _ORIGIN = 0, 1, 2
_STAGES = 0.03, 0.2, 0.5, 1.0
"""The search raises its limit to these shares of the way from its first bound to the gap."""


class Core(NamedTuple):
    """The units left to search. Unit j has the options `edges[j]:edges[j + 1]`, cheapest first."""

    edges: Ints
    reduced_cost: Floats
    change: Floats
    """`change[option, row]` is what the option adds to that output."""
    reach: Floats
    """`reach[j, LEAST or MOST, row]` bounds the change that the units from j on can make."""
    need: Floats
    prices: Floats
    """A MW above a row's need adds its price to the reduced cost."""
    gap: float
    """The reduced cost of the best choice known, which the search must beat."""


class Table(NamedTuple):
    """Bounds from the power row alone. Cell c holds the needs in (c - 1, c] times `cell` MW."""

    cell: float
    least: Floats
    """Line j bounds the reduced cost of the units from j on, at any need in each cell."""
    spans: Ints
    """`spans[j]` holds line j's range of cells within the gap, then the cell of its column 0."""


@inner(fastmath={"nnan", "nsz"})
def tabulate(core: Core, cell: float, exact: bool, ceiling: float) -> Table:
    """Fill the table by dynamic programming, from the last unit back to the first.

    `exact` says that every need is a whole number of cells. `ceiling` is as in `Knapsacks`. Cells
    are dropped only 1% above the gap, which leaves room for the error of single precision.
    """
    free, need, price = len(core.edges) - 1, core.need[POWER], core.prices[POWER]
    down, up = core.reach[:, LEAST, POWER], core.reach[:, MOST, POWER]
    width = _cell(up[0] - down[0], cell) + 6
    least = np.empty((free + 1, width), dtype=np.float32)
    spans, gap = np.zeros((free + 1, 3), dtype=np.int64), 1.01 * core.gap
    for j in range(free, -1, -1):
        low = _cell(need - up[0] + up[j], cell) - 1
        high, now = _cell(need - down[0] + down[j], cell) + 2, least[j]
        if j == free:  # No unit is left, so the need is a surplus or a shortage.
            low = max(low, -int(min(gap / max(price * cell, 1e-300), 1e15)) - 1)
            high = min(high, int(min(gap / max((ceiling - price) * cell, 1e-300), 1e15)) + 3)
            for c in range(low, high):
                if c <= 0:
                    now[c - low] = cell * (-price * c)
                else:
                    now[c - low] = cell * ((ceiling - price) * (c if exact else c - 1))
        else:
            later, (begin, end, origin) = least[j + 1], spans[j + 1]
            low = max(low, begin + _cell(down[j] - down[j + 1], cell) - 2)
            high = min(high, end + _cell(up[j] - up[j + 1], cell) + 1)
            for c in range(high - low):
                now[np.uint64(c)] = np.inf
            for a in range(core.edges[j], core.edges[j + 1]):
                reduced_cost, change = np.float32(core.reduced_cost[a]), core.change[a, POWER]
                # A change that is no whole number of cells may lead to either of two.
                for shift in range(-_cell(-change, cell), _cell(change, cell) + 1):
                    start = max(low, begin + shift)
                    to, at = np.uint64(start - low), np.uint64(start - shift - origin)
                    for c in range(min(high, end + shift) - start):
                        k = np.uint64(c)  # Unsigned, so that the loop vectorises.
                        now[to + k] = min(now[to + k], reduced_cost + later[at + k])
        begin, end = low, max(low, high)
        while begin < end and now[begin - low] > gap:
            begin += 1
        while begin < end and now[end - 1 - low] > gap:
            end -= 1
        spans[j, _BEGIN], spans[j, _END], spans[j, _ORIGIN] = begin, end, low
    return Table(cell, least, spans)  # type: ignore[arg-type]


@inner()
def search(
    core: Core, table: Table, ceiling: Floats, most_nodes: int, best_path: Ints
) -> tuple[float, float]:
    """Return a lower bound on the least reduced cost, and the least that was found.

    The best options go to `best_path`. The two values meet unless the nodes run out; the bound is
    then the limit of the last stage that was completed. A row whose `ceiling` is 0 is left out.
    """
    free = len(best_path)
    # At depth j, the options `path[:j]` leave `needs[j]`, and their reduced costs sum to `paid[j]`.
    needs, paid = np.zeros((free + 1, 3)), np.zeros(free + 1)
    path, whole = np.empty(free + 1, dtype=np.int64), np.empty(3, dtype=np.int64)
    hash_scale = np.zeros(3)  # It scales a row's needs to whole numbers, for hashing.
    for k in range(3):
        needs[0, k] = core.need[k]
        size = abs(core.need[k]) + core.reach[0, MOST, k] - core.reach[0, LEAST, k]
        hash_scale[k] = 1e13 / size if ceiling[k] > 0 and size > 0 else 0.0
    root = bound = _bound(core, table, ceiling, needs, paid[0], 0)
    best, tolerance, nodes = core.gap, 1e-5 * core.gap, 0
    if free == 0:
        return min(bound, best), min(bound, best)
    for share in _STAGES:
        limit = min(best - tolerance, root + share * (core.gap - root))
        if not bound < limit:
            continue
        # Like units reach one need by many paths. It is searched again only if reached for less.
        slots = 1 << (12 if share < 0.1 or nodes < 500 else 15)
        depths, seen_needs = np.zeros(slots, dtype=np.int32), np.empty((slots, 3), dtype=np.int64)
        least_paid, j, path[0] = np.empty(slots), 0, 0
        while j >= 0 and bound < limit:
            a = path[j]
            if a == core.edges[j + 1] or paid[j] + core.reduced_cost[a] >= limit:
                j -= 1
                path[max(j, 0)] += 1
                continue
            nodes += 1
            if nodes > most_nodes:
                return min(bound, best), best
            for k in range(3):
                needs[j + 1, k] = needs[j, k] - core.change[a, k]
            reduced_cost = paid[j + 1] = paid[j] + core.reduced_cost[a]
            value = _bound(core, table, ceiling, needs, reduced_cost, j + 1)
            if j + 1 == free and value < best:
                best, limit = value, min(limit, value - tolerance)
                for k in range(free):
                    best_path[k] = path[k]
            elif j + 1 < free and value < limit:
                node_hash = scrambled(j)
                for k in range(3):
                    whole[k] = int(np.floor(needs[j + 1, k] * hash_scale[k] + 0.5))
                    node_hash = scrambled(node_hash + whole[k])
                slot = node_hash & (slots - 1)
                seen = depths[slot] == j + 1  # The hash only finds the slot; its entries decide.
                for k in range(3):
                    seen = seen and seen_needs[slot, k] == whole[k]
                    seen_needs[slot, k] = whole[k]
                if not seen or least_paid[slot] > reduced_cost:
                    depths[slot], least_paid[slot], j = j + 1, reduced_cost, j + 1
                    path[j] = core.edges[j]
                    continue
            path[j] += 1
        bound = max(bound, limit)
    return min(bound, best), best


@leaf
def _bound(core: Core, table: Table, ceiling: Floats, needs: Floats, paid: float, j: int) -> float:
    """Bound the reduced cost of any choice through this node at depth j. At a leaf it is exact."""
    value, left = paid, len(core.edges) - 1 - j
    for k in range(3):
        if k == POWER and left > 0:
            continue  # The table gives a better bound for this row.
        value += core.prices[k] * max(core.reach[j, LEAST, k] - needs[j, k], 0.0)
        value += (ceiling[k] - core.prices[k]) * max(needs[j, k] - core.reach[j, MOST, k], 0.0)
    if left > 0:
        c = _cell(needs[j, POWER], table.cell)
        if not table.spans[j, _BEGIN] <= c < table.spans[j, _END]:
            return np.inf
        # The table has single precision, and each of its sums may have rounded up.
        value += table.least[j, c - table.spans[j, _ORIGIN]] * (1 - 2e-7 * (left + 10))
    return value


@leaf
def _cell(megawatts: float, cell: float) -> int:
    return int(np.ceil(megawatts / cell - 1e-7))
