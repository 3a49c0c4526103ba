"""The `rbcom` command: a subcommand runs without Qt, and anything else opens the window."""

import atexit
import difflib
import gc
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from engine.base.warm_up import head_start
from engine.cli import main as command_line
from engine.cli.console import spell_out_missing_signs
from rbcom_gui.desktop.system_check import obstacle


def main(arguments: Sequence[str] | None = None) -> int:
    spell_out_missing_signs()
    try:
        return _dispatch(list(sys.argv[1:] if arguments is None else arguments))
    except ModuleNotFoundError as error:
        return _refuse(
            f"RBCom needs the Python package {error.name}. In RBCom's folder, install everything with\n"
            "  python -m pip install -e .",
            1,
        )


def main_without_console() -> int:
    """`rbcom-gui`. Where Windows gives it no standard streams, what they would show goes to a log."""
    if sys.stdout is None or sys.stderr is None:
        import platformdirs

        from rbcom_gui.app.log import AnonymousStream

        try:
            log = platformdirs.user_log_path("rbcom", appauthor=False, ensure_exists=True) / "rbcom.log"
            sys.stdout = sys.stderr = AnonymousStream(log.open("wb"), "utf-8", line_buffering=True)
        except OSError:
            sys.stdout = sys.stderr = io.StringIO()
    return main()


def _dispatch(arguments: list[str]) -> int:
    if arguments and (arguments[0] in command_line.COMMANDS or arguments[0].startswith("-")):
        gc.set_threshold(200_000)  # importing and compiling make many objects, and little garbage
        atexit.register(gc.freeze)  # nor need they be collected at the end
        if arguments[0] in command_line.COMMANDS:
            head_start(arguments[0])
        return command_line.main(arguments)
    if arguments and arguments[0].startswith("preset:") and not Path(arguments[0]).is_file():
        return _refuse(f"rbcom: the window has a Presets menu. Did you mean `rbcom run {arguments[0]}`?", 2)
    if arguments and not Path(arguments[0]).is_file():
        nearest = difflib.get_close_matches(arguments[0], list(command_line.COMMANDS), n=1)
        remedy = f"Did you mean `rbcom {nearest[0]}`?" if nearest else "See `rbcom --help`."
        return _refuse(f"rbcom: “{arguments[0]}” is neither a command nor a file. {remedy}", 2)
    if len(arguments) > 1:
        return _refuse("rbcom: the window takes one file and no options. Did you mean `rbcom run FILE …`?", 2)
    if (problem := obstacle()) is not None:
        return _refuse(problem, 1)
    head_start()
    from rbcom_gui.app.application import run_application

    return run_application(Path(arguments[0]) if arguments else None)


def _refuse(message: str, status: int) -> int:
    print(message, file=sys.stderr)
    return status


if __name__ == "__main__":
    raise SystemExit(main())
