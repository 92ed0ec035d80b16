"""The command line's grammar."""

import argparse
from pathlib import Path

from windray.core.version import __version__

_SETTINGS_HELP = """\
settings, as key=value (--cfg job lists all):
  time_limit  seconds from start to exit (600)
  seed        integer (0)
  portfolio   all, anneal, tabu, beam or greedy (all)
  device      auto, cpu or cuda (auto)
  workers     number of CPU actors, or auto (auto)
  cores       number of cores to use, or auto (auto)
  out         folder for the results (.)
  start       a result folder, or a layout's file, to continue from
  work        budget in moves scored, under which a seed repeats exactly
  site.KEY    changes a key of a site file, as in site.count=40
  tracking    mlflow or none (mlflow)
  experiment  a ready sweep: algorithms, seeds, heat or cooling

example of a sweep:
  windray solve a.txt b.txt -m portfolio=anneal,tabu seed=1,2,3 time_limit=20

example of tuning:
  windray solve a.txt -m hydra/sweeper=optuna hydra.sweeper.n_trials=20 time_limit=20 \\
    'algorithm.anneal.cold=interval(0.002,0.02)'
"""
_SIMULATION_HELP = """\
settings, as key=value (solve --cfg job -p les lists all):
  les.direction           degrees, or a list such as [265,270,275] (270)
  les.speed               m/s at hub height (8)
  les.cells_per_diameter  the resolution (8, or 24 for actuator lines)
  les.duration            simulated seconds to average over (1200)
  les.turbulence          intensity, in place of the site's
and seed, device, cores, out, site.KEY, cluster.address and tracking, as for solve
"""
# As in any Hydra application, these may come first. They then mean `solve`.
_HYDRA_FLAGS = ("-c", "--cfg", "--show-config", "-m", "--multirun")


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="windray", description="Wind-farm layout optimiser.")
    parser.add_argument("--version", action="version", version=f"windray {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *, reads_input: bool = False) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=purpose, description=purpose, formatter_class=argparse.RawTextHelpFormatter
        )
        if reads_input:
            sub.add_argument("input", type=Path, metavar="INPUT", help="a contest or YAML file")
        return sub

    def takes_settings(sub: argparse.ArgumentParser, which: str) -> None:
        sub.add_argument("settings", nargs="*", default=[], metavar="key=value", help=which)

    solve = command("solve", "lay out a contest file, site, lattice or packing")
    solve.add_argument("input", nargs="?", metavar="INPUT", help="a contest or YAML file")
    solve.epilog = _SETTINGS_HELP
    takes_settings(solve, "see below")
    solve.add_argument("-m", "--multirun", action="store_true", help="sweep over a,b,c and inputs")
    solve.add_argument(
        "--config-dir", "-cd", type=Path, metavar="DIR", help="your own config groups"
    )
    solve.add_argument(
        "-c", "--cfg", choices=("job", "hydra", "all"), help="print the settings and exit"
    )
    solve.add_argument(
        "--show-config", dest="cfg", action="store_const", const="job", help="the same as --cfg job"
    )
    solve.add_argument("-p", "--package", metavar="KEY", help="with --cfg, print only this part")
    solve.add_argument(
        "--resolve", action="store_true", help="accepted; settings are always resolved"
    )

    flow = command("flow", "solve the wind over a site's terrain")
    flow.add_argument(
        "input", type=Path, metavar="SITE", help="a YAML file with terrain and a mast"
    )
    takes_settings(
        flow,
        "flow.directions=[210], flow.points=FILE, site.KEY, out, cores,\n"
        "cluster.address or "
        "tracking",
    )

    simulate = command("simulate", "check layouts of a site by large-eddy simulation")
    simulate.add_argument("input", type=Path, metavar="SITE", help="a YAML file")
    simulate.add_argument(
        "settings",
        nargs="*",
        default=[],
        metavar="LAYOUT | key=value",
        help="files or result folders, by default the site's own; then settings",
    )
    simulate.epilog = _SIMULATION_HELP
    for sub in (flow, simulate):
        sub.add_argument("-m", "--multirun", action="store_true", help="sweep over a,b,c")
        sub.add_argument(
            "--config-dir", "-cd", type=Path, metavar="DIR", help="your own config groups"
        )

    verify = command("verify", "check and score the layout files in a folder", reads_input=True)
    verify.add_argument("folder", type=Path, metavar="DIR", help="where the layout files are")

    evaluate = command("evaluate", "rate a layout of a site, lattice or packing")
    evaluate.add_argument("input", type=Path, metavar="SITE", help="a YAML file")
    evaluate.add_argument(
        "layout",
        type=Path,
        nargs="?",
        metavar="LAYOUT",
        help="a file or result folder; default: the site's own",
    )
    takes_settings(evaluate, "site.KEY, to change a key of the site")
    evaluate.add_argument(
        "--baseline", type=Path, metavar="LAYOUT", help="that a site's gains are measured from"
    )
    evaluate.add_argument("--json", action="store_true", help="print every figure as JSON")

    qubo = command("qubo", "write a lattice as a QUBO for dimod")
    qubo.add_argument("input", type=Path, metavar="LATTICE", help="a YAML file")
    qubo.add_argument("--penalty", type=float, default=1000, help="on the count; default: 1000")
    qubo.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")

    generate = command("generate", "write a contest file")
    generate.add_argument("tier", metavar="TIER", help="easy, standard or hard")
    generate.add_argument("--seed", type=int, default=0, help="default: 0")
    generate.add_argument("--count", type=int, default=10, help="number of problems; default: 10")
    generate.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")

    score = command("score", "rank result folders by the contest's rules", reads_input=True)
    score.add_argument("folders", type=Path, nargs="+", metavar="DIR", help="one for each team")

    report = command("report", "draw a run or a sweep as one HTML page")
    report.add_argument("folder", type=Path, metavar="DIR", help="a result folder")
    report.add_argument("--out", type=Path, metavar="FILE", help="default: DIR/report.html")
    report.add_argument(
        "--input", type=Path, action="append", default=[], metavar="FILE", help="if it has moved"
    )

    ui = command("ui", "serve the MLflow UI on this machine")
    takes_settings(ui, "tracking.uri or tracking.experiment")
    ui.add_argument("--port", type=int, help="default: 5000, or any free one")

    log = command("log", "record in MLflow the runs of a folder that it lacks")
    log.add_argument("folder", type=Path, metavar="DIR", help="a result folder")
    takes_settings(log, "tracking.uri")

    export = command("export", "write a formal contest submission")
    export.add_argument("--team", required=True, metavar="XX", help="the team's number")
    export.add_argument(
        "--out", required=True, type=Path, metavar="DIR", help="for its three files"
    )
    export.add_argument("--config-dir", type=Path, metavar="DIR", help="your own config groups")
    takes_settings(export, "as for solve")

    takes_settings(command("doctor", "check and time this machine's CPU and GPUs"), "as for solve")

    if words and words[0].partition("=")[0] in _HYDRA_FLAGS:
        words = ["solve", *words]
    arguments, extra = parser.parse_known_args(words)
    # argparse hands back settings that follow an option.
    if extra and ("settings" not in arguments or any(word.startswith("-") for word in extra)):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if extra:
        arguments.settings += extra
    return arguments
