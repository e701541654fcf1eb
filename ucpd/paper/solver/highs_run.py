"""One run of HiGHS, as plain data. Run as a script, it serves a model from standard input.

It imports nothing of `ucpd`, so that a child process starts in a fraction of a second.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

Report = dict[str, Any]
"""Some fields of `Solution`, and at the end the `steps` taken."""

STEPS_AN_IPM = 1500
"""An interior point iteration counts as so many simplex iterations."""
_ROOT_LOOK, _TREE_LOOK, _SOLUTION = 600, 60, 3000
"""The steps that an ILP is taken to have spent before each look at its limits, at the root or in
the tree, and on each new solution, which most often comes from solving a smaller ILP."""
_ROWS_A_NODE_STEP = 8
"""A branch-and-bound node counts as one simplex step for every so many rows of the model. Nodes
must be counted, because HiGHS can search hundreds of them between two looks at its limits."""

_STATUSES = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",
    highspy.HighsModelStatus.kTimeLimit: "time_limit",
    highspy.HighsModelStatus.kIterationLimit: "time_limit",
    highspy.HighsModelStatus.kInterrupt: "time_limit",
}


def load(cost: Any, upper: Any, row_lower: Any, row_upper: Any, *matrix: Any) -> Any:
    """A quiet model. `matrix` is the column starts, row indices and values."""
    highs, (starts, rows, values) = highspy.Highs(), matrix
    highs.setOptionValue("output_flag", False)
    highs.addRows(len(row_lower), row_lower, row_upper, 0, [], [], [])
    lower = np.zeros(len(cost))
    highs.addCols(len(cost), cost, lower, upper, len(values), starts[:-1], rows, values)
    return highs


def run(
    highs: Any,
    integer: bool,
    options: dict[str, Any],
    start: Any,
    most_steps: float,
    tell: Callable[[Report], object],
    expired: Callable[[], bool] | None = None,
) -> Report:
    """Solve. `tell` gets each better integer point or bound; a `status` not ours is a failure.

    An integer solve stops after `most_steps`. It does not report its iterations as it goes, so we
    count its nodes and how often it looks at its limits, which are the same on every run.
    """
    for option, value in options.items():
        highs.setOptionValue(option, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    told, steps = -np.inf, 0
    node_steps = highs.getNumRow() // _ROWS_A_NODE_STEP if integer else 0

    def poll(event: Any) -> None:
        nonlocal told, steps
        nodes = event.data_out.mip_node_count if integer else 0
        if integer:
            steps += _TREE_LOOK if nodes > 0 else _ROOT_LOOK
        if integer and told < event.data_out.mip_dual_bound < np.inf:
            told = event.data_out.mip_dual_bound
            tell({"bound": told})
        event.interrupt(steps + nodes * node_steps > most_steps or bool(expired and expired()))

    def note(event: Any) -> None:
        nonlocal steps
        found, steps = event.data_out, steps + _SOLUTION
        tell({"objective": found.objective_function_value, "values": np.array(found.mip_solution)})

    hooks = []
    if integer:
        hooks = [(highs.cbMipInterrupt, poll), (highs.cbMipImprovingSolution, note)]
    elif expired:
        hooks = [(highs.cbSimplexInterrupt, poll), (highs.cbIpmInterrupt, poll)]
    for hook, callback in hooks:
        hook.subscribe(callback)
    try:
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kUnknown and not integer:
            highs.clearSolver()  # At a tight tolerance it can stall at the last solve's basis.
            highs.run()
    finally:
        # A thread's first run fixes its pool's size, and a model that asks for another fails.
        highspy.Highs.resetGlobalScheduler(True)
        for hook, callback in hooks:
            hook.unsubscribe(callback)
    info = highs.getInfo()
    if integer:
        steps += max(info.mip_node_count - 1, 0) * node_steps
    else:
        steps = info.simplex_iteration_count + STEPS_AN_IPM * info.ipm_iteration_count
    return _outcome(highs, integer) | {"steps": max(steps, 0)}


def _outcome(highs: Any, integer: bool) -> Report:
    code, info, point = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    report: Report = {"status": _STATUSES.get(code) or highs.modelStatusToString(code)}
    if integer and report["status"] != "infeasible":
        report["nodes"] = info.mip_node_count
        if np.isfinite(info.mip_dual_bound):
            report["bound"] = info.mip_dual_bound
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            report.update(objective=info.objective_function_value, values=np.array(point.col_value))
    elif report["status"] == "optimal":
        report["objective"] = report["bound"] = info.objective_function_value
        report.update(values=np.array(point.col_value), duals=np.array(point.row_dual))
    return report


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides when this process ends.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Nothing that HiGHS prints may get into the reports.

    def tell(report: Report) -> None:
        pickle.dump(report, channel)
        channel.flush()

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    model, whole, options, start, most_steps = pickle.load(sys.stdin.buffer)
    threading.Thread(target=end_with_parent, daemon=True).start()
    highs = load(*model)
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
    tell(run(highs, len(whole) > 0, options, start, most_steps, tell))


if __name__ == "__main__":
    _serve()
