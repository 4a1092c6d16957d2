"""`fleetplan solve`. It needs no database, and starts without loading Django."""

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from optimizer.formats import plan_to_json, read_problem
from optimizer.solver import DEFAULT_SECONDS, METHODS, check_options, solve
from optimizer.summary import printable, summary
from optimizer.terminal import TerminalProgress

HELP = "Plans a problem file: our JSON, Cordeau or VRPLIB."
BAD_INPUT, INTERRUPTED = 2, 130
ROUNDING = {"file": None, "nearest": True, "none": False}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        sys.exit(_refuse(message))


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--method", choices=METHODS, default=METHODS[0])
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument(
        "--seconds", type=float, metavar="S", help=f"time limit (default {DEFAULT_SECONDS:g})"
    )
    limit.add_argument(
        "--iterations", type=int, metavar="N", help="limit in search steps, for a repeatable plan"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default 0")
    parser.add_argument("--threads", type=int, metavar="N", help="default: every core")
    parser.add_argument(
        "--rounding",
        choices=ROUNDING,
        default="file",
        help="round each leg to a whole number, or not (default: as the file's kind does)",
    )
    parser.add_argument("--output", type=Path, metavar="PLAN.json", help="write the plan here")


def main(arguments: Sequence[str]) -> int:
    parser = _Parser(prog="fleetplan solve", description=HELP)
    add_arguments(parser)
    try:
        return run(parser.parse_args(arguments))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # A reader such as `head` has seen enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def run(arguments: Namespace) -> int:
    names = ("method", "seconds", "iterations", "seed", "threads")
    options = {name: getattr(arguments, name) for name in names}
    try:
        check_options(**options)
        problem = read_problem(arguments.file, round_distances=ROUNDING[arguments.rounding])
        if arguments.output:
            _check_output(arguments.output, arguments.file)
    except ValueError as error:
        return _refuse(str(error))

    with TerminalProgress() as progress:
        plan = solve(problem, **options, progress=progress)
    if progress.was_interrupted:
        print("Stopped early: this is the best plan so far.", file=sys.stderr)
    status = 0
    if arguments.output:
        try:
            arguments.output.write_text(json.dumps(plan_to_json(plan), indent=1) + "\n")
        except OSError as error:
            status = _refuse(f"--output {arguments.output}: {error.strerror}")
    encoding = sys.stdout.encoding or "utf-8"
    print(summary(problem, plan).encode(encoding, "backslashreplace").decode(encoding), flush=True)
    return status


def _check_output(output: Path, source: Path) -> None:
    """Find out before the search, not after it."""
    if output.is_dir():
        cause = "is a folder"
    elif not output.parent.is_dir():
        cause = "its folder does not exist"
    elif not os.access(output if output.exists() else output.parent, os.W_OK):
        cause = "cannot be written"
    elif output.exists() and output.samefile(source):
        cause = "is the problem file itself"
    else:
        return
    raise ValueError(f"--output {output}: {cause}")


def _refuse(message: str) -> int:
    print(f"error: {printable(message)}", file=sys.stderr)
    return BAD_INPUT
