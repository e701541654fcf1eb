"""The `ucpd` command. Each command imports what it needs when it runs, to start quickly.

May import: `model`, `spreadsheets`, `formats`, `paper`, `methods`, `study`.
"""

import atexit
import gc
import io
import logging
import os
import sys

import typer

from ucpd.cli import audit, files, solve, study
from ucpd.model.errors import ContradictionError, InputError

app = typer.Typer(
    help=(
        "Discrete unit commitment with min-stop ramping. Exit status: 0 done (at a time limit "
        "too), 1 a check failed, 2 bad input, 3 infeasible."
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in solve.solve, audit.audit, files.verify, files.generate, files.convert:
    app.command()(command)
for with_pairs in study.book, study.run:
    app.command(cls=study.PairCommand)(with_pairs)
for plain in study.compare, study.init, study.sweep:
    app.command()(plain)


def main() -> None:
    """Run a command, and turn the errors that a user can meet into messages."""
    # The imports make many objects that last. Searching them for cycles, as they come and again
    # at exit, would take a quarter of a short command's time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # NumPy's and SciPy's idle threads would spin for a tenth of a second each, in notebooks too.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Any name prints in any terminal.
    logging.getLogger("ucpd").addHandler(logging.StreamHandler())
    try:
        app(prog_name="ucpd")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: out of memory. Method 'cg' needs the least.", file=sys.stderr)
        sys.exit(2)
    except ContradictionError as error:
        print(f"A check failed, which is a fault in ucpd: {error}", file=sys.stderr)
        sys.exit(1)
