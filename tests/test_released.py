"""What the releases handed out works with today's helper: their studies, and their names.

Each archive is `git archive COMMIT _config.yml _toc.yml book notebooks data | xz -9`.
`names.json` has every module of either release, with the names in its `__all__`.
"""

import ast
import json
import os
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import import_module

import pytest

import ucpd
from tests.built_book import faults
from tests.small_study import ROOT, notebook_imports
from ucpd.model import HARD
from ucpd.model.clock import Clock
from ucpd.model.files.results import result_to_dict
from ucpd.paper import fleet_arrays, make_problem
from ucpd.study.runs.chapters import chapter_files

RELEASED = ROOT / "tests" / "released"
NAMES = json.loads((RELEASED / "names.json").read_text())


@pytest.fixture(params=["e94c55e", "be4474b"])
def released(request, tmp_path):
    with tarfile.open(RELEASED / f"study-{request.param}.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Since Python 3.11.4.
        archive.extractall(tmp_path)
    return tmp_path


def test_every_name_that_the_released_notebooks_import_still_imports(released):
    statements = {ast.unparse(node) for node in notebook_imports(released)}
    assert len(statements) > 40
    for statement in statements:
        exec(statement, {})


def test_every_released_module_imports_with_the_names_that_it_listed():
    modules = {path: import_module(path) for path in NAMES}
    assert [(p, n) for p in NAMES for n in NAMES[p] if not hasattr(modules[p], n)] == []
    assert callable(modules["ucpd.colgen"].integer_master)


def test_an_old_path_gives_the_objects_of_the_new_one():
    assert import_module("ucpd.instance").Unit is ucpd.Unit
    assert import_module("ucpd.colgen.run").Run is ucpd.Run
    assert ucpd.files.read_instance is ucpd.read_instance
    assert callable(ucpd.files.write_result_tables)


def test_the_period_bound_answers_to_its_released_names():
    fleet = ucpd.generate(3, 8, 0)
    problem = make_problem(fleet_arrays(fleet.units, fleet.periods), fleet.demands(), HARD)
    duals = ucpd.column_generation(fleet).duals
    tolls = duals.T @ problem.fleet.outputs.T
    multipliers, kind = tolls.copy(), import_module("ucpd.periods.decomposition").Decomposition
    with ThreadPoolExecutor(1) as pool:
        old, new = (kind(problem, duals, pool, Clock()) for _ in range(2))
        assert old.solve(tolls=tolls, nodes=1000) == new.solve(multipliers, 1000)
        assert (old.disagreement() == new.subgradient()).all()
        old.lend(tolls=tolls)
        new.transfer_slack(multipliers)
    assert (tolls == multipliers).all()
    bound = import_module("ucpd.periods").PeriodBound(0.0, tolls=tolls, covers=old.covers, steps=0)
    assert bound.tolls is tolls
    assert replace(bound, tolls=multipliers).multipliers is multipliers


def test_a_fleets_arrays_answer_to_their_released_name():
    arrays = fleet_arrays(ucpd.generate(3, 8, 0).units, 8)
    fields = arrays._asdict()
    plans = fields.pop("least_energy") + 1
    for made in type(arrays)(**fields, frugal=plans), arrays._replace(frugal=plans):
        assert made.frugal is made.least_energy is plans


@pytest.mark.parametrize("path", ["ucpd.study.absent", "ucpd.colgen.absent", "ucpd.absent"])
def test_a_module_that_never_was_is_still_not_found(path):
    with pytest.raises(ModuleNotFoundError):
        import_module(path)


def test_files_written_by_be4474b_open_whole():
    stored, typed = RELEASED / "be4474b", ucpd.read_instance(ROOT / "data/typed-fleet/monday")
    for name in "fleet.json", "fleet.xlsx", "fleet":
        assert ucpd.read_instance(stored / name) == typed
    fleet = ucpd.read_instance(stored / "rules.xlsx")
    assert fleet == ucpd.read_instance(ROOT / "tests/cases/plant/all-rules-4x12.json")
    result = ucpd.read_result(stored / "result.json")
    assert ucpd.check_schedule(fleet, result.schedule, result.penalties) == []
    assert (
        json.loads((stored / "result.json").read_text()).items() <= result_to_dict(result).items()
    )


@pytest.mark.exact  # Some of these chapters have no recorded checks to fall back on.
def test_the_released_study_builds(released, monkeypatch, request):
    if request.node.callspec.id == "e94c55e" and not os.environ.get("UCPD_LONG_TESTS"):
        pytest.skip("set UCPD_LONG_TESTS=1 to build the older study too")
    monkeypatch.delenv("UCPD_PGLIB", raising=False)
    command = [sys.executable, "-m", "ucpd", "book", "--profile", "tiny"]
    done = subprocess.run(command, cwd=released, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    html = (released / "_build" / "html").resolve()
    chapters = chapter_files(released)
    assert chapters and all((html / f"{page}.html").is_file() for page in chapters)
    assert faults(html) == []
