"""The commands that need no database, and so start without loading Django."""

import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from typing import NoReturn

from optimizer.commands import solve, tune
from optimizer.commands.common import INTERRUPTED, refuse

COMMANDS = {"solve": solve, "tune": tune}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        sys.exit(refuse(message))


def main(arguments: Sequence[str]) -> int:
    """The first argument names the command."""
    command = COMMANDS[arguments[0]]
    parser = _Parser(prog=f"fleetplan {arguments[0]}", description=command.HELP)
    command.add_arguments(parser)
    try:
        return int(command.run(parser.parse_args(arguments[1:])))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # A reader such as `head` has seen enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
