"""Parses the command line, and turns every expected failure into one line and an exit status."""

import argparse
import os
import sys
from pathlib import Path
from typing import NoReturn

from windray import __version__
from windray.clock import process_start
from windray.errors import InputError

_SETTINGS_HELP = """\
settings, as key=value (--show-config lists all):
  time_limit  seconds from start to exit (600)
  seed        integer (0)
  portfolio   all, anneal, tabu, beam or greedy (all)
  device      auto, cpu or cuda (auto)
  workers     number of CPU actors, or auto (auto)
  cores       number of cores to use, or auto (auto)
  out         folder for the layout files (.)
  tracking    mlflow or none (mlflow)
"""


def run() -> NoReturn:
    started = process_start()
    # Nothing here uses BLAS, whose threads take long to start on a large node.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = _dispatch(_parse(sys.argv[1:]), started)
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
    if arguments.command == "solve":
        from windray.cli import config, solve

        if arguments.show_config:
            return config.show(arguments.settings)
        return solve.solve(arguments.input, arguments.settings, started)

    if arguments.command == "doctor":
        from windray.cli import config, doctor

        return doctor.doctor(config.compose_settings(arguments.settings))

    from windray.cli import tools

    if arguments.command == "verify":
        return tools.verify(arguments.input, arguments.folder)
    return tools.generate(arguments.tier, arguments.seed, arguments.count, arguments.out)


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="windray", description="Wind-farm layout optimiser.")
    parser.add_argument("--version", action="version", version=f"windray {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    solve = commands.add_parser(
        "solve",
        help="lay out every problem of a contest file",
        epilog=_SETTINGS_HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    solve.add_argument("input", type=Path, metavar="INPUT", help="a contest file")
    solve.add_argument("settings", nargs="*", default=[], metavar="key=value", help="see below")
    solve.add_argument("--show-config", action="store_true", help="print the settings and exit")

    verify = commands.add_parser("verify", help="check and score the layout files in a folder")
    verify.add_argument("input", type=Path, metavar="INPUT", help="a contest file")
    verify.add_argument("folder", type=Path, metavar="DIR", help="where the layout files are")

    generate = commands.add_parser("generate", help="write a contest file")
    generate.add_argument("tier", metavar="TIER", help="easy, standard or hard")
    generate.add_argument("--seed", type=int, default=0, help="default: 0")
    generate.add_argument("--count", type=int, default=10, help="number of problems; default: 10")
    generate.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")

    doctor = commands.add_parser("doctor", help="check and time this machine's CPU and GPUs")
    doctor.add_argument("settings", nargs="*", default=[], metavar="key=value", help="as for solve")

    arguments, extra = parser.parse_known_args(words)
    # argparse hands back settings that follow an option.
    if extra and (arguments.command != "solve" or any(word.startswith("-") for word in extra)):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if extra:
        arguments.settings += extra
    return arguments
