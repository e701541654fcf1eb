"""The exact search against enumeration and the ILP. Its bound must hold at any threshold."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tests.random_units import random_instance
from tests.references import rescaled
from ucpd import (
    Clock,
    Demand,
    InputError,
    Instance,
    Penalties,
    Point,
    Unit,
    check_schedule,
    generate,
    solve,
)
from ucpd.model import DEMANDS, HARD, feasible_plans, plan_cost
from ucpd.model.schedule import DEMAND_TOLERANCE, schedule_cost
from ucpd.paper import fleet_arrays, make_problem
from ucpd.search import PeriodBound, Search, close_gap, period_bound
from ucpd.search.exact import closing, forward
from ucpd.search.exact.unit_sets import equal_rows
from ucpd.search.periods.decomposition import Decomposition

PENALTIES = [HARD, HARD, Penalties(9, 2), Penalties(None, 3, 4), Penalties(0.5)]


@pytest.fixture(scope="module")
def pool():
    with ThreadPoolExecutor(2) as pool:
        yield pool


def cheapest_schedule(fleet, penalties):
    """The least cost over every combination of the plans that the checker accepts."""
    cost, supply = np.zeros(1), np.zeros((1, len(DEMANDS), fleet.periods))
    for unit in fleet.units:
        plans = feasible_plans(unit, fleet.periods, fleet.period_minutes)
        cost = np.add.outer(cost, [plan_cost(unit, plan) for plan in plans]).ravel()
        own = unit.outputs()[np.array(plans)].transpose(0, 2, 1)
        supply = (supply[:, None] + own).reshape(-1, *supply.shape[1:])
    demand, prices = fleet.demands(), penalties.shortage_prices()
    hard = np.isinf(prices)
    cost += np.maximum(demand - supply, 0).sum(axis=2)[:, ~hard] @ prices[~hard]
    cost += penalties.surplus_cost * np.maximum(supply - demand, 0)[:, 0].sum(axis=1)
    met = (supply >= demand * (1 - DEMAND_TOLERANCE))[:, hard].all(axis=(1, 2))
    return cost[met].min(initial=np.inf)


def problem_of(fleet, penalties=HARD):
    arrays = fleet_arrays(fleet.units, fleet.periods, minutes=fleet.period_minutes)
    return make_problem(arrays, fleet.demands(), penalties)


def any_multipliers(problem, rng, pool):
    """Validity must not rest on good multipliers or prices, so these are noise."""
    shape = problem.demand.shape[1], len(problem.fleet.cost)
    multipliers = problem.fleet.cost + rng.normal(size=shape) * problem.price * problem.megawatts
    sides = Decomposition(problem, problem.merit, pool, Clock())
    value = sides.solve(multipliers, 10_000)
    prices = rng.uniform(0, 2 * problem.price, (shape[0], 3)) * (rng.random((shape[0], 3)) < 0.7)
    return PeriodBound(value, multipliers, sides.covers, 0, prices=prices)


def schedule_of(fleet, plans):
    return {unit.name: plan for unit, plan in zip(fleet.units, plans.tolist(), strict=True)}


@pytest.mark.parametrize("batch", range(4))
def test_every_threshold_gives_a_bound_and_a_large_one_the_optimum(batch, pool):
    checked = relaxed = 0
    for seed in range(100 * batch, 100 * batch + 100):
        rng, penalties = np.random.default_rng(seed), PENALTIES[seed % len(PENALTIES)]
        fleet = random_instance(rng, 3, 4, load=rng.choice([1, 1, 1.15]), rules=seed % 3 > 0)
        if seed % 4 == 0:  # Powers and costs that no float holds exactly.
            fleet = rescaled(fleet, np.pi * 10.0 ** rng.integers(-3, 4), np.e)
        optimum, problem = cheapest_schedule(fleet, penalties), problem_of(fleet, penalties)
        scale = problem.price * problem.megawatts
        search = Search(problem, any_multipliers(problem, rng, pool), pool, Clock())
        if optimum == np.inf:
            outcome = search.forward(np.full(4, 1e9 * scale), 1e6 * scale)
            assert outcome.plans is None and outcome.bound == 1e6 * scale, seed
            continue
        for size, above in product([1e-9, 0.1, 1, 1e9], [1e-6, 1e3]):
            thresholds = size * scale * np.exp(rng.uniform(-5, 0, 4))
            outcome = search.forward(thresholds, optimum + above * scale)
            assert outcome.complete and outcome.bound <= optimum, seed
            assert outcome.plans is not None or size < 1e9, seed
            if outcome.plans is not None:
                schedule = schedule_of(fleet, outcome.plans)
                assert check_schedule(fleet, schedule, penalties) == [], seed
                costs = [outcome.bound, schedule_cost(fleet, schedule, penalties)]
                assert costs == pytest.approx([optimum] * 2, rel=1e-9, abs=1e-7 * scale), seed
            relaxed += outcome.plans is None
        checked += 1
    assert checked > 60 and relaxed > 60


@pytest.mark.parametrize("seed", range(8))
def test_the_default_method_proves_the_ilps_optimum(seed):
    fleet, penalties = generate(5, 12, seed, plant_rules=seed % 2 == 1), PENALTIES[seed // 2]
    penalties = replace(penalties, shortage_cost=90) if penalties.shortage_cost else penalties
    optimum = solve(fleet, "compact-ilp", penalties=penalties).cost
    found = solve(fleet, penalties=penalties, work=20)
    assert found.status == "optimal" and found.cost == pytest.approx(optimum, rel=1e-6)


@pytest.fixture(scope="module")
def larger():
    fleet = generate(6, 16, 4)
    problem = problem_of(fleet)
    start = period_bound(problem, problem.merit, Clock(work=0.2))
    return fleet, problem, start, solve(fleet, "compact-ilp").cost


def test_every_pass_is_a_bound_and_the_last_finds_the_optimum(larger, monkeypatch):
    monkeypatch.setattr(closing, "_FIRST_SHARE", 0.01)
    (fleet, problem, start, optimum), passes = larger, []
    outcome = close_gap(problem, start, 1.01 * optimum, Clock(), progress=passes.append)
    assert len(passes) > 2 and all(one.bound <= optimum for one in passes)
    assert schedule_cost(fleet, schedule_of(fleet, outcome.plans)) == pytest.approx(optimum)


@pytest.mark.parametrize("cap", ["_LAYER_BYTES", "_HISTORY_BYTES", "_SET_BYTES", "_UNIT_ARCS"])
def test_at_a_cap_on_memory_it_stops_with_a_valid_bound(larger, monkeypatch, cap):
    _, problem, start, optimum = larger
    monkeypatch.setattr(forward, cap, 40)
    outcome = close_gap(problem, start, 1.01 * optimum, Clock())
    assert outcome.plans is None and start.value <= outcome.bound < optimum


def test_the_labels_do_not_depend_on_how_they_are_dealt_to_jobs(larger, monkeypatch, pool):
    _, problem, start, optimum = larger
    search, thresholds = Search(problem, start, pool, Clock()), np.full(16, 4000.0)
    alone = search.forward(thresholds, 1.01 * optimum)
    monkeypatch.setattr(forward, "_LABELS_A_JOB", 3)
    dealt = search.forward(thresholds, 1.01 * optimum)
    assert max(alone.labels) > 20 and (alone.bound, alone.labels) == (dealt.bound, dealt.labels)


def test_a_limit_that_is_too_large_for_a_lattice_is_relaxed_and_proves_nothing_false(monkeypatch):
    points = [Point(power=power, min_stop_up=0, min_stop_down=0) for power in (1, 2**0.5, 3.3)]
    lake = Unit(name="lake", points=points, max_energy=4)
    gas = Unit(name="gas", points=points, proportional_cost=10, startup_cost=3)
    fleet = Instance(units=[lake, gas], demand=Demand(power=[2, 3, 1.2, 3, 2]))
    monkeypatch.setattr(forward, "_UNIT_ARCS", 60)
    searches, search = [], closing.Search
    monkeypatch.setattr(closing, "Search", lambda *given: searches.append(given) or search(*given))
    optimum, found = cheapest_schedule(fleet, HARD), solve(fleet, work=0.2)
    assert any(len(problem.fleet.copies) == 2 for problem, *_ in searches)
    assert found.best_bound <= optimum * (1 + 1e-9) <= found.cost * (1 + 2e-9)


def test_a_soft_demand_that_is_met_exactly_pays_no_shortage(pool):
    sizes = {"a": (400.2, 50), "b": (300.5, 50), "c": (800, 101)}
    units = [Unit(name=k, points=[Point(power=mw, cost=cost)]) for k, (mw, cost) in sizes.items()]
    problem = problem_of(Instance(units=units, demand=Demand(power=[700.7])), Penalties(1e14))
    start = period_bound(problem, problem.merit, Clock(), enough=-np.inf)
    assert Search(problem, start, pool, Clock()).forward(np.ones(1), 101).bound <= 100


def test_a_threshold_that_is_lost_in_rounding_proves_nothing_false(larger, pool):
    _, problem, start, optimum = larger
    search = Search(problem, start, pool, Clock())
    assert search.forward(np.full(16, 1e-300), 1.01 * optimum).bound <= optimum
    for threshold in 0, np.inf, np.nan:
        with pytest.raises(InputError, match="thresholds"):
            search.forward(np.full(16, threshold), optimum)


def test_rows_are_grouped_by_equality():
    rows = np.random.default_rng(0).integers(0, 3, (5000, 6)).astype(np.uint16)
    costs = np.random.default_rng(1).random(len(rows))
    group, cheapest = equal_rows(rows, costs)
    assert (rows[cheapest[group]] == rows).all() and (costs[cheapest[group]] <= costs).all()
    assert len(cheapest) == len(np.unique(rows, axis=0))
