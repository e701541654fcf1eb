"""Following a given plan: a unit's state after each period, and whether a move is allowed."""

from typing import NamedTuple

import numpy as np

from ucpd.paper.plans.arrays import FleetArrays, Plans
from ucpd.paper.plans.compiled import inner, leaf


class State(NamedTuple):
    """Two plans that are in the same state can go on in the same ways, at the same costs."""

    point: int
    """The unit's point, or the lowest that has the same futures."""
    first_rise: int
    first_fall: int
    first_stop: int
    """These three are the first periods in which the unit may make such a move."""
    off: int
    """The periods since the last stop, as far as a start-up cost depends on them."""
    starts: int
    moves: int
    energy: int
    """These three are what is left of the budget."""


@leaf
def within_limits(state: State) -> bool:
    return min(state.starts, state.moves, state.energy) >= 0


@leaf
def first_state(fleet: FleetArrays, u: int) -> State:
    """Unit u's state before the first period."""
    unit = fleet.units[u]
    rise, fall, stop = unit.first_up, unit.first_down, unit.first_stop
    off = unit.held if unit.origin == 0 else 0
    return State(unit.origin, rise, fall, stop, off, unit.starts, unit.moves, unit.energy)


@leaf
def next_state(fleet: FleetArrays, u: int, state: State, t: int, new: int) -> State:
    """The state after period t, spent at point `new`."""
    point, rise, fall, stop, off, starts, moves, energy = state
    unit, used = fleet.units[u], fleet.points[fleet.first[u] + new].energy
    new = fleet.points[fleet.first[u] + new].alike
    here = fleet.points[fleet.first[u] + new]
    if new != point:
        rise, fall = t + here.up, t + here.down
        if point == 0:
            stop, starts = t + unit.min_up, starts - unit.per_start
        elif new > 0:
            moves -= unit.per_move
    # The top point has no rise and point 0 no fall, however long they are held.
    rise = 0 if fleet.first[u] + new + 1 == fleet.first[u + 1] else max(rise, t + 1)
    fall = 0 if new == 0 or (new == 1 and unit.must_run) else max(fall, t + 1)
    cooling = new == 0 and unit.end_step > unit.first_step
    off = min(off + 1, fleet.steps[unit.end_step - 1].after) if cooling else 0
    stop, energy = max(stop, t + 1), energy - used
    return State(new, rise, fall, stop, off, starts, moves, energy)


@leaf
def switch_cost(fleet: FleetArrays, u: int, old: int, new: int, off: int) -> float:
    """The cost of going from point `old` to `new`, after `off` periods off."""
    unit, cost = fleet.units[u], 0.0
    if old == 0 and new > 0:
        cost = unit.startup
        for k in range(unit.first_step, unit.end_step):
            if fleet.steps[k].after <= off:
                cost = fleet.steps[k].cost
    elif old > 0 and new == 0:
        cost = unit.shutdown
    return cost * fleet.switching


@leaf
def running_cost(fleet: FleetArrays, u: int, t: int, point: int) -> float:
    return fleet.cost[fleet.first[u] + point] * fleet.windows[u, t].factor


@leaf
def allows(fleet: FleetArrays, u: int, state: State, t: int, new: int) -> bool:
    """Whether the holds and min-up let the unit be at point `new` in period t."""
    point, rise, fall, stop = state.point, state.first_rise, state.first_fall, state.first_stop
    allowed = new == point or (t >= (rise if new > point else fall) and (new > 0 or t >= stop))
    for i in range(fleet.first[u] + min(point, new) + 1, fleet.first[u] + max(point, new)):
        allowed &= (fleet.points[i].up if new > point else fleet.points[i].down) == 0
    return allowed


@inner(_nrt=False)
def follow(fleet: FleetArrays, u: int, plan: Plans, other: Plans, begin: int, end: int) -> float:
    """The cost of the starts and stops of `plan` with periods `begin..end - 1` from `other`.

    It is infinite if that breaks a rule. Both plans must keep the unit's windows.
    """
    return follow_from(fleet, u, first_state(fleet, u), 0, plan, other, begin, end)


@inner(_nrt=False)
def follow_from(
    fleet: FleetArrays,
    u: int,
    state: State,
    first: int,
    plan: Plans,
    other: Plans,
    begin: int,
    end: int,
) -> float:
    """The cost that `follow` gives, counted from a `state` just before period `first`."""
    cost = 0.0
    for t in range(first, len(plan)):
        new = other[t] if begin <= t < end else plan[t]
        if new != state.point:
            if not allows(fleet, u, state, t, new):
                return np.inf
            cost += switch_cost(fleet, u, state.point, new, state.off)
        state = next_state(fleet, u, state, t, new)
    return cost if within_limits(state) else np.inf
