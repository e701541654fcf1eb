"""Checks by vertex enumeration: computed where its library is, else read from a record."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ucpd.errors import InputError
from ucpd.files.atomic import write_text
from ucpd.polyhedra.hull import INSTALL_PPL, has_ppl
from ucpd.study.layout import study_root
from ucpd.study.page import emit
from ucpd.study.recorded import read_parts

FORMAT = "ucpd-exact/1"


class Exact(NamedTuple):
    """A check's result, and the parameters that gave it: the record's, if it is `recorded`."""

    result: Any
    parameters: dict[str, Any]
    recorded: bool


def exact_check(name: str, compute: Callable[..., Any], **parameters: Any) -> Exact:
    """`compute(**parameters)`, or without passagemath-ppl the record `name`, and a note saying so.

    Parameters and result must fit in JSON. A fresh result must equal a record of its parameters.
    """
    path = _path(study_root(), name)
    record = read_parts(path, FORMAT, parameters=dict, result=object)
    if has_ppl():
        fresh = json.loads(json.dumps({"parameters": parameters, "result": compute(**parameters)}))
        same_check = record and record["parameters"] == fresh["parameters"]
        if same_check and record["result"] != fresh["result"]:
            raise InputError(
                f"the exact check {name!r} differs from its record, {path}; if it was changed on "
                "purpose, delete that file and run the chapter with --record-exact"
            )
        emit("exact", "*Exact check: computed now.*", name=name, computed=fresh, note="")
        return Exact(**fresh, recorded=False)
    if not record:
        raise InputError(f"the exact check {name!r} has no record, and it needs {INSTALL_PPL}")
    note = "The vertex enumeration was not run here, because passagemath-ppl is not installed. "
    note += "Its results below are recorded ones"
    if used := record["parameters"]:
        note += ", from a run with " + ", ".join(f"`{key} = {used[key]}`" for key in used)
    if used != json.loads(json.dumps(parameters)):
        note += ", and do not follow this run's parameters"
    emit("exact", f"*{note}.*", name=name, computed=None, note=f"{note}.")
    return Exact(record["result"], used, recorded=True)


def write_exact(root: Path, name: str, content: Mapping[str, Any]) -> Path:
    """Replace a record by `content`: the check's parameters and result, and where it was run."""
    write_text(_path(root, name), json.dumps({"format": FORMAT, **content}, indent=1) + "\n")
    return _path(root, name)


def _path(root: Path, name: str) -> Path:
    return root / "data" / "recorded" / "exact" / f"{name}.json"
