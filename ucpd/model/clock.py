"""A limit on time or on counted work, which Ctrl-C can bring forward.

Each step of an algorithm charges an amount of work that depends on its data alone. A unit of work
is roughly a second on two cores. Steps are charged by one thread and in a fixed order, so a search
that stops at a limit on work gives the same result on any number of cores and under any load.
"""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar


class OutOfTimeError(Exception):
    """The clock ran out in the middle of a step, which therefore proves nothing."""


@dataclass
class _Meter:
    """What a clock shares with all the clocks made `within` it."""

    total: float = 0.0
    """The work that was charged to them."""
    paused: float = 0.0
    """The seconds that they leave out."""


@dataclass
class Clock:
    """A `limit` in seconds from now, or on `work`. Searches poll `expired`, and return their best.

    With both, a search plans by the work, and the seconds only cut it short.
    """

    limit: float = math.inf
    interrupt: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.perf_counter)
    work: float = math.inf
    _meter: _Meter = field(default_factory=_Meter)
    _work_before: float = 0.0
    raises: ClassVar[bool] = False
    """Set by a chapter, which must stop at an interrupt and word no verdict from a cut run."""

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._meter.paused - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupt.is_set() else max(0.0, self.limit - self.elapsed)

    @property
    def worked(self) -> float:
        """The work charged since this clock began."""
        return self._meter.total - self._work_before

    @property
    def budget(self) -> float:
        """The limit that a search plans by: the work if that is limited, and else the seconds."""
        return self.work if self.work < math.inf else self.limit

    @property
    def spent(self) -> float:
        """How much of the `budget` is used."""
        return self.worked if self.work < math.inf else self.elapsed

    @property
    def left(self) -> float:
        """How much of the `budget` is left."""
        return 0.0 if self.expired else max(0.0, self.budget - self.spent)

    @property
    def expired(self) -> bool:
        return self.remaining == 0 or self.worked >= self.work

    @property
    def reason(self) -> str:
        """Why a search that polled this clock ended early."""
        if self.interrupt.is_set():
            return "Stopped by Ctrl-C."
        by_work = self.work < math.inf and self.remaining > 0
        return f"Stopped at the {'work' if by_work else 'time'} limit."

    def charge(self, work: float) -> None:
        """Count the work of a step. Other threads must charge a clock of their own: see `apart`."""
        self._meter.total += work

    def within(self, seconds: float) -> "Clock":
        """A clock for one step: it runs out after so much of the `budget`, or with this one."""
        step = Clock(self.remaining, self.interrupt, _meter=self._meter)
        step.started = self.started + self.elapsed
        step._work_before = self._meter.total
        if self.work < math.inf:
            step.work = min(seconds, self.left)
        else:
            step.limit = min(seconds, step.limit)
        return step

    def apart(self, work: float = math.inf) -> "Clock":
        """A clock with the same time left, which counts its own work up to its own limit."""
        return Clock(self.remaining, self.interrupt, work=work)

    def check(self) -> None:
        """For work that is worth nothing until it is finished."""
        if self.expired:
            raise OutOfTimeError

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave out the time of a block.

        It is for compilation, which cannot poll: Ctrl-C ends the block, and then acts as usual.
        """
        began, handler = time.perf_counter(), signal.getsignal(signal.SIGINT)
        caught = hasattr(handler, "event") and threading.current_thread() is threading.main_thread()
        try:
            try:
                if caught:
                    signal.signal(signal.SIGINT, signal.default_int_handler)
                yield
            finally:
                self._meter.paused += time.perf_counter() - began
                if caught:
                    signal.signal(signal.SIGINT, handler)
        except KeyboardInterrupt:
            if not caught:
                raise
            signal.raise_signal(signal.SIGINT)

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Let a first Ctrl-C run the clock out. A second one raises as usual."""
        with self._handling_ctrl_c() as pressed:
            yield
        if pressed and Clock.raises:
            raise KeyboardInterrupt

    @contextmanager
    def deferring_ctrl_c(self) -> Iterator[None]:
        """Likewise, but raise after the block: for code that an exception must not cut through."""
        with self._handling_ctrl_c() as pressed:
            yield
        if pressed:
            raise KeyboardInterrupt

    @contextmanager
    def _handling_ctrl_c(self) -> Iterator[list[bool]]:
        pressed: list[bool] = []
        previous = signal.getsignal(signal.SIGINT)
        elsewhere = threading.current_thread() is not threading.main_thread()
        if elsewhere or previous is None or getattr(previous, "event", None) is self.interrupt:
            yield pressed
            return

        def stop(*arguments: Any) -> None:
            self.interrupt.set()
            signal.signal(signal.SIGINT, previous)
            if hasattr(previous, "event") and callable(previous):
                previous(*arguments)  # Another clock is catching, further out.
            else:
                pressed.append(True)

        stop.event = self.interrupt  # type: ignore[attr-defined]
        signal.signal(signal.SIGINT, stop)
        try:
            yield pressed
        finally:
            if signal.getsignal(signal.SIGINT) is stop:
                signal.signal(signal.SIGINT, previous)
