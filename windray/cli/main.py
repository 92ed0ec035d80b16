"""Runs a command, and turns every expected failure into one line and an exit status."""

import importlib
import os
import sys
from typing import NoReturn

from windray.cli.arguments import parse
from windray.core.clock import process_start
from windray.core.errors import ComputationError, InputError
from windray.core.processes import collect_garbage_rarely


def run() -> NoReturn:
    started = process_start()
    collect_garbage_rarely()
    # Nothing here uses BLAS, whose threads take long to start on a large node.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        arguments = parse(sys.argv[1:])
        arguments.started = started
        # Each command has a module of its name, so it imports only what it needs.
        status = importlib.import_module(f"windray.cli.{arguments.command}").run(arguments)
        if sys.stdout:
            sys.stdout.flush()
    except InputError as error:
        status = _complain(str(error), 2)
    except ComputationError as error:
        status = _complain(str(error), 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    except OSError as error:
        status = _complain(
            f"{error.filename}: {error.strerror}" if error.filename else str(error), 1
        )
    except KeyboardInterrupt:
        status = _complain("interrupted", 1)
    sys.exit(status)


def _complain(message: str, status: int) -> int:
    print(f"windray: {message}", file=sys.stderr)
    return status
