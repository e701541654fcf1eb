"""Discrete unit commitment with min-stop ramping: the helper behind the book.

The public API is the `__all__` of each module in `PUBLIC_MODULES`, and later releases keep it
working. docs/architecture.md describes the packages.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ucpd._released import forward_moved_modules

if TYPE_CHECKING:
    from ucpd.formats import read_instance, write_instance
    from ucpd.methods import solve
    from ucpd.model.clock import Clock
    from ucpd.model.errors import InputError
    from ucpd.model.files.results import read_result, write_result
    from ucpd.model.generator import generate
    from ucpd.model.handover import starting_after
    from ucpd.model.instance import Demand, Initial, Instance, Penalties, Point, Unit
    from ucpd.model.result import Result
    from ucpd.model.schedule import Violation, check_schedule, schedule_cost
    from ucpd.paper.audit import Audit, audit_pricing
    from ucpd.paper.colgen import PAPER, Options, Run, column_generation
    from ucpd.paper.tightness import is_tight
    from ucpd.spreadsheets.result_tables import write_result_tables

__all__ = [
    "PAPER",
    "Audit",
    "Clock",
    "Demand",
    "Initial",
    "InputError",
    "Instance",
    "Options",
    "Penalties",
    "Point",
    "Result",
    "Run",
    "Unit",
    "Violation",
    "audit_pricing",
    "check_schedule",
    "column_generation",
    "generate",
    "is_tight",
    "read_instance",
    "read_result",
    "schedule_cost",
    "solve",
    "starting_after",
    "write_instance",
    "write_result",
    "write_result_tables",
]

__version__ = "0.3.0"

PUBLIC_MODULES = (
    *("ucpd", "ucpd.model", "ucpd.paper", "ucpd.search", "ucpd.polyhedra"),
    *("ucpd.study", "ucpd.study.page", "ucpd.study.plots"),
)

_HOMES = {
    "model.errors": ["InputError"],
    "model.clock": ["Clock"],
    "model.instance": ["Demand", "Initial", "Instance", "Penalties", "Point", "Unit"],
    "model.schedule": ["Violation", "check_schedule", "schedule_cost"],
    "model.result": ["Result"],
    "model.handover": ["starting_after"],
    "model.generator": ["generate"],
    "model.files.results": ["read_result", "write_result"],
    "formats": ["read_instance", "write_instance"],
    "spreadsheets.result_tables": ["write_result_tables"],
    "paper.tightness": ["is_tight"],
    "paper.colgen": ["PAPER", "Options", "Run", "column_generation"],
    "paper.audit": ["Audit", "audit_pricing"],
    "methods": ["solve"],
}

forward_moved_modules()


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that `ucpd --help` does not wait for numba."""
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"ucpd.{home}"), name)
    from ucpd._moved import MOVED

    if f"ucpd.{name}" in MOVED:
        return import_module(f"ucpd.{name}")
    raise AttributeError(f"module 'ucpd' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
