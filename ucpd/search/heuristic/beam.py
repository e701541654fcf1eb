"""Beam search: schedule several units together over some periods, while the others stay.

A partial schedule, or label, grows by one unit and one period at a time, and only the `width`
labels with the least score are kept. The score is the cost so far plus an estimate of the rest.
For that estimate, a multiplier for each period and point splits the point's cost in two. The unit
pays the cost less the multiplier, and the reduced costs on its lattice already count the rest of
its plan. The period pays the multiplier, and a knapsack table says what the units still to be
placed must add to meet the demand. The present schedule always stays in the beam, so the outcome
is never worse.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucpd.model.arrays import Floats, Ints
from ucpd.paper.plans.compiled import inner, kernel, leaf
from ucpd.search.hashing import scrambled
from ucpd.search.heuristic.kernels import Flag
from ucpd.search.lattice import Lattice

_CELLS = 2048
"""The knapsack table cuts the group's power into this many cells. It only guides, so may round."""

_LABEL = np.dtype(
    [
        ("cost", "f8"),  # So far, in reduced costs, multipliers and the penalties of past periods.
        ("score", "f8"),  # Minus infinity keeps the label that leads to the present schedule.
        ("supply", "f8", (3,)),  # What the units placed in this period give to each demand.
        ("node_hash", "i8"),  # A hash of the nodes that the units have reached.
        ("future_hash", "i8"),  # A hash of those nodes and the supply: all that the rest needs.
        ("root", "i4"),  # The index of the label's ancestor at the start of this period.
        ("parent", "i4"),  # The index of the label that it extends, in the beam before.
        ("arc", "i4"),  # The arc by which it extends that label.
    ],
    align=True,
)
_LINK = np.dtype([("parent", "i4"), ("arc", "i4")])
Records = NDArray[Any]


class Group(NamedTuple):
    """The units that move, with their lattices joined into one graph. See `Lattice`."""

    starts: Ints
    """The node at which each unit starts."""
    edges: Ints
    head: Ints
    point: Ints
    """The point of each arc, as a row of `outputs`."""
    reduced_cost: Floats
    """What each arc adds to the least that its unit can pay from the arc's tail on."""
    most_supply: Floats
    """For each node, the most that one of its arcs gives to each demand."""
    outputs: Floats
    """What each point of the fleet gives to each demand: power first, then the two reserves."""
    first_point: Ints
    end_point: Ints
    """Unit j has the points from `first_point[j]` up to, but without, `end_point[j]`."""


class Periods(NamedTuple):
    """What is asked of the group. The first axis of each array is the period."""

    demand: Floats
    floor: Floats
    """Minus the cost of a MW of surplus."""
    ceiling: Floats
    """The cost of a MW short. It is finite here, and very high for a hard demand."""
    duals: Floats
    multipliers: Floats
    """What each point earns at the duals; infinite for a point that its unit cannot be at."""
    present: Ints
    """Each unit's point, as a row of `outputs`, in the present schedule: the one to improve."""


@kernel()
def price_arcs(lattice: Lattice, table: Floats, outputs: Floats) -> tuple[Floats, Floats]:
    """Return `Group.reduced_cost` and `Group.most_supply` of a unit that pays `table[t, point]`."""
    to_go, reduced_cost = np.zeros(len(lattice.edges) - 1), np.empty(len(lattice.head))
    most_supply = np.zeros((len(to_go), 3))
    for node in range(1, len(to_go)):
        least = np.inf
        for arc in range(lattice.edges[node], lattice.edges[node + 1]):
            t, point = lattice.period[arc], lattice.point[arc]
            reduced_cost[arc] = lattice.cost[arc] + table[t, point] + to_go[lattice.head[arc]]
            least = min(least, reduced_cost[arc])
            for k in range(3):
                most_supply[node, k] = max(most_supply[node, k], outputs[point, k])
        for arc in range(lattice.edges[node], lattice.edges[node + 1]):
            reduced_cost[arc] -= least
        to_go[node] = least
    return reduced_cost, most_supply


