"""Every statement of the plant rules against enumeration, with the rules drawn in combination."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tests.random_units import random_unit, with_rules
from ucpd.model.schedule import check_plan, feasible_plans, plan_cost
from ucpd.paper.formulations import compact_unit, compact_values
from ucpd.paper.formulations.flow import flow_unit
from ucpd.paper.plans import (
    NoPlanError,
    best_plan,
    bounded_plan,
    fleet_arrays,
    plan_costs,
    priced_table,
)
from ucpd.paper.plans.states import first_state, next_state
from ucpd.paper.solver import Model, Settings
from ucpd.paper.tightness import is_tight


def cases(seed, count):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        unit = random_unit(rng)
        periods = int(rng.integers(1, 10 - 3 * len(unit.points) // 2))
        unit = with_rules(rng, unit, periods)
        yield rng, unit, periods, feasible_plans(unit, periods, 30)


def priced(unit, plan, duals):
    return plan_cost(unit, plan) - (unit.outputs()[list(plan)].T * duals).sum()


@pytest.mark.parametrize("seed", range(4))
def test_the_dynamic_programme_finds_the_cheapest_plan(seed):
    for rng, unit, periods, plans in cases(seed, 150):
        if not plans:
            with pytest.raises(NoPlanError, match=r"'unit' has no plan: in period \d.*\w\.$"):
                fleet_arrays([unit], periods, minutes=30)
            continue
        fleet, plan = fleet_arrays([unit], periods, minutes=30), np.empty(periods, dtype=np.int8)
        costs = plan_costs(fleet, np.zeros(len(plans), int), np.array(plans, dtype=np.int8))
        assert costs == pytest.approx([plan_cost(unit, one) for one in plans])
        for duals in rng.normal(2, 6, (4, 3, periods)):
            least, table = min(priced(unit, p, duals) for p in plans), priced_table(fleet, 0, duals)
            assert best_plan(fleet, 0, table, plan) == pytest.approx(least, abs=1e-8)
            assert not check_plan(unit, plan.tolist(), 30)
            assert priced(unit, plan, duals) == pytest.approx(least, abs=1e-8)
            # A search that gives up at once still has a valid bound.
            assert bounded_plan(fleet._replace(effort=0), 0, table, plan, True)[0] <= least + 1e-8
            assert not check_plan(unit, plan.tolist(), 30)


@pytest.mark.parametrize("seed", range(4, 8))
def test_the_compact_ilp_and_the_flow_lp_find_it_too(seed):
    as_in_pricing = Settings(presolve=False, tolerance=1e-9, feasibility_jump=False)
    for rng, unit, periods, plans in cases(seed, 100):
        compact = compact_unit(unit, periods, minutes=30)
        models = [(compact, True)] + [(compact, False)] * is_tight(unit)
        if plans:
            models.append((flow_unit(unit, periods, minutes=30), False))
        for duals in rng.normal(2, 6, (3, 3, periods)):
            least = min((priced(unit, plan, duals) for plan in plans), default=None)
            for model, integer in models:
                solver = Model(model.program, "highs")
                solver.set_cost(model.priced_cost(duals))
                found = solver.solve(replace(as_in_pricing, integer=integer))
                assert found.objective == pytest.approx(least, abs=1e-6), unit


def test_the_compact_rows_hold_exactly_the_checkers_plans_at_their_costs():
    for _, unit, periods, plans in cases(8, 120):
        program = compact_unit(unit, periods, minutes=30).program
        for plan in product(range(len(unit.points) + 1), repeat=periods):
            values = compact_values(unit, plan)
            rows = program.matrix @ values
            inside = (rows >= program.row_lower) & (rows <= program.row_upper + 1e-12)
            assert (inside.all() and (values <= program.upper).all()) == (plan in plans)
            if plan in plans:
                assert program.cost @ values == pytest.approx(plan_cost(unit, plan))


def test_plans_in_the_same_state_can_swap_their_futures_at_no_cost():
    swaps = 0
    for rng, unit, periods, plans in cases(9, 100):
        fleet = fleet_arrays([unit], periods, minutes=30) if plans else None
        for _ in range(20 * bool(plans)):
            one, other = (plans[k] for k in rng.integers(len(plans), size=2))
            mine = theirs = first_state(fleet, 0)
            for t in range(periods - 1):
                mine = next_state(fleet, 0, mine, t, one[t])
                theirs = next_state(fleet, 0, theirs, t, other[t])
                if mine == theirs and one[: t + 1] != other[: t + 1]:
                    swaps += 1
                    crossed = one[: t + 1] + other[t + 1 :], other[: t + 1] + one[t + 1 :]
                    assert set(crossed) <= set(plans)
                    total = plan_cost(unit, one) + plan_cost(unit, other)
                    assert sum(plan_cost(unit, p) for p in crossed) == pytest.approx(total)
    assert swaps > 100
