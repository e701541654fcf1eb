"""The reference values, and a second opinion from enumeration."""

import json
import os
from functools import lru_cache
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from ucpd.formats import read_instance
from ucpd.model.instance import HARD
from ucpd.model.schedule import feasible_plans, plan_cost
from ucpd.paper.solver import gurobi_env

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
EXPECTED_PGLIB = json.loads((CASES / "expected-pglib.json").read_text())

needs_gurobi = pytest.mark.skipif(gurobi_env() is None, reason="gurobipy is absent or expired")
BOTH_SOLVERS = ["highs", pytest.param("gurobi", marks=needs_gurobi)]


def case(name):
    return read_instance(CASES / f"{name.removesuffix('.json')}.json")


def public_path(name):
    path = Path(os.environ.get("UCPD_PGLIB", "")) / name
    if not path.is_file():
        pytest.skip("needs the pglib-uc files: set UCPD_PGLIB")
    return path


@lru_cache(maxsize=16)
def _plans(unit, periods, minutes):
    """The cost and the supply of each plan. Most tests ask about one fleet several times."""
    plans, outputs = feasible_plans(unit, periods, minutes), unit.outputs()
    return [(plan_cost(unit, plan), outputs[list(plan)].T.ravel()) for plan in plans]


def enumerated_value(instance, *, integer=False, penalties=HARD):
    """(19)-(23) with every plan that the checker accepts; `None` if infeasible."""
    demand, count = instance.demands().ravel(), len(instance.units)
    cost, columns = [], []
    for u, unit in enumerate(instance.units):
        for price, supply in _plans(unit, instance.periods, instance.period_minutes):
            cost.append(price)
            columns.append([*supply, *np.eye(count)[u]])
    whole = [integer] * len(cost)
    for row, slack in enumerate(np.eye(len(demand), len(demand) + count)):
        cost.append(penalties.surplus_cost if row < instance.periods else 0)
        columns.append(-slack)
        price = penalties.shortage_cost
        if row >= instance.periods and penalties.reserve_shortage_cost is not None:
            price = penalties.reserve_shortage_cost
        if price is not None:
            cost.append(price)
            columns.append(slack)
    side = np.r_[demand, np.ones(count)]
    found = milp(
        cost,
        constraints=LinearConstraint(np.array(columns).T, side, side),
        integrality=whole + [False] * (len(cost) - len(whole)),
        options={"mip_rel_gap": 0},
    )
    return found.fun


def rescaled(instance, power, money):
    """The same fleet in other units of power and of money."""
    factors = dict.fromkeys(["power", "primary_reserve", "secondary_reserve", "max_energy"], power)
    factors |= dict.fromkeys(["cost", "startup_cost", "shutdown_cost", "fixed_cost"], money)
    factors["proportional_cost"] = money / power

    def converted(value, key=None):
        if isinstance(value, dict):
            return {name: converted(item, name) for name, item in value.items()}
        if isinstance(value, tuple):
            return [converted(item, key) for item in value]
        return value * factors[key] if key in factors and value is not None else value

    return type(instance).model_validate(converted(instance.model_dump()))
