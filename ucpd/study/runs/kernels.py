"""The kernels that run notebooks: always of this interpreter, and ended at once by Ctrl-C."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

interrupted = threading.Event()
"""Set from Ctrl-C until the outermost `interruptible` block ends."""

_running: set[psutil.Process] = set()
_HALTED = psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE


class OwnKernel(AsyncKernelManager):
    """Starts `sys.executable`, whatever kernels Jupyter knows on this machine."""

    @property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(argv=[sys.executable], language="python")

    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        # Jupyter's own method would fill in a folder named like one of its fields: {prefix}.
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", self.connection_file]
        return launch + (extra_arguments or [])

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**options)
        provisioner: Any = self.provisioner
        _running.add(psutil.Process(provisioner.pid))
        _running.difference_update([old for old in _running.copy() if not old.is_running()])
        if interrupted.is_set():
            _stop()


@contextmanager
def interruptible() -> Iterator[None]:
    """Let Ctrl-C kill every kernel, and raise `KeyboardInterrupt` when the block has unwound.

    Raised where it arrives, it would break Jupyter's event loop and miss the kernels of other
    threads. Only the outermost block of the main thread does anything.
    """
    previous = signal.getsignal(signal.SIGINT)
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or previous is _stop or not callable(previous):
        yield
        return
    signal.signal(signal.SIGINT, _stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if interrupted.is_set():
            interrupted.clear()
            raise KeyboardInterrupt from None


@contextmanager
def kernels_stopped() -> Iterator[None]:
    """Kill every kernel and let none start within the block, as if by Ctrl-C, but raise nothing."""
    by_ctrl_c = interrupted.is_set()
    _stop()
    try:
        yield
    finally:
        if not by_ctrl_c:
            interrupted.clear()


def _stop(*_: object) -> None:
    interrupted.set()
    for kernel in _running.copy():
        # A kernel that is asked to stop finishes its cell first, and may leave its children.
        _kill_tree(kernel)


def _kill_tree(process: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        process.suspend()  # Or it could start a child after we have listed them.
        # The signal takes effect a little later, and a fork that is under way ends first.
        patience = time.monotonic() + 1
        while process.status() not in _HALTED and time.monotonic() < patience:
            time.sleep(0.001)
        for child in process.children():
            _kill_tree(child)
        process.kill()
