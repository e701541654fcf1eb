"""Compile the default method's kernels, or load them from numba's cache, in two stages.

A call that ends with its first schedule and the Dantzig-Wolfe bound needs the first stage only.
While one process compiles that, another begins the second.
"""

from functools import cache

import numpy as np

from ucpd.model.instance import HARD
from ucpd.paper import colgen
from ucpd.paper.colgen.run import smallest_instance
from ucpd.search import exact, periods
from ucpd.search.heuristic.moves import afresh, judged, make_context, merge
from ucpd.search.heuristic.rework import rework
from ucpd.search.second_process import compiling_beside


@cache
def compile_first_stage(rules: bool) -> None:
    """Compile the kernels of column generation and of the walks, with or without plant `rules`."""
    with compiling_beside(_compile_second_stage, rules):
        colgen.compile_kernels(rules)
        context = make_context(smallest_instance(rules), HARD)
        candidate, _ = afresh(context, np.random.default_rng(0), sweeps=2)
        merge(context, candidate, candidate)


@cache
def compile_kernels(rules: bool = False) -> None:
    """Compile every kernel of the default method, so that no timed run pays for it.

    With `rules`, these are the kernels for a fleet with plant rules.
    """
    compile_first_stage(rules)
    with compiling_beside(_compile_second_stage, rules):
        _compile_beam()  # The other process comes to this last.
        _compile_second_stage(rules)


def _compile_second_stage(rules: bool) -> None:
    """Compile the kernels of the period bound, the exact search and the beam search."""
    # Nearly all are the same without plant rules, and so need not wait for those rules' kernels.
    exact.compile_kernels(False)
    _compile_beam()
    periods.compile_kernels(rules)


def _compile_beam() -> None:
    context = make_context(smallest_instance(False), HARD)
    plans = context.problem.fleet.least_energy
    changes = np.zeros(plans.shape, dtype=np.float32)
    rework(context, np.random.default_rng(0), changes, judged(context, plans))
