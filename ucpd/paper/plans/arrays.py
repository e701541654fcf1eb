"""A fleet as flat arrays, for the compiled code."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucpd._released import renamed
from ucpd.model.arrays import Floats, Ints

Plans = NDArray[np.int8]
"""One plan, or one plan a line: the point in each period."""
Records = Any
"""An array with named fields, which compiled code reads as attributes."""

POINT = np.dtype([("up", int), ("down", int), ("energy", int), ("alike", int)])
STEP = np.dtype([("after", int), ("cost", float)])
UNIT = np.dtype(
    [
        *((name, float) for name in ("startup", "shutdown")),
        *((name, int) for name in ("plain", "origin", "held", "must_run")),
        *((name, int) for name in ("first_up", "first_down", "min_up", "first_stop")),
        *((name, int) for name in ("per_start", "per_move", "starts", "moves", "energy")),
        *((name, int) for name in ("first_step", "end_step", "first_arc", "end_arc")),
    ]
)
"""The fields are those of `Holds` and `Budget`, and the unit's ranges in `steps` and `arcs`."""

THOROUGH, USUAL, BRIEF = 2_000, 200, 20
"""Values for `FleetArrays.effort`."""


class FleetArrays(NamedTuple):
    """Unit u owns the entries `first[u]:first[u + 1]` of the point arrays, for its points 0..N."""

    first: Ints
    cost: Floats
    """The cost of one period at each point, before the window's factor."""
    outputs: Floats
    points: Records
    copies: Floats
    """How many identical units each entry stands for."""
    units: Records
    windows: Records
    """A `WINDOW` for each unit and period."""
    steps: Records
    arcs: Records
    """The graphs of the units that are not plain. A plain unit has only the paper's rules."""
    least_energy: Plans
    """For each unit that is not plain, a plan that keeps its rules with the least energy."""
    switching: float = 1.0
    """A factor on the costs of starting and stopping."""
    effort: int = THOROUGH
    """How hard `search` tries before it settles for a bound: its labels for each period."""

    @property
    def frugal(self) -> Plans:
        """The earlier name of `least_energy`."""
        return self.least_energy


for _method in "__new__", "_replace":
    setattr(FleetArrays, _method, renamed("frugal", "least_energy")(getattr(FleetArrays, _method)))
