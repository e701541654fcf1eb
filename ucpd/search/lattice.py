"""Every way in which a unit can leave its plan for some periods, as one layered graph.

A node is a state between two periods, and an arc is a period at one point. States that can go on
in the same ways at the same costs are one node, so that a search over several units sees when two
of its partial schedules have the same future. A forward pass lists the states. A backward pass
drops the dead ends and merges equal nodes, as one reduces a decision diagram.
"""

from typing import NamedTuple

import numpy as np

from ucpd.model.arrays import Floats, Ints
from ucpd.paper.plans.arrays import FleetArrays, Plans
from ucpd.paper.plans.compiled import kernel
from ucpd.paper.plans.states import (
    allows,
    first_state,
    follow_from,
    next_state,
    switch_cost,
    within_limits,
)
from ucpd.search.hashing import scrambled


class Lattice(NamedTuple):
    """Node n is left by the arcs `edges[n]:edges[n + 1]`. Node 0 is the end, the last the start."""

    edges: Ints
    head: Ints
    point: Ints
    period: Ints
    cost: Floats
    """The cost of an arc's start or stop. An arc to the end also has those of the later periods."""


@kernel()
def lattice(fleet: FleetArrays, u: int, plan: Plans, begin: int, end: int, most: int) -> Lattice:
    """The plans that equal `plan` outside `begin..end - 1`. Past `most` arcs it has no node."""
    state, points = first_state(fleet, u), fleet.first[u + 1] - fleet.first[u]
    for t in range(begin):
        state = next_state(fleet, u, state, t, plan[t])
    states, periods, edges, numbers = [state], [begin], [0], {0: 0}
    arcs: list[tuple[int, int, float]] = []
    done = 0
    while done < len(states) and periods[done] < end and len(arcs) <= most:
        state, t = states[done], periods[done]
        if done == 0 or periods[done - 1] < t:
            numbers.clear()
        for new in range(fleet.windows[u, t].low, min(fleet.windows[u, t].high + 1, points)):
            if allows(fleet, u, state, t, new):
                after = next_state(fleet, u, state, t, new)
                if within_limits(after):
                    # A dict with states as its keys would take seconds to compile.
                    key = 0
                    for part in after:
                        key = scrambled(key + part)
                    while key in numbers and states[numbers[key]] != after:
                        key += 1
                    if key not in numbers:
                        numbers[key] = len(states)
                        states.append(after)
                        periods.append(t + 1)
                    switch = switch_cost(fleet, u, state.point, new, state.off)
                    arcs.append((numbers[key], new, switch))
        edges.append(len(arcs))
        done += 1

    # The states from `done` on lie at `end`. `rest` is their cost of going on with the plan, and
    # is infinite for any state that is a dead end. `node` is a state's number in the result.
    rest, node = np.zeros(len(states)), np.zeros(len(states), dtype=np.int64)
    periods_to_follow = (len(states) - done) * (len(plan) - end)
    if len(arcs) > most or periods_to_follow > 20 * most:
        done = 0  # Give up: the backward pass then makes no node.
    else:
        for n in range(done, len(states)):
            rest[n] = follow_from(fleet, u, states[n], end, plan, plan, end, end)
    head, cost = np.empty(len(arcs), dtype=np.int32), np.empty(len(arcs))
    point, period = np.empty(len(arcs), dtype=np.int32), np.empty(len(arcs), dtype=np.int32)
    cost_bits = cost.view(np.int64)
    starts, node_by_hash, count = [0, 0], {0: 0}, 0
    for n in range(done - 1, -1, -1):
        first, arcs_hash = count, scrambled(periods[n])
        for a in range(edges[n], edges[n + 1]):
            target, new, switch = arcs[a]
            if rest[target] < np.inf:
                head[count], point[count], period[count] = node[target], new, periods[n]
                cost[count] = switch + rest[target]
                arcs_hash = scrambled(scrambled(arcs_hash + node[target]) + new) + cost_bits[count]
                count += 1
        if count == first:
            rest[n] = np.inf
            continue
        # The hash only proposes a twin, and the arcs decide. Node 0 has none, so is no twin.
        twin = node_by_hash[arcs_hash] if arcs_hash in node_by_hash else 0  # noqa: SIM401
        equal = starts[twin + 1] - starts[twin] == count - first
        a, b = first, starts[twin]
        while equal and a < count:
            equal = period[a] == period[b] and head[a] == head[b]
            equal = equal and point[a] == point[b] and cost[a] == cost[b]
            a, b = a + 1, b + 1
        if equal:
            node[n], count = twin, first
        else:
            node[n] = node_by_hash[arcs_hash] = len(starts) - 1
            starts.append(count)
    head, point, period = head[:count].copy(), point[:count].copy(), period[:count].copy()
    return Lattice(np.array(starts), head, point, period, cost[:count].copy())
