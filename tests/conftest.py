"""The order of the tests, those that cannot run everywhere, and a study to run them in."""

import gc
import os

import pytest

from tests.small_study import write_study
from ucpd.polyhedra.hull import INSTALL_PPL, has_ppl

pytest_plugins = ["tests.file_fixtures"]

# As in the `ucpd` command, and for the same reasons. The second is for the tests' processes.
gc.set_threshold(50_000)
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")


def pytest_collection_modifyitems(items):
    """The tests of a whole book are the longest, so they start first."""
    longest = "test_install.py", "test_released.py", "test_pages.py"
    items.sort(key=lambda item: item.path.name not in longest)


def pytest_runtest_setup(item):
    if item.get_closest_marker("exact") and not has_ppl():
        pytest.skip(f"vertex enumeration needs {INSTALL_PPL}")


@pytest.fixture
def study(tmp_path, monkeypatch):
    """The current folder is a small study, with an odd path and no real fleets."""
    folder = write_study(tmp_path / "my {study}")
    monkeypatch.chdir(folder)
    monkeypatch.delenv("UCPD_PGLIB", raising=False)
    return folder
