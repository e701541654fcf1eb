"""Modules that have moved since a release. Users' programs and studies still name them."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

MOVED = {
    "ucpd.clock": ["ucpd.model.clock"],
    "ucpd.conflicts": ["ucpd.model.conflicts"],
    "ucpd.divisor": ["ucpd.model.divisor"],
    "ucpd.errors": ["ucpd.model.errors"],
    "ucpd.generator": ["ucpd.model.generator"],
    "ucpd.handover": ["ucpd.model.handover"],
    "ucpd.instance": ["ucpd.model.instance"],
    "ucpd.limits": ["ucpd.model.limits"],
    "ucpd.magnitudes": ["ucpd.model.magnitudes"],
    "ucpd.outcome": ["ucpd.model.outcome"],
    "ucpd.result": ["ucpd.model.result"],
    "ucpd.schedule": ["ucpd.model.schedule"],
    "ucpd.audit": ["ucpd.paper.audit"],
    "ucpd.direct": ["ucpd.paper.direct"],
    "ucpd.plans": ["ucpd.paper.plans"],
    "ucpd.prices": ["ucpd.paper.prices"],
    "ucpd.tightness": ["ucpd.paper.tightness"],
    "ucpd.heuristic": ["ucpd.search.heuristic"],
    "ucpd.periods": ["ucpd.search.periods"],
    "ucpd.plots": ["ucpd.study.plots"],
    "ucpd.runs": ["ucpd.study.runs"],
    "ucpd.site": ["ucpd.study.site"],
    "ucpd.colgen": ["ucpd.paper.colgen", "ucpd.paper.colgen.integer_master"],
    "ucpd.colgen.arrays": ["ucpd.paper.plans"],
    "ucpd.colgen.compiled": ["ucpd.paper.plans.compiled"],
    "ucpd.colgen.dynamic": ["ucpd.paper.plans"],
    "ucpd.extension": ["ucpd.cli.extension"],
    "ucpd.files": ["ucpd.model.files", "ucpd.spreadsheets", "ucpd.formats", "ucpd.files.results"],
    "ucpd.files.instances": ["ucpd.model.files.instances", "ucpd.formats"],
    "ucpd.files.results": ["ucpd.model.files.results", "ucpd.spreadsheets.result_tables"],
    "ucpd.formulations": [
        "ucpd.paper.formulations",
        "ucpd.paper.formulations.continuous",
        "ucpd.paper.formulations.flow",
    ],
    "ucpd.plans.lattice": ["ucpd.search.lattice"],
    "ucpd.solver": ["ucpd.paper.solver", "ucpd.model.arrays"],
    "ucpd.study.build": ["ucpd.study.site.build", "ucpd.study.runs.records"],
    "ucpd.study.chapters": ["ucpd.study.runs.chapters"],
    "ucpd.study.execute": ["ucpd.study.runs.execute"],
    "ucpd.study.extension": ["ucpd.cli.extension"],
    "ucpd.study.kernels": ["ucpd.study.runs.kernels"],
    "ucpd.study.matheuristic": ["ucpd.search.compact_matheuristic"],
    "ucpd.study.parameters": ["ucpd.study.runs.parameters"],
    "ucpd.study.provenance": ["ucpd.study.runs.provenance"],
    "ucpd.study.reference": ["ucpd.study.site.reference", "ucpd.cli.reference"],
    "ucpd.study.render": ["ucpd.study.site.render"],
    "ucpd.study.summaries": ["ucpd.study.site.summaries"],
    "ucpd.study.sweep": ["ucpd.study.runs.sweep"],
    "ucpd.study.worker": ["ucpd.study.runs.worker"],
}
"""Each released path, and the modules that hold its names now. A package takes its submodules
with it, unless they have a line of their own."""


def homes(path: str) -> list[str]:
    """The modules that hold the names of a released one; empty if there was no such module."""
    if path in MOVED:
        return MOVED[path]
    package, _, child = path.rpartition(".")
    inside = (f"{home}.{child}" for home in MOVED.get(package, ()))
    root = Path(__file__).parents[1]
    return [home for home in inside if (root / f"{home.replace('.', '/')}.py").is_file()]


class Forwarder:
    """Loads a moved module, as one with the public names of its new homes."""

    def create_module(self, spec: object) -> None:
        """Leave it to Python to make an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        for home in map(import_module, homes(module.__name__)):
            for name in (name for name in dir(home) if not name.startswith("_")):
                value, submodule = getattr(home, name), f"{module.__name__}.{name}"
                if homes(submodule):
                    # Importing a submodule sets its name here, so it must not happen later.
                    import_module(submodule)
                if not (homes(submodule) and isinstance(value, ModuleType)):
                    setattr(module, name, value)