@kernel()
def beam_search(group: Group, asked: Periods, width: int, stop: Flag) -> Ints:
    """Return the points of the best schedule found, by period and unit."""
    periods, units = asked.present.shape
    links = np.empty((periods, units, width + 1), dtype=_LINK)
    storage, children = np.zeros(width + 1, dtype=_LABEL), np.empty(6 * width + 128, dtype=_LABEL)
    slots = np.empty(4 * len(children), dtype=np.int32)
    beam, nodes = storage[:1], group.starts.reshape(1, units)
    beam[0].score = -np.inf
    largest = 1e-300
    for output in group.outputs.flat:  # `max()` would take a second to compile.
        largest = max(largest, output)
    hash_scale = 1e9 / largest  # Supplies that agree to 9 digits are one.
    for t in range(periods):
        if stop[0]:
            return asked.present
        knapsack, cell = _knapsack(group, asked, t)
        spare = _open_period(group, beam, nodes)
        period = _Period(t, nodes, spare, knapsack, cell, hash_scale)
        for j in range(units):
            beam = storage[: _extend(group, asked, period, j, beam, children, width, slots)]
            for b in range(len(beam)):
                beam[b] = children[b]
                links[t, j, b].parent, links[t, j, b].arc = beam[b].parent, beam[b].arc
        nodes = np.empty((len(beam), units), dtype=np.int64)
        for b in range(len(beam)):
            _trace_back(links[t], b, group.head, nodes[b])

    chosen, best = np.empty((periods, units), dtype=np.int64), int(beam["cost"].argmin())
    for t in range(periods - 1, -1, -1):
        best = _trace_back(links[t], best, group.point, chosen[t])
    return chosen


class _Period(NamedTuple):
    """What stays fixed while the units of period `t` are placed."""

    t: int
    nodes: Ints
    """`nodes[root, j]` is where unit j starts the period."""
    spare: Floats
    """`spare[root, j, k]` is the most that the units from j on can give to demand k."""
    knapsack: Floats
    cell: float
    hash_scale: float


@inner()
def _open_period(group: Group, beam: Records, nodes: Ints) -> Floats:
    """Make each label a root that supplies nothing yet, and return `_Period.spare`."""
    units = nodes.shape[1]
    spare = np.zeros((len(beam), units + 1, 3))
    for b in range(len(beam)):
        beam[b].root = b
        for k in range(3):
            beam[b].supply[k] = 0.0
        for j in range(units - 1, -1, -1):
            for k in range(3):
                spare[b, j, k] = spare[b, j + 1, k] + group.most_supply[nodes[b, j], k]
    return spare


@inner()
def _extend(
    group: Group,
    asked: Periods,
    period: _Period,
    j: int,
    beam: Records,
    children: Records,
    width: int,
    slots: Ints,
) -> int:
    """Extend each label by each arc of unit j. Return how many survive, first in `children`."""
    t, ends_period = period.t, j == len(group.starts) - 1
    demand, ceiling, duals = asked.demand[t], asked.ceiling[t], asked.duals[t]
    count, cutoff = 0, np.inf
    for b in range(len(beam)):
        label, is_present = beam[b], beam[b].score == -np.inf
        node, root = period.nodes[label.root, j], label.root
        for arc in range(group.edges[node], group.edges[node + 1]):
            child, point = children[count], group.point[arc]
            cost = label.cost + group.reduced_cost[arc] + asked.multipliers[t, point]
            # `penalty` is for the shortage that the later units cannot avoid, whatever they do.
            estimate, penalty, supply_hash = 0.0, 0.0, 0
            for k in range(3):
                supply = child.supply[k] = label.supply[k] + group.outputs[point, k]
                short = demand[k] - supply - period.spare[root, j + 1, k]
                penalty += ceiling[k] * max(short, 0.0)
                if k > 0 and not ends_period:  # The knapsack leaves the reserves to their duals.
                    estimate += duals[k] * (demand[k] - supply)
                supply_hash = supply_hash * 1_000_003 + int(supply * period.hash_scale + 0.5)
            power = child.supply[0]
            if ends_period:
                score = cost = cost + penalty - asked.floor[t, 0] * max(power - demand[0], 0.0)
            else:
                estimate += period.knapsack[j + 1, min(int(power / period.cell + 0.5), _CELLS)]
                score = cost + (max(estimate, penalty) if penalty > 0 else estimate)
            if is_present and point == asked.present[t, j]:
                score = -np.inf
            if score < cutoff:
                child.cost, child.score = cost, score
                child.root, child.parent, child.arc = root, b, arc
                child.node_hash = label.node_hash + scrambled(group.head[arc]) - scrambled(node)
                child.future_hash = child.node_hash
                if not ends_period:  # The complement keeps a supply from hashing like a node.
                    child.future_hash += scrambled(~supply_hash)
                count += 1
                if count == len(children):
                    count, cutoff = _prune(children, width, slots)
    return _prune(children[:count], width, slots)[0]


