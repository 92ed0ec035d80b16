"""Runs a command, and turns every expected failure into one line and an exit status."""

import argparse
import os
import sys
from pathlib import Path
from typing import NoReturn

from windray.cli.arguments import parse
from windray.clock import process_start
from windray.errors import InputError
from windray.offline import collect_garbage_rarely


def run() -> NoReturn:
    started = process_start()
    collect_garbage_rarely()
    # Nothing here uses BLAS, whose threads take long to start on a large node.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = _dispatch(parse(sys.argv[1:]), started)
        if sys.stdout:
            sys.stdout.flush()
    except InputError as error:
        status = _complain(str(error), 2)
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


def _dispatch(arguments: argparse.Namespace, started: float) -> int:
    """Each command imports only what it needs."""
    if arguments.command == "generate":
        from windray.cli.generate import generate

        return generate(arguments.tier, arguments.seed, arguments.count, arguments.out)
    if arguments.command == "evaluate":
        from windray.cli.evaluate import evaluate

        return evaluate(arguments.input, arguments.layout, as_json=arguments.json)
    if arguments.command == "qubo":
        from windray.cli.evaluate import qubo

        return qubo(arguments.input, arguments.penalty, arguments.out)
    if "settings" in arguments:
        return _dispatch_with_settings(arguments, started)

    from windray.cli import results

    if arguments.command == "verify":
        return results.verify(arguments.input, arguments.folder)
    if arguments.command == "score":
        return results.score(arguments.input, arguments.folders)
    return results.report(arguments.folder, arguments.input, arguments.out)


def _dispatch_with_settings(arguments: argparse.Namespace, started: float) -> int:
    from windray.cli.config import Composer, as_yaml

    composer = Composer(getattr(arguments, "config_dir", None))
    if arguments.command == "solve" and not arguments.show_config:
        from windray.cli.solve import solve

        files = [word for word in arguments.settings if "=" not in word or os.path.isfile(word)]  # noqa: PTH113
        overrides = [word for word in arguments.settings if word not in files]
        inputs = [arguments.input, *map(Path, files)]
        return solve(inputs, overrides, composer, started, multirun=arguments.multirun)

    settings = composer.settings(arguments.settings)
    if arguments.command == "doctor":
        from windray.cli.doctor import doctor

        return doctor(settings)
    if arguments.command == "export":
        from windray.cli.export import export

        return export(arguments.team, arguments.out, settings)
    if arguments.command == "ui":
        from windray.cli.ui import serve

        return serve(settings.tracking, arguments.port)
    if arguments.command == "log":
        from windray.cli.results import log

        return log(arguments.folder, settings)
    print(as_yaml(settings), end="")
    return 0
