"""Chooses the subcommand, and turns its errors into one message and an exit status."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from engine import __version__
from engine.base.inputs import forget_read
from engine.cli import progress
from engine.cli.console import spell_out_missing_signs
from engine.errors import Cancelled, InputError, SolverError

# Each is a module beside this one, with `add_arguments(parser)` and `execute(arguments) -> int`.
COMMANDS = {
    "run": "compute one link and optimise its throughput",
    "sweep": "run a link over ranges of its parameters",
    "seek": "find the values of parameters that meet a goal",
    "tolerance": "show how uncertain parameters spread a result, and which matter",
    "fit": "find the parameters with which the model matches measurements",
    "laser": "follow the beam's spectrum and the medium's gain in time",
    "track": "show what is read from a track file",
    "figures": "write every data panel of the paper to a folder",
    "symbols": "send PAM symbols through a link",
    "export": "write a document's report, figures and tables to a folder",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")

    def print_help(self, file: Any = None) -> None:
        progress.say(self.format_help().rstrip(), file)


def main(argv: Sequence[str]) -> int:
    """0 for a result, 2 for bad input, 1 for a failure, 130 after Ctrl-C."""
    spell_out_missing_signs()
    forget_read()
    try:
        with progress.shown():
            arguments = _parser(argv[0] if argv else "").parse_args(argv)
            status: int = arguments.execute(arguments)
        sys.stdout.flush()
    except SystemExit as done:  # after --help or --version
        return int(done.code or 0)
    except InputError as error:
        return _fail(str(error), 2)
    except (KeyboardInterrupt, Cancelled):
        return _fail("stopped.", 130)
    except BrokenPipeError:  # the reader has gone, as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except MemoryError:
        return _fail(
            "there is not enough memory. Shorten the link with max_duration, or use --method none.", 1
        )
    except (SolverError, OSError) as error:
        return _fail(str(error), 1)
    return status


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="rbcom",
        description="Design mobile resonant beam links. With no command, `rbcom [FILE]` opens the window.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"RBCom {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.", allow_abbrev=False
        )
        if name == chosen:  # the others are slow to import
            module = import_module(f"engine.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(execute=module.execute)
    return parser


def _fail(message: str, status: int) -> int:
    print(f"rbcom: {message}", file=sys.stderr)
    return status
