"""Execute one notebook with papermill, and read what it put on its page."""

import io
import logging
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import papermill
from nbclient.exceptions import DeadKernelError

from ucpd.model.errors import InputError
from ucpd.study.runs.kernels import OwnKernel, interrupted, interruptible
from ucpd.study.runs.parameters import Values, read_notebook

# As in `ucpd.cli.main`: searching the imports' objects for cycles is much of a short run's time.
_SELDOM_COLLECT = (
    "import atexit, gc; gc.set_threshold(50_000); atexit.register(gc.freeze); del atexit, gc"
)


class NotebookError(InputError):
    """A cell failed. The message names the notebook, the cell and the error."""


class _Labelled(io.TextIOBase):
    """Standard error, with a notebook's name before each line."""

    def __init__(self, name: str) -> None:
        self.label = f"    {name}: "

    def write(self, text: str) -> int:
        sys.stderr.write("".join(f"{self.label}{line.strip()}\n" for line in text.splitlines()))
        return len(text)


@interruptible()
def execute(
    notebook: Path, values: Values, copy: Path, *, prelude: str = "", alone: bool = True
) -> Any:
    """Run `notebook` in the current folder. Write the executed `copy`, also if a cell fails.

    A `prelude` is Python to run first. It marks one run among many, which shows no progress.
    A notebook that does not run `alone` puts its name before its progress, and shows no bar.
    """
    if interrupted.is_set():
        raise NotebookError(f"{notebook.name}: interrupted")
    quiet = bool(prelude)
    # The kernel's own chatter about its sockets and its debugger is no use to a reader.
    arguments = ["--log-level=CRITICAL", "--HistoryManager.hist_file=:memory:"]
    arguments += [f"--IPKernelApp.exec_lines={line}" for line in (_SELDOM_COLLECT, prelude) if line]
    copy.parent.mkdir(parents=True, exist_ok=True)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        return papermill.execute_notebook(
            _verbatim(notebook),
            _verbatim(copy),
            parameters=values,
            kernel_name="python3",
            kernel_manager_class=OwnKernel,
            language="python",
            progress_bar=alone and not quiet and sys.stderr.isatty(),
            request_save_on_cell_execute=False,
            stderr_file=None if quiet else sys.stderr if alone else _Labelled(notebook.stem),
            extra_arguments=arguments,
        )
    except papermill.PapermillExecutionError as error:
        code = [cell for cell in read_notebook(notebook).cells if cell.cell_type == "code"]
        number = next((n for n, cell in enumerate(code, 1) if cell.source == error.source), 0)
        first = error.source.strip().splitlines()[0]
        cause = re.sub(r"\x1b\[[0-9;]*m", "", f"{error.ename}: {error.evalue}")
        raise NotebookError(f"{notebook.name}, code cell {number} ({first}): {cause}") from None
    except DeadKernelError:
        raise NotebookError(f"{notebook.name}: the kernel died, perhaps out of memory") from None


def _verbatim(path: Path) -> str:
    """papermill takes a path as a template, and by its start as a URL or a stream."""
    return str(path.absolute()).replace("{", "{{").replace("}", "}}")


def item_of(output: Any) -> Values:
    """What `ucpd.study.page` kept with an output; empty for any other output."""
    return output.get("metadata", {}).get("ucpd", {})


def items(executed: Any, kind: str) -> Iterator[Values]:
    """The notebook's items of one kind, such as `table` or `claim`, in order."""
    for cell in executed.cells:
        for output in cell.get("outputs", ()):
            if item_of(output).get("kind") == kind:
                yield item_of(output)
