"""The cheapest plan of a unit with plant rules: a shortest path in its graph, on a budget.

A backward pass solves a relaxation: it values every node and period for each amount of budget left
(a layer). It ignores min-up, and any limit on starts or moves that would need too many layers.
Energy is rounded down to a coarser grain, and a Lagrange multiplier prices what that hides. The
values are lower bounds, and most often the path behind them is a plan. If not, they guide a
best-first search (A*) over the labels, which is exact. `fleet.effort` caps the layers and the
labels, and so the memory. A search that reaches the cap ends with a valid bound and the best plan
that it met. The chapter `plant_rules` describes the rules.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ucpd.model.arrays import Floats, Ints
from ucpd.paper.plans.arrays import FleetArrays, Plans, Records
from ucpd.paper.plans.compiled import inner, kernel, leaf
from ucpd.paper.plans.labels import Label, barred_from, cross, fits, leaving, source_label
from ucpd.paper.plans.shortest import shortest_path
from ucpd.paper.plans.states import follow

_CELLS_PER_EFFORT = 12_000
_CELLS, _LABELS = 24_000_000, 500_000
"""One call keeps at most this many values and labels, at any effort."""
_FEW_LAYERS = 48
"""With more layers than this, it pays to see first whether the limits bind at all."""
_MULTIPLIER_ROUNDS = 20


class _Task(NamedTuple):
    """One unit's graph and costs, with `until` from `barred_from`."""

    arcs: Records
    total: Floats
    """`total[t, i]` is the cost of being at point i in all periods before t."""
    until: Ints
    switching: float
    """The weight of an arc's own `cost`, beside that of its periods."""
    min_up: int
    source: Label


class _PerLimit(NamedTuple):
    starts: int
    moves: int
    energy: int


class _Values(NamedTuple):
    """The relaxation's costs to go. It counts energy in `grain`s, and charges `multiplier`."""

    value: Floats
    """By period, node and layer. A label's layer is `offset` plus `strides` times its budget."""
    strides: _PerLimit
    offset: int
    grain: int
    multiplier: float


@kernel()
def search_plan(fleet: FleetArrays, u: int, table: Floats, plan: Plans) -> tuple[float, bool]:
    """A lower bound on unit u's cost, infinite if it has no plan, and whether `plan` attains it.

    `table[t, i]` is the cost of point i in period t. `plan` gets the best plan that was met, and
    stays as it is if none was.
    """
    task, unit, periods = _task(fleet, u, table), fleet.units[u], len(plan)
    path = np.empty(periods, dtype=np.int8)
    limited = unit.per_start or unit.per_move or fleet.points[fleet.first[u + 1] - 1].energy
    if not limited:
        return shortest_path(task.arcs, task.total, task.until, task.switching, unit, plan), True
    sizes, grain = _layers(fleet, u, (periods + 1) * (task.source.node + 1))
    if sizes.starts * sizes.moves * sizes.energy > _FEW_LAYERS:
        cost = shortest_path(task.arcs, task.total, task.until, task.switching, unit, path)
        if cost < np.inf and follow(fleet, u, path, path, periods, periods) < np.inf:
            _copy(path, plan)
            return cost, True
    values = _backward(task, sizes, grain, 0.0)
    cost, slack, feasible = _trace(task, values, path, grain)  # `slack` is the energy left.
    if feasible:
        _copy(path, plan)
    if feasible or cost == np.inf:
        return cost, True

    best = np.inf
    if slack < 0 and unit.energy:
        # A path's Lagrangian cost is a line in the multiplier: cost - multiplier * slack. Keep one
        # path over the energy limit and one under it, and try the multiplier where they cross.
        over_cost, over_slack = cost, slack
        under, under_slack = fleet.least_energy[u], unit.energy
        under_cost = follow(fleet, u, under, under, periods, periods)
        for t, point in enumerate(under):
            under_cost += table[t, point]
            under_slack -= fleet.points[fleet.first[u] + point].energy
        for _ in range(_MULTIPLIER_ROUNDS):
            cost, _, feasible = _trace(task, values, path, 1)
            if feasible and cost < best:
                best = cost
                _copy(path, plan)
            multiplier = max(0.0, (under_cost - over_cost) / (under_slack - over_slack))
            values = _backward(task, sizes, grain, multiplier)
            cost, slack, _ = _trace(task, values, path, grain)
            if slack in (over_slack, under_slack):  # No new line, so this multiplier is the best.
                break
            if slack < 0:
                over_cost, over_slack = cost, slack
            else:
                under_cost, under_slack = cost, slack
    return _best_first(task, values, plan, best, min(_LABELS, fleet.effort * (periods + 20)))


