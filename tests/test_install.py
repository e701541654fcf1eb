"""The study away from the checkout: from a wheel and from a git URL, in oddly named folders."""

import csv
import os
import shutil
import subprocess
import sys
import tomllib
from itertools import chain

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.built_book import faults
from tests.small_study import ROOT
from ucpd import generate, solve
from ucpd.search import compile_kernels
from ucpd.study.claims import VERDICTS, read_claims
from ucpd.study.layout import study_files

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def python(*words, folder, first_on_path="", before=()):
    settings = os.environ | {"PYTHONPATH": str(first_on_path), "UCPD_PGLIB": ""}
    command = [*before, sys.executable, *words]
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, folder):
    """Install `ucpd` alone, with no network; its dependencies are those of this environment."""
    target = folder / "site {packages}"
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--target", target]
    python("-m", "pip", "install", *options, source, folder=folder)
    asked = "from ucpd.study.layout import study_root; print(study_root())"
    assert python("-c", asked, folder=folder, first_on_path=target).startswith(str(target))
    return target


def lend_kernels(target):
    """Copy the checkout's compiled kernels, whose names hold a hash of their source."""
    compile_kernels()
    compile_kernels(rules=True)
    solve(generate(1, 2), "flow-lp")
    for cached in (ROOT / "ucpd").rglob("__pycache__/*.nb[ci]"):
        copy, source = target / cached.relative_to(ROOT), cached.name.partition(".")[0] + ".py"
        if (copy.parents[1] / source).is_file():
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(cached, copy)
            # numba may tell by a file's time whether it was edited.
            shutil.copystat(cached.parents[1] / source, copy.parents[1] / source)


@pytest.fixture(scope="module")
def tiny_book(tmp_path_factory):
    """Where a wheel is installed without gurobipy or ppl, and where it has built the tiny book."""
    tmp_path = tmp_path_factory.mktemp("wheel")
    python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, folder=ROOT)
    target = install(next(tmp_path.glob("*.whl")), tmp_path)
    lend_kernels(target)
    (target / "gurobipy.py").write_text("raise ModuleNotFoundError('gurobipy')")
    (target / "ppl.py").write_text("raise ModuleNotFoundError('ppl')")
    folder = tmp_path / "my {book}"
    folder.mkdir()
    python("-m", "ucpd", "book", "--profile", "tiny", folder=folder, first_on_path=target)
    return target, folder


def test_a_wheel_builds_the_whole_book_with_other_parameters_and_no_gurobipy_or_ppl(tiny_book):
    _, folder = tiny_book
    html = (folder / "_build" / "html").resolve()
    assert faults(html) == []
    assert "Not run in Gurobi" in (html / "notebooks/compact.html").read_text("utf-8")
    for chapter in "counterexample", "tightness", "repair":
        assert "are recorded ones" in (html / f"notebooks/{chapter}.html").read_text("utf-8")
    (table,) = html.glob("_downloads/*/claims.csv")
    rows = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    verdicts = {}
    for key, claim in read_claims(ROOT).items():
        verdicts[key] = {row["verdict"] for row in rows if row["claim"].startswith(claim["claim"])}
        assert verdicts[key] and verdicts[key] <= set(VERDICTS)
    # A counterexample does not depend on the parameters, and a theorem holds under any.
    assert "refuted" in verdicts["conjecture"]
    assert verdicts["at-least-compact"] == {"confirmed"}


@pytest.mark.skipif(
    not os.environ.get("UCPD_RERUN_TEST"), reason="set UCPD_RERUN_TEST=1, as CI does"
)
def test_a_rerun_on_one_core_changes_nothing(tiny_book, tmp_path):
    target, first = tiny_book
    place = {"folder": tmp_path, "first_on_path": target}
    one_core = "taskset", "--cpu-list", str(max(os.sched_getaffinity(0)))
    python("-m", "ucpd", "book", "--profile", "tiny", before=one_core, **place)
    print(python("-m", "ucpd", "compare", tmp_path, first, "--tolerance", "0", **place))


@pytest.mark.skipif(
    not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs git and a clone"
)
def test_a_git_url_gives_a_study_to_lay_out(tmp_path):
    target = install(f"git+{ROOT.as_uri()}", tmp_path)
    python("-m", "ucpd", "init", "my copy", folder=tmp_path, first_on_path=target)
    listing = ["git", "ls-tree", "-r", "-z", "--name-only", "HEAD"]
    committed = subprocess.check_output(listing, cwd=ROOT, text=True).split("\0")
    expected = {file.relative_to(ROOT).as_posix() for file in study_files(ROOT)} & {*committed}
    assert expected and all((tmp_path / "my copy" / name).is_file() for name in expected)


def test_the_pins_and_the_conda_environment_agree_with_pyproject():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    assert not any(pin.url for pin in pins)
    pinned = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    extras = [PROJECT["optional-dependencies"][name] for name in ("dask", "exact", "test")]
    for wanted in map(Requirement, chain(PROJECT["dependencies"], *extras)):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert PROJECT["requires-python"].replace(">=", "python=") in conda
    assert {"pip": ["-r requirements.txt", "-e ."]} in conda


def test_jupyterlab_is_required_and_nothing_of_ppl_is():
    required = {Requirement(line).name for line in PROJECT["dependencies"]}
    of_ppl = {"passagemath-ppl", "cysignals", "gmpy2"}
    assert {"jupyterlab", "jupyterlab-myst"} <= required and not of_ppl & required
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if line.partition("==")[0] in of_ppl]
    for system, machine, wanted in ("win32", "AMD64", set()), ("linux", "x86_64", of_ppl):
        for version in "3.11", "3.14":
            place = {"sys_platform": system, "platform_machine": machine}
            place |= {"python_version": version, "python_full_version": f"{version}.0"}
            assert sorted(pin.name for pin in pins if pin.marker.evaluate(place)) == sorted(wanted)
