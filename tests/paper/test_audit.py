"""The audit finds the gaps that exist, and fails on those that must not."""

import numpy as np
import pytest

import ucpd.paper.audit
from tests.references import BOTH_SOLVERS, case, rescaled
from ucpd.model.errors import ContradictionError, InputError
from ucpd.model.generator import generate
from ucpd.model.instance import Point, Unit
from ucpd.paper.audit import audit_pricing, audit_subproblem

UNIT = Unit(name="u", proportional_cost=2, min_up=2, points=[Point(power=1), Point(power=2)])
DUALS = np.array([[0.0, 4, 1, 1], [0] * 4, [0] * 4])


@pytest.mark.parametrize("solver", BOTH_SOLVERS)
@pytest.mark.parametrize("factor", [1, 1e6, 1e-4])
def test_the_known_gap_shows_at_any_scale(solver, factor):
    unit = UNIT.model_copy(update={"proportional_cost": 2 * factor})
    worst = audit_subproblem(unit, DUALS * factor, solver=solver).worst
    assert worst.comparison[:4] == pytest.approx(np.array([-1.5, -1, -1, 0.5]) * factor)
    assert audit_subproblem(unit, DUALS * factor, solver=solver, formulation="flow").gaps == 0


def test_every_unit_is_audited_in_every_iteration():
    found = audit_pricing(rescaled(case("fleet-4x16"), 1, 1e-4))
    table = found.table()
    pricing = {k for k, one in enumerate(found.run.iterations, start=1) if one.priced}
    assert pricing >= set(range(1, len(found.run.iterations)))
    assert all(set(rows.iteration) == pricing for _, rows in table.groupby("unit"))
    assert (len(table), table.unit.nunique()) == (found.subproblems, 4)
    # The fleet's two bounds differ, which takes a gap in some subproblem.
    assert found.gaps > 0
    assert found.max_gap == table.gap.max()


def test_a_work_limit_cuts_the_audit_at_the_same_place_on_any_number_of_cores(monkeypatch):
    whole, cut = audit_pricing(case("fleet-4x16")), []
    for cores in 1, 4:
        monkeypatch.setattr(ucpd.paper.audit.os, "cpu_count", lambda cores=cores: cores)
        cut.append(audit_pricing(case("fleet-4x16"), work=0.1))
    assert cut[0].comparisons == cut[1].comparisons
    assert 0 < len(cut[0].table()) < whole.subproblems
    assert (whole.complete, cut[0].complete) == (True, False)
    assert audit_pricing(case("fleet-4x16"), work=100).complete
    assert not audit_pricing(case("fleet-4x16"), work=1e-9, last_round=True).complete
    with pytest.raises(InputError, match="above 0"):
        audit_pricing(case("fleet-4x16"), work=0)


def test_the_last_round_is_at_the_duals_that_prove_the_bound():
    fleet = case("fleet-4x16")
    found = audit_pricing(fleet, last_round=True)
    bound = found.table().ilp.sum() + (found.run.duals * fleet.demands()).sum()
    assert (found.subproblems, found.complete) == (4, True)
    assert bound == pytest.approx(found.run.lower_bound)


def test_no_gap_in_the_flow_model_or_with_a_short_min_up():
    flow = audit_pricing(case("fleet-4x16"), formulation="flow")
    short = audit_pricing(generate(4, 16, min_up_ratio=1))
    assert (flow.gaps, short.gaps) == (0, 0)
    assert min(flow.subproblems, short.subproblems) > 20


def test_a_gap_on_a_unit_called_tight_is_an_error(monkeypatch):
    monkeypatch.setattr(ucpd.paper.audit, "is_tight", lambda _: True)
    with pytest.raises(ContradictionError, match="integral model"):
        audit_subproblem(UNIT, DUALS)


def test_a_wrong_dynamic_programme_is_an_error(monkeypatch):
    monkeypatch.setattr(ucpd.paper.audit, "best_plan", lambda *_: -1.001)
    with pytest.raises(ContradictionError, match="disagree"):
        audit_subproblem(UNIT, DUALS)


def test_highs_starts_afresh_where_it_stalls_at_the_last_basis():
    """One warm-started LP of this audit ends with the status `Unknown`."""
    fleet = generate(3, 16, 7)
    found = audit_pricing(fleet, solver="highs")
    assert found.complete and found.subproblems == 3 * len(found.rounds)
