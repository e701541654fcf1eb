"""A cached kernel never outlives an edit to a file that it depends on."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba import njit

import ucpd
from ucpd.paper.plans import compiled
from ucpd.search import second_process

KERNEL = f"from {compiled.__name__} import kernel\n"
SOURCES = {
    "far/__init__.py": "from .callee import (\n    callee,\n)\n",
    "far/constant.py": "VALUE = 1\n",
    "far/callee.py": f"{KERNEL}from ucpd.far import constant\n"
    "@kernel()\ndef callee(): return constant.VALUE + 10\n",
    "caller.py": f"{KERNEL}from ucpd.far import callee\n@kernel()\ndef caller(): return callee()\n",
}


def test_an_edit_recompiles_exactly_when_a_kernel_can_depend_on_it(tmp_path):
    package = tmp_path / "ucpd"
    shutil.copytree(Path(ucpd.__file__).parent, package, ignore=shutil.ignore_patterns("__pyc*"))
    (package / "far").mkdir()
    for name, text in SOURCES.items():
        (package / name).write_text(text)

    def value_and_cache_hits():
        code = "from ucpd.caller import caller; print(caller(), len(caller.stats.cache_hits))"
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=settings, text=True).split()

    assert value_and_cache_hits() == ["11", "0"]
    (package / "__main__.py").write_text("# edited\n")
    assert value_and_cache_hits() == ["11", "1"]
    (package / "far/constant.py").write_text("VALUE = 2\n")
    assert value_and_cache_hits() == ["12", "0"]
    (package / "far/callee.py").write_text(SOURCES["far/callee.py"].replace("10", "20"))
    assert value_and_cache_hits() == ["22", "0"]


def test_no_kernel_depends_on_the_command_line_or_the_workbooks(tmp_path, monkeypatch):
    files = compiled._FILES
    kernels = [name for name in files if compiled.__name__ in compiled._imports(name)]
    before = [compiled._stamp(name) for name in kernels]
    (tmp_path / "edited.py").write_text("# edited\n")
    for name in [name for name in files if ".cli" in name or name.endswith(".workbook")]:
        monkeypatch.setitem(files, name, tmp_path / "edited.py")
    assert kernels and [compiled._stamp.__wrapped__(name) for name in kernels] == before


def test_python_can_call_a_kernel_that_was_compiled_for_other_kernels():
    @compiled.inner()
    def double(number):
        return 2 * number

    assert njit(lambda: double(3))() == 6
    assert double(4) == 8


SHARED = f"""
import pathlib, time
from numba.core import event
from {compiled.__name__} import kernel
from {second_process.__name__} import compiling_beside

@kernel()
def first(): return 1

@kernel()
def second(): return 2

class Slow(event.Listener):
    def on_start(self, started):
        pathlib.Path("begun").touch()
        time.sleep(1)
    def on_end(self, ended): pass

def beside(rules):
    event.register("numba:compile", Slow())
    second()

def main():
    with compiling_beside(beside, False):
        first()
        while not pathlib.Path("begun").exists():
            time.sleep(0.01)
        print(second(), len(second.stats.cache_hits))
"""


@pytest.mark.skipif(
    sys.platform == "win32" or second_process._cores() < 2,
    reason="needs POSIX file locks and two cores",
)
def test_a_kernel_that_the_second_process_is_compiling_is_waited_for(tmp_path):
    (tmp_path / "shared.py").write_text(SHARED)
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-c", "import shared; shared.main()"]
    said = subprocess.check_output(command, cwd=tmp_path, env=settings, text=True, timeout=300)
    assert said.split() == ["2", "1"]


IN_EITHER_ORDER = """
import hashlib, sys, numpy as np
from numba import njit
from ucpd.search.periods.ascent import _direction
if sys.argv[1] == "later":
    njit(error_model="numpy")(lambda k: 4.0**k)(3)
rng = np.random.default_rng(0)
moments, slope = rng.random((2, 7, 33)), rng.random((7, 33))
steps = np.array([_direction(moments.copy(), slope, k, 0.01) for k in range(1, 500)])
print(hashlib.sha256(steps).hexdigest())
"""


def test_a_kernels_rounding_does_not_depend_on_what_was_compiled_before(tmp_path):
    def directions(order):
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / order)}
        return subprocess.check_output([sys.executable, "-c", IN_EITHER_ORDER, order], env=settings)

    assert directions("first") == directions("later")


def test_a_kernel_does_not_take_fast_maths_from_its_first_caller():
    exact = compiled.inner()(lambda big, small: (big + small) - big)
    assert njit(fastmath=True)(lambda big, small: exact(big, small))(1e20, 1.0) == 0
