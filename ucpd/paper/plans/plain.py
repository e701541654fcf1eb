"""The cheapest plan of the paper's unit: `shortest` with the arcs written out, for speed.

A backward pass values each point and period as if no min-up were owed. A second pass covers the
min-up window of a start only if the path behind it stops too soon.
"""

import numpy as np

from ucpd.model.arrays import Floats, Ints
from ucpd.paper.plans.arrays import FleetArrays, Plans, Records
from ucpd.paper.plans.compiled import inner, kernel

_FREE, _OWING = 0, 1
"""The two layers of values: no min-up owed, and no stop before a given period."""


@kernel()
def plain_plan(fleet: FleetArrays, u: int, table: Floats, plan: Plans) -> float:
    """Write unit u's cheapest plan into `plan`, and return its cost with start-ups.

    `table[t, i]` is the cost of point i in period t. It must be finite.
    """
    periods, low, high = len(plan), fleet.first[u], fleet.first[u + 1]
    unit, holds, points = fleet.units[u], fleet.points[low:high], high - low
    startup, min_up = unit.startup * fleet.switching, unit.min_up
    total = np.empty((periods + 1, points))
    total[0] = 0.0
    for t in range(periods):
        for i in range(points):
            total[t + 1, i] = total[t, i] + table[t, i]
    value = np.empty((2, periods + 1, points))
    step = np.empty((2, periods + 1, points), dtype=np.int8)
    halt = np.empty((periods + 1, points), dtype=np.int32)  # When the free path is next off.
    window = np.zeros(2, dtype=np.int64)  # The periods that the owing layer now covers.
    value[_FREE, periods], halt[periods] = 0.0, periods

    for t in range(periods - 1, -1, -1):
        for i in range(1, points):
            best, move, halts = table[t, i] + value[_FREE, t + 1, i], 0, halt[t + 1, i]
            end = t + holds[i].up
            if end < periods:
                cost = total[end, i] - total[t, i] + value[_FREE, end, i + 1]
                if cost < best:
                    best, move, halts = cost, 1, halt[end, i + 1]
            end = t + holds[i].down
            if end < periods:
                cost = total[end, i] - total[t, i] + value[_FREE, end, i - 1]
                if cost < best:
                    best, move, halts = cost, -1, halt[end, i - 1]
            value[_FREE, t, i], step[_FREE, t, i], halt[t, i] = best, move, halts
        best, move, end = table[t, 0] + value[_FREE, t + 1, 0], 0, t + holds[0].up
        if end < periods:
            before = total[end, 0] - total[t, 0] + startup
            cost, stop = before + value[_FREE, end, 1], min(end + min_up, periods)
            if cost < best and halt[end, 1] < stop:
                _owe(total, holds, value, step, window, end, stop)
                cost = before + value[_OWING, end, 1]
            if cost < best:
                best, move = cost, 1
        value[_FREE, t, 0], step[_FREE, t, 0], halt[t, 0] = best, move, t

    # The source: stay at the initial point, or end a hold that began in the history.
    origin, result, t, point = unit.origin, np.inf, 0, 0
    forced = origin == 0 and unit.must_run
    for move in range(-1, 2):
        first, last = (unit.first_up, holds[origin].up) if move > 0 else (0, 1)
        if move < 0:
            first, last = unit.first_down, holds[origin].down
        if forced:
            last = max(move, 0)
        for end in range(last - 1, first - 1, -1):
            i, cost, stop = origin + move, total[end, origin], unit.first_stop
            if origin == 0 and i == 1:
                cost, stop = cost + startup, min(end + min_up, periods)
            layer = _OWING if halt[end, i] < stop else _FREE
            if (layer == _OWING and i == 0) or cost + value[_FREE, end, i] > result:
                continue
            if layer == _OWING:
                _owe(total, holds, value, step, window, end, stop)
            if cost + value[layer, end, i] < result:
                result, t, point = cost + value[layer, end, i], end, i

    plan[:t] = origin
    previous, stop = origin, unit.first_stop
    while t < periods:
        if previous == 0 and point == 1:
            stop = min(t + min_up, periods)
        layer = _OWING if halt[t, point] < stop else _FREE
        if layer == _OWING:
            _owe(total, holds, value, step, window, t, stop)
        move = step[layer, t, point]
        end = t + (1 if move == 0 else holds[point].up if move > 0 else holds[point].down)
        for period in range(t, end):
            plan[period] = point
        previous, point, t = point, point + move, end
    return result


@inner()
def _owe(
    total: Floats,
    holds: Records,
    value: Floats,
    step: Plans,
    window: Ints,
    first: int,
    stop: int,
) -> None:
    """Fill the owing layer for periods `first..stop - 1`: no stop before period `stop`.

    Periods already filled for this `stop` are kept. So all starts whose min-up passes the
    horizon's end share one pass.
    """
    periods, points = total.shape[0] - 1, total.shape[1]
    if window[1] != stop:
        window[0], window[1] = stop, stop
    for t in range(window[0] - 1, first - 1, -1):
        for i in range(1, points):
            layer = _OWING if t + 1 < stop else _FREE
            best, move = total[t + 1, i] + value[layer, t + 1, i], 0
            end = t + holds[i].up
            if end < periods:
                cost = total[end, i] + value[_OWING if end < stop else _FREE, end, i + 1]
                if cost < best:
                    best, move = cost, 1
            end = t + holds[i].down
            if end < periods and (i > 1 or end >= stop):
                cost = total[end, i] + value[_OWING if end < stop else _FREE, end, i - 1]
                if cost < best:
                    best, move = cost, -1
            value[_OWING, t, i], step[_OWING, t, i] = best - total[t, i], move
    window[0] = min(window[0], first)
