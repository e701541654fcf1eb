"""A second process that compiles kernels, and hands them over through numba's cache."""

import atexit
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import cache
from typing import Any

from numba.core import event


def compiling_beside(function: Callable[[bool], None], rules: bool) -> AbstractContextManager[Any]:
    """If a `with` block has to compile, let a second process call `function(rules)` meanwhile.

    The block must not rely on that process, which may fail or not run. It goes on after the block,
    until it is done or this process ends.
    """
    code = f"from {function.__module__} import {function.__name__} as f; f({rules})"
    return event.install_listener("numba:compile", _helper(code))


class _Helper(event.Listener):
    """Starts a process at the first compilation, if there is a cache to share and a core for it."""

    def __init__(self, code: str) -> None:
        self.code = code
        self.process: subprocess.Popen[bytes] | None = None

    def on_start(self, started: Any) -> None:
        if self.process or sys.platform == "win32" or _cores() < 2:
            return
        if started.data["dispatcher"].stats.cache_path and sys.executable:
            with suppress(OSError):
                self.process = subprocess.Popen(
                    [sys.executable, "-P", "-c", self.code],
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
                atexit.register(self.process.wait)
                atexit.register(self.process.kill)  # The last to be registered runs first.

    def on_end(self, ended: Any) -> None:
        """numba requires this method."""


_helper = cache(_Helper)
"""The same code is given to one process only."""


def _cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
