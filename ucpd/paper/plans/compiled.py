"""How the kernels are compiled."""

import gc
import logging
import os
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, cached_property
from hashlib import sha256
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar

from numba import jit, njit, types
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[__name__.count(".") - 1]
_FILES = {
    ".".join(file.relative_to(_ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): file
    for file in _ROOT.rglob("[!.]*.py")
}
"""The package's source files, by module name."""
# Parsing the files whole would slow every start.
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _imports(module: str) -> set[str]:
    """The modules of this package that a module imports."""
    file, found = _FILES[module], set()
    package = ".".join(file.parent.relative_to(_ROOT.parent).parts)
    for source, names in _IMPORT.findall(file.read_text("utf-8")):
        origin = resolve_name(source, package)
        for name in re.findall(r"[\w.*]+", names):
            whole = f"{origin}.{name}" if origin else name
            found.add(whole if whole in _FILES else origin)
    return found & _FILES.keys()


@cache
def _stamp(module: str) -> str:
    """A hash of a module and all that its imports reach; for a foreign one, of the package."""
    reached = {module} if module in _FILES else set(_FILES)
    while more := {name for known in reached for name in _imports(known)} - reached:
        reached |= more
    return sha256(b"".join(_FILES[name].read_bytes() for name in sorted(reached))).hexdigest()[:8]


def kernel(**options: Any) -> Callable[[F], F]:
    """numba's `njit`, cached on disk where it can be, and free of the interpreter's lock.

    numba notices an edit only in a kernel's own file, yet copies into it the kernels and constants
    that it uses. It names the cache after the function, so the name carries a hash of their files.
    """

    options.setdefault("fastmath", False)  # Or it would follow whichever caller compiles it first.
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

    def compile_lazily(function: F) -> F:
        function.__qualname__ += f"_{_stamp(function.__module__)}"
        try:
            compiled = njit(cache=True, **options)(function)
        except RuntimeError:  # numba found no folder that it can write to.
            compiled = njit(**options)(function)
        if isinstance(compiled, CPUDispatcher):  # Not so under NUMBA_DISABLE_JIT.
            compiled.__class__ = _Inner if options.get("no_cpython_wrapper") else _Kernel
        return compiled

    return compile_lazily


def inner(**options: Any) -> Callable[[F], F]:
    """A kernel for other kernels to call. It compiles sooner, as it has no entry from Python."""
    return kernel(no_cpython_wrapper=True, **options)


def leaf(function: F) -> F:
    """A small kernel that allocates nothing, and is inlined where it is called.

    It counts no references. Otherwise each call would touch the counter of every array of the
    fleet, which the threads share, and that costs more than its work.
    """
    return inner(_nrt=False, forceinline=True)(function)


class _Kernel(CPUDispatcher):
    """While one process compiles it, the others wait, and then find it in the cache."""

    def compile(self, signature: Any) -> Any:
        # Every process locks a caller before its callees, so none can wait in a circle.
        with global_compiler_lock, ExitStack() as held:
            if gc.isenabled():  # The collector would take a fifth of the time.
                held.callback(gc.enable)
                gc.disable()
            if (folder := self.stats.cache_path) and sys.platform != "win32":
                name = f"{self.py_func.__module__}.{self.py_func.__name__}.lock"
                with suppress(OSError):  # Without the lock, both compile it.
                    file = held.enter_context(Path(folder, name).open("a"))
                    os.lockf(file.fileno(), os.F_LOCK, 0)
            return super().compile(signature)


class _Inner(_Kernel):
    """Called from Python, as by a test, it compiles a copy that has the entry which it lacks."""

    def compile(self, signature: Any) -> Any:
        """Take every signed integer as `int64`, so that a literal or an `int8` needs no copy."""
        signed = types.signed_domain
        widened = (types.int64 if types.unliteral(kind) in signed else kind for kind in signature)
        return super().compile(tuple(widened))

    @cached_property
    def _copy(self) -> Any:
        options: dict[str, Any] = self.targetoptions | {"no_cpython_wrapper": False}
        return jit(**options)(self.py_func)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._copy(*arguments, **keywords)


class _Notice(event.Listener):
    """Says once that kernels are being compiled. Loading them from the cache is no such event."""

    said = False

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if not self.said and dispatcher.py_func.__module__.startswith("ucpd."):
            self.said = True
            logging.getLogger("ucpd").warning(
                "Compiling the kernels, which takes some tens of seconds. %s",
                "Later calls reuse them."
                if dispatcher.stats.cache_path
                else "To keep them, set NUMBA_CACHE_DIR to a folder that you can write to.",
            )

    def on_end(self, ended: Any) -> None:
        """numba requires this method."""


event.register("numba:compile", _Notice())