@inner()
def _task(fleet: FleetArrays, u: int, table: Floats) -> _Task:
    (periods, points), unit = table.shape, fleet.units[u]
    total = np.zeros((periods + 1, points))
    for t in range(periods):
        for i in range(points):
            total[t + 1, i] = total[t, i] + table[t, i]
    arcs, until = fleet.arcs[unit.first_arc : unit.end_arc], barred_from(fleet.windows[u], points)
    return _Task(arcs, total, until, fleet.switching, unit.min_up, source_label(fleet, u))


@inner()
def _layers(fleet: FleetArrays, u: int, cells: int) -> tuple[_PerLimit, int]:
    """How many amounts of each limit fit in layers of `cells` values, and the grain of energy.

    A limit of n has n + 2 amounts: "overdrawn", and 0 to n. A limit that is ignored has one.
    """
    unit = fleet.units[u]
    capacity = min(max(_FEW_LAYERS, _CELLS_PER_EFFORT * fleet.effort // cells), _CELLS // cells)
    moves = unit.moves + 2 if unit.per_move and unit.moves + 2 <= capacity else 1
    capacity //= moves
    starts = unit.starts + 2 if unit.per_start and unit.starts + 2 <= capacity else 1
    capacity //= starts
    if capacity < 4 or not unit.energy:
        return _PerLimit(starts, moves, 1), 1
    grain = finest = unit.energy // (capacity - 2) + 1
    if finest > 1:  # Of the grains that nearly divide a point's energy, take the least lossy.
        points, least = fleet.points[fleet.first[u] + 1 : fleet.first[u + 1]], np.inf
        for i in range(len(points)):
            most = points[i].energy // finest
            for parts in range(max(most // 2, most - 50, 0) + 1, most + 1):
                lost, size = 0.0, points[i].energy // parts
                for j in range(len(points)):
                    lost += points[j].energy % size
                if lost < least:
                    grain, least = size, lost
    return _PerLimit(starts, moves, unit.energy // grain + 2), grain


@leaf
def _arc_cost(total: Floats, switching: float, arc: Records, t: int) -> float:
    return total[t + arc.length, arc.point] - total[t, arc.point] + switching * arc.cost


@leaf
def _layer(strides: _PerLimit, starts: int, moves: int, energy: int) -> int:
    return strides.starts * starts + strides.moves * moves + strides.energy * energy


@inner(fastmath={"nnan", "nsz"})
def _backward(task: _Task, sizes: _PerLimit, grain: int, multiplier: float) -> _Values:
    """Solve the relaxation from the last period to the first, for all layers at once."""
    arcs, total, until, switching, _, source = task
    (starts, moves, energy), periods = sizes, len(until)
    strides = _PerLimit(
        moves if starts > 1 else 0, 1 if moves > 1 else 0, moves * starts if energy > 1 else 0
    )
    offset, layers = strides.starts + strides.moves + strides.energy, moves * starts * energy
    overdrawn = np.zeros(layers - offset)  # An infinite cost keeps paths out of those layers.
    for layer in range(offset, layers):
        if (moves > 1 and layer % moves == 0) or (starts > 1 and layer // moves % starts == 0):
            overdrawn[layer - offset] = np.inf
    shifts = np.empty(len(arcs), dtype=np.int64)  # Each arc leads down by so many layers.
    for a, arc in enumerate(arcs):
        shifts[a] = _layer(strides, arc.starts, arc.moves, arc.energy // grain)
    value = np.full((periods + 1, source.node + 1, layers), np.inf)
    for node in range(source.node + 1):
        for layer in range(offset, layers):
            value[periods, node, layer] = overdrawn[layer - offset]
    for t in range(periods - 1, -1, -1):
        for a in range(len(arcs)):
            arc = arcs[a]
            if arc.tail == source.node and t > 0:  # The source's arcs come last.
                break
            end, point, shift = t + arc.length, arc.point, shifts[a]
            if end > until[t, point] or (end == periods and not arc.waits):
                continue
            cost = total[end, point] - total[t, point] + switching * arc.cost
            cost += multiplier * arc.energy
            for k in range(layers - offset - shift):
                # Unsigned indices spare numba its test for negative ones, so this vectorises.
                before, after = np.uint64(offset + shift + k), np.uint64(offset + k)
                through = cost + value[end, arc.head, after] + overdrawn[np.uint64(shift + k)]
                value[t, arc.tail, before] = min(value[t, arc.tail, before], through)
    return _Values(value, strides, offset, grain, multiplier)


@leaf
def _value(values: _Values, label: Label) -> float:
    """The relaxation's cost from a label to the end of the horizon."""
    grains = label.energy // values.grain
    layer = values.offset + _layer(values.strides, label.starts, label.moves, grains)
    return values.value[label.period, label.node, layer] if layer >= 0 else np.inf


@leaf
def _through(task: _Task, values: _Values, label: Label, arc: Records, used: int) -> float:
    """The value of a label if it takes this arc, which is counted as `used` energy."""
    t, _, stop, starts, moves, energy = label
    if not fits(task.until, arc, t):
        return np.inf
    starts, moves, energy = starts - arc.starts, moves - arc.moves, energy - used
    cost = _arc_cost(task.total, task.switching, arc, t) + values.multiplier * arc.energy
    return cost + _value(values, Label(t + arc.length, arc.head, stop, starts, moves, energy))


@inner()
def _trace(task: _Task, values: _Values, path: Plans, grain: int) -> tuple[float, int, bool]:
    """Write the values' path into `path`; return its cost, its energy left, and if it is a plan.

    It counts energy in `grain`s: as the values do, or exactly, to stay within the limit.
    """
    label, cost, feasible, edges = task.source, 0.0, True, leaving(task.arcs)
    rounded_off = 0  # The label has spent this much energy that the grains have not counted.
    while label.period < len(path):
        best, chosen = np.inf, -1
        for a in range(edges[label.node], edges[label.node + 1]):
            used = task.arcs[a].energy // grain * grain - rounded_off
            through = _through(task, values, label, task.arcs[a], used)
            if through < best:
                best, chosen = through, a
        if chosen < 0:
            return np.inf, 0, False
        arc, t = task.arcs[chosen], label.period
        cost += _arc_cost(task.total, task.switching, arc, t)
        for period in range(t, t + arc.length):
            path[period] = arc.point
        label, allowed = cross(label, arc, task.min_up, len(path))
        feasible = feasible and allowed
        rounded_off += arc.energy % grain
    return cost, label.energy, feasible


@inner()
def _best_first(
    task: _Task, values: _Values, plan: Plans, known: float, most: int
) -> tuple[float, bool]:
    """Search up to `most` labels by their paths' reduced costs, and answer as `search_plan` does.

    An arc's reduced cost is what it adds to the value of its tail. A plan costs the relaxation's
    bound, plus its arcs' reduced costs, plus the multiplier times the energy that it leaves.
    `plan` is kept unless one is found that costs less than `known`.
    """
    periods, edges, source = len(plan), leaving(task.arcs), task.source
    bound = _value(values, source) - values.multiplier * source.energy
    best, last = known - bound, -1  # The best plan's cost above the bound, and its last label.
    labels, links = [source], [(-1, -1)]  # A link is the label before, and the arc from it.
    heap = [(0.0, 0)]  # The reduced cost and minus the label's index: in a tie, the newest wins.
    closed = {source}  # numba infers the type of a set from a first member.
    closed.clear()
    while heap and len(labels) < most:
        reduced_cost, minus_index = heap[0]
        if reduced_cost >= best:
            break
        heappop(heap)
        label = labels[-minus_index]
        if label in closed:
            continue
        closed.add(label)
        here = _value(values, label)
        for a in range(edges[label.node], edges[label.node + 1]):
            arc = task.arcs[a]
            at_head = reduced_cost + max(0.0, _through(task, values, label, arc, arc.energy) - here)
            head, allowed = cross(label, arc, task.min_up, periods)
            if allowed and at_head < best:
                index = len(labels)
                labels.append(head)
                links.append((-minus_index, a))
                if head.period < periods:
                    heappush(heap, (at_head, -index))
                elif at_head + values.multiplier * head.energy < best:
                    best, last = at_head + values.multiplier * head.energy, index
    while last > 0:
        previous, a = links[last]
        for period in range(labels[previous].period, labels[last].period):
            plan[period] = task.arcs[a].point
        last = previous
    least_open, _ = heap[0] if heap else (np.inf, 0)
    return bound + min(best, least_open), best <= least_open


@leaf
def _copy(path: Plans, plan: Plans) -> None:
    """Copy `path` into `plan`. numba would take seconds to compile a slice assignment."""
    for t in range(len(plan)):
        plan[t] = path[t]
