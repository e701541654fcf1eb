"""One run of column generation, from an instance to its Dantzig-Wolfe bound."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from ucpd.model.arrays import Floats, Ints
from ucpd.model.clock import Clock, OutOfTimeError
from ucpd.model.errors import InputError
from ucpd.model.instance import HARD, Demand, Instance, Penalties, Point, Unit
from ucpd.model.magnitudes import mixed_magnitudes
from ucpd.model.result import Status
from ucpd.model.schedule import check_schedule
from ucpd.paper.colgen.feasibility import cannot_cover, first_shortfall, hard_demand
from ucpd.paper.colgen.lagrangian import Priced, Problem, ascend, lagrangian, make_problem
from ucpd.paper.colgen.loop import ELASTIC_PRICE, Iteration, Loop
from ucpd.paper.colgen.master import Master
from ucpd.paper.colgen.options import FAST, Options
from ucpd.paper.colgen.pricing import Pricer, dynamic_pricer, exact_pricer, ilp_pricer
from ucpd.paper.plans import NoPlanError, Plans, best_plan, fleet_arrays, identical_groups
from ucpd.paper.plans.arrays import BRIEF, USUAL
from ucpd.paper.solver import choose_solver, returning_token, solver_label

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Run:
    """What column generation found, and how."""

    status: Status
    lower_bound: float | None
    """The best Lagrangian bound: valid however the run ended."""
    duals: Floats | None
    """The duals that give `lower_bound`, per MW and period: shape (3, T)."""
    message: str
    solver: str
    seconds: float
    start_seconds: float
    """The part of `seconds` before the first master: set-up and first columns."""
    iterations: tuple[Iteration, ...]
    groups: list[list[int]]
    """The indices of the units that were priced as one."""
    _make_columns: Callable[[], tuple[Ints, Plans, Floats]] = field(repr=False)

    @cached_property
    def _columns(self) -> tuple[Ints, Plans, Floats]:
        return self._make_columns()

    @property
    def column_groups(self) -> Ints:
        """For each column of the last master, its entry in `groups`."""
        return self._columns[0]

    @property
    def column_plans(self) -> Plans:
        """For each column of the last master, the point in each period."""
        return self._columns[1]

    @property
    def column_weights(self) -> Floats:
        """The last master's z. A group's weights sum to its number of units."""
        return self._columns[2]

    def table(self) -> "pd.DataFrame":
        """One row per iteration. `master_value` is missing while the master is short."""
        import pandas as pd

        names = [entry.name for entry in fields(Iteration) if entry.name != "priced"]
        rows = [[getattr(iteration, name) for name in names] for iteration in self.iterations]
        frame = pd.DataFrame(rows, columns=names)
        for name in "master_value", "best_bound":
            frame[name] = frame[name].replace([np.inf, -np.inf], np.nan)
        frame.insert(0, "iteration", range(1, len(frame) + 1))
        return frame


def column_generation(
    instance: Instance,
    options: Options = FAST,
    *,
    solver: str = "auto",
    penalties: Penalties = HARD,
    clock: Clock | None = None,
    progress: Callable[[Iteration], object] | None = None,
) -> Run:
    """Solve the LP relaxation of the extended formulation (19)-(23).

    The status is `optimal` only if a Lagrangian bound is within a relative 1e-6 of a master that
    covers every demand, and `infeasible` only with a Farkas certificate. Ctrl-C ends the run.
    """
    clock = clock or Clock()
    with clock.catching_ctrl_c(), returning_token():
        return _run(instance, options, solver, penalties, clock, progress)


def _run(
    instance: Instance,
    options: Options,
    solver: str,
    penalties: Penalties,
    clock: Clock,
    progress: Callable[[Iteration], object] | None,
) -> Run:
    periods, minutes = instance.periods, instance.period_minutes
    choose_solver(solver)
    groups = [[u] for u in range(len(instance.units))]
    if options.merge:
        groups = identical_groups(instance.units, periods, minutes)
    units = [instance.units[group[0]] for group in groups]
    try:
        fleet = fleet_arrays(units, periods, [len(group) for group in groups], minutes=minutes)
    except NoPlanError as error:
        return _without_plans(str(error), groups, periods, clock)
    problem = make_problem(fleet, instance.demands(), penalties)

    def infeasible(demand: Floats) -> bool:
        return cannot_cover(instance, demand, solver, clock)

    ran: set[str] = set()
    iterations: list[Iteration] = []
    status: Status
    with ilp_pricer(units, solver, options.threads, clock, ran, minutes) as price:
        rough = dynamic_pricer(fleet._replace(effort=BRIEF), options.threads)
        master, centre = _start(instance, groups, problem, rough, options, solver, clock)
        exact = None
        if options.pricing == "dp":
            exact = exact_pricer(fleet, options.threads, price, clock)
            price = dynamic_pricer(fleet._replace(effort=USUAL), options.threads)
        loop, start_seconds = Loop(problem, master, price, centre, options, exact), clock.elapsed
        hard = hard_demand(instance, penalties)
        coverable = not (hard > 0).any()
        try:
            for iteration in loop.run(clock):
                iterations.append(iteration)
                if progress:
                    progress(iteration)
                coverable |= bool(np.isfinite(iteration.master_value))
                # Duals that run away suggest infeasibility. Only phase one can prove it.
                if not coverable and iteration.duals.max() > 1.5 * ELASTIC_PRICE * problem.price:
                    if infeasible(hard):
                        status, message = "infeasible", first_shortfall(hard, infeasible)
                        break
                    coverable = True
            else:
                status, message = "optimal", ""
                if not loop.closes(iterations[-1].master_value, 1e-6):
                    status, message = "feasible", _unclosed(instance, iterations[-1])
        except OutOfTimeError:
            status, message = "time_limit", clock.reason
    ended = status in ("optimal", "feasible")
    if ended and (doubt := mixed_magnitudes(instance, penalties, loop.bound)):
        status, message = "feasible", doubt
    best = None if status == "infeasible" else loop.centre
    return Run(
        status=status,
        lower_bound=None if best is None else best.bound,
        duals=None if best is None else best.duals,
        message=message,
        solver=solver_label([master.model.solver, *ran]),
        seconds=clock.elapsed,
        start_seconds=start_seconds,
        iterations=tuple(iterations),
        groups=groups,
        _make_columns=master.columns(),
    )


@cache
def compile_kernels(rules: bool = False) -> None:
    """Compile the kernels, or load them from numba's cache, so that no timed run pays for it.

    With `rules`, these are the kernels for a fleet with plant rules.
    """
    # Not `column_generation`, which would take a Ctrl-C for itself.
    _run(smallest_instance(rules), Options(start="extreme"), "highs", HARD, Clock(), None)


def smallest_instance(rules: bool) -> Instance:
    """Something to call the kernels with."""
    points = Point(power=2), Point(power=3)
    unit = Unit(name="unit", proportional_cost=1, shutdown_cost=float(rules), points=points)
    return Instance(demand=Demand(power=(1, 1)), units=(unit,))


def _unclosed(instance: Instance, last: Iteration) -> str:
    cause = "Rounding"
    if any(unit.max_energy is not None for unit in instance.units):
        cause = "An energy limit that is too hard to price exactly, or rounding,"
    return (
        f"{cause} kept the bound from meeting the master. The bound is valid, and at most "
        f"{last.master_value - last.best_bound:.3g} below the Dantzig-Wolfe bound."
    )


def _without_plans(message: str, groups: list[list[int]], periods: int, clock: Clock) -> Run:
    nothing = np.zeros(0, dtype=int), np.zeros((0, periods), dtype=np.int8), np.zeros(0)
    return Run(
        status="infeasible",
        lower_bound=None,
        duals=None,
        message=message,
        solver="none",
        seconds=clock.elapsed,
        start_seconds=clock.elapsed,
        iterations=(),
        groups=groups,
        _make_columns=lambda: nothing,
    )


def _start(
    instance: Instance,
    groups: list[list[int]],
    problem: Problem,
    price: Pricer,
    options: Options,
    solver: str,
    clock: Clock,
) -> tuple[Master, Priced | None]:
    """The first master, and the first centre if the run is stabilised."""
    everyone = np.arange(len(groups))
    new_master = partial(Master, problem, solver=solver, split=options.split)
    if options.start == "lagrangian":
        best, recent = ascend(problem, price, clock)
        master = new_master(best.plans)
        for plans in recent:
            if not master.full and not clock.expired:
                master.add(everyone, plans)
        return master, best
    if isinstance(options.start, str):
        master = new_master(_extreme_plans(problem, -1.0))
        master.add(everyone, _extreme_plans(problem, 1.0))
    else:
        faults = check_schedule(instance, options.start, Penalties(shortage_cost=0))
        if faults:
            raise InputError(f"the starting schedule breaks a rule: {faults[0]}")
        plans = np.array([options.start[unit.name] for unit in instance.units], dtype=np.int8)
        master = new_master(plans[[group[0] for group in groups]])
        owners = np.repeat(everyone, [len(group) for group in groups])
        master.add(owners, plans[np.concatenate(groups)])
    if not (options.box or options.smoothing):
        return master, None
    return master, lagrangian(problem, problem.merit, *price(problem.merit, everyone))


def _extreme_plans(problem: Problem, sign: float) -> Plans:
    """Each unit's plan with the highest points (`sign` 1) or the lowest (-1)."""
    fleet = problem.fleet._replace(switching=0.0, effort=BRIEF)
    plans = np.empty((len(fleet.copies), problem.demand.shape[1]), dtype=np.int8)
    for u, points in enumerate(np.diff(fleet.first)):
        best_plan(fleet, u, np.tile(-sign * np.arange(points), (plans.shape[1], 1)), plans[u])
    return plans