@inner()
def _prune(labels: Records, width: int, slots: Ints) -> tuple[int, float]:
    """Move to the front the cheapest label of each `future_hash`, and keep the `width` best.

    Return how many are kept, and the score that a later label must beat. `slots` is the space for
    a hash table with linear probing, which is filled to a quarter at most.
    """
    size, distinct = 4 * len(labels), 0
    slots[:size] = -1
    for b in range(len(labels)):
        label = labels[b]
        slot = ((label.future_hash >> 32) & 0x7FFFFFFF) * size >> 31  # Scales 31 bits to `size`.
        while slots[slot] >= 0 and labels[slots[slot]].future_hash != label.future_hash:
            slot = slot + 1 if slot + 1 < size else 0
        if slots[slot] < 0:
            slots[slot], labels[distinct] = distinct, label
            distinct += 1
        else:
            twin = slots[slot]
            score = min(label.score, labels[twin].score)  # This passes on a minus infinity.
            if label.cost < labels[twin].cost:
                labels[twin] = label
            labels[twin].score = score
    if distinct <= width:
        return distinct, np.inf
    cutoff, kept = _quickselect(labels[:distinct]["score"].copy(), width), 0
    for b in range(distinct):
        if labels[b].score < cutoff:
            labels[kept] = labels[b]
            kept += 1
    return kept, cutoff


@leaf
def _trace_back(links: Records, label: int, by_arc: Ints, by_unit: Ints) -> int:
    """Copy to `by_unit` the entries of `by_arc` for a label's arcs in a period. Return its root."""
    for j in range(len(by_unit) - 1, -1, -1):
        by_unit[j] = by_arc[links[j, label].arc]
        label = links[j, label].parent
    return label


@leaf
def _quickselect(scores: Floats, rank: int) -> float:
    """Return the score with `rank` others before it. `np.partition` is slow to compile."""
    low, high = 0, len(scores) - 1
    while low < high:
        pivot, i, j = scores[rank], low, high
        while i <= j:
            while scores[i] < pivot:
                i += 1
            while scores[j] > pivot:
                j -= 1
            if i <= j:
                scores[i], scores[j] = scores[j], scores[i]
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j
    return scores[rank]


@inner(fastmath={"nnan", "nsz"})
def _knapsack(group: Group, asked: Periods, t: int) -> tuple[Floats, float]:
    """Return the knapsack table of period t, and the MW in one of its cells.

    `table[j, s]` is the least that the units from j on add in multipliers and penalties, less what
    their reserves earn at the duals, when the units before them give s cells of power.
    """
    outputs, units, capacity = group.outputs, len(group.starts), 0.0
    for j in range(units):
        capacity += outputs[group.end_point[j] - 1, 0]
    cell = max(capacity, 1e-300) / _CELLS
    table = np.full((units + 1, _CELLS + 1), np.inf)
    for s in range(_CELLS + 1):
        short = asked.demand[t, 0] - s * cell
        table[units, s] = asked.ceiling[t, 0] * max(short - cell, 0.0)
        table[units, s] += asked.floor[t, 0] * min(short, 0.0)
    for j in range(units - 1, 0, -1):
        now, later = table[j], table[j + 1]
        for i in range(group.first_point[j], group.end_point[j]):
            price = asked.multipliers[t, i] - asked.duals[t, 1] * outputs[i, 1]
            price -= asked.duals[t, 2] * outputs[i, 2]
            shift = min(int(outputs[i, 0] / cell + 0.5), _CELLS)
            if price < np.inf:
                for s in range(_CELLS + 1 - shift):
                    # Unsigned indices spare numba's test for negative ones, so this vectorises.
                    at, to = np.uint64(s), np.uint64(s + shift)
                    now[at] = min(now[at], price + later[to])
                for s in range(_CELLS + 1 - shift, _CELLS + 1):
                    now[s] = min(now[s], price + later[_CELLS])
    return table, cell
