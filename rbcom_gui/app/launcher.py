"""The `rbcom` command: a subcommand runs without Qt, and anything else opens the window."""

import difflib
import sys
from collections.abc import Sequence
from pathlib import Path

from rbcom_gui.app.system_check import obstacle


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _dispatch(list(sys.argv[1:] if arguments is None else arguments))
    except ModuleNotFoundError as error:
        return _refuse(
            f"RBCom needs the Python package {error.name}. In RBCom's folder, install everything with\n"
            "  python -m pip install -e .",
            1,
        )


def _dispatch(arguments: list[str]) -> int:
    from engine.cli import main as command_line

    if arguments and (arguments[0] in command_line.COMMANDS or arguments[0].startswith("-")):
        return command_line.main(arguments)
    if arguments and not Path(arguments[0]).is_file():
        nearest = difflib.get_close_matches(arguments[0], list(command_line.COMMANDS), n=1)
        remedy = f"Did you mean `rbcom {nearest[0]}`?" if nearest else "See `rbcom --help`."
        return _refuse(f"rbcom: “{arguments[0]}” is neither a command nor a file. {remedy}", 2)
    if len(arguments) > 1:
        return _refuse("rbcom: the window takes one file and no options. Did you mean `rbcom run FILE …`?", 2)
    if (problem := obstacle()) is not None:
        return _refuse(problem, 1)
    from rbcom_gui.app.application import run_application

    return run_application(Path(arguments[0]) if arguments else None)


def _refuse(message: str, status: int) -> int:
    print(message, file=sys.stderr)
    return status
