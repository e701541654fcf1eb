"""What goes into a solver and what comes out."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ucpd.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x` with `row_lower <= matrix @ x <= row_upper` and `0 <= x <= upper`.

    Each row is an equation or has one finite side. `integer` marks the variables that
    an integer solve keeps whole.
    """

    cost: Floats
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    upper: Floats
    integer: NDArray[np.bool_]


@dataclass(frozen=True)
class Columns:
    """New continuous columns, compressed: column j owns `starts[j]:starts[j + 1]`."""

    cost: Floats
    starts: Ints
    rows: Ints
    values: Floats


@dataclass(frozen=True)
class Solution:
    """`values` is `None` if no feasible point is known; `bound` is proven, or `None`."""

    status: Literal["optimal", "infeasible", "time_limit"]
    objective: float | None = None
    bound: float | None = None
    values: Floats | None = None
    duals: Floats | None = None
    incumbents: tuple[tuple[float, float], ...] = ()
    """Seconds on the caller's clock and objective of each improving integer point."""
    nodes: int | None = None
    """Of the branch-and-bound tree."""


@dataclass(frozen=True)
class Settings:
    """How to solve. An LP solve really drops integrality; an integer solve closes `gap`."""

    integer: bool = False
    gap: float = 0.0
    algorithm: Literal["choose", "simplex", "primal", "interior"] = "choose"
    presolve: bool = True
    seed: int = 0
    tolerance: float = 1e-7
    """How far a row or a reduced cost may be on the wrong side."""
    incumbents: bool = True
    """Whether they must be reported. Watching for them slows a small ILP in Gurobi."""
    feasibility_jump: bool = True
    """Whether HiGHS begins an ILP with that heuristic. It takes most of an easy ILP's time."""
