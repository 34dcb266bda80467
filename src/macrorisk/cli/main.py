"""Parse the command line, run a command, and print its result or a one-line error."""

import argparse
import gc
import importlib
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from macrorisk.cli.arguments import add_model_arguments
from macrorisk.cli.pictures import WITH_PLOT, add_plot_argument, draw
from macrorisk.errors import MacroriskError

COMMANDS = (
    "run",
    "models",
    "solve",
    "simulate",
    "moments",
    "irf",
    "fevd",
    "loglik",
    "estimate",
    "smooth",
    "history",
    "counterfactual",
    "forecast",
    "export",
    "data",
    "init",
)
_FAILED, _INTERRUPTED, _PIPE_CLOSED = 1, 130, 141
_OBJECTS_BETWEEN_COLLECTIONS = 10_000


def program() -> int:
    """`main` as a whole process, which need not keep searching its imports for garbage."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = main()
    gc.freeze()
    return status


def main(words: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    arguments = _parser().parse_args(words)
    interrupted = False
    if isinstance(sys.stdout, io.TextIOWrapper):  # A Greek name must not fail in an ASCII locale.
        sys.stdout.reconfigure(errors="backslashreplace")

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            result = arguments.command.run(arguments)
            printed = _print(result, arguments)
            if arguments.command_name in WITH_PLOT and arguments.plot:
                draw(arguments.command_name, result, printed, arguments)
        return 0
    except BaseException as error:
        # Compiled code and imports can turn an interrupt into another exception.
        if interrupted or isinstance(error, KeyboardInterrupt):
            print("interrupted", file=sys.stderr)
            return _INTERRUPTED
        if isinstance(error, BrokenPipeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return _PIPE_CLOSED
        if not isinstance(error, MacroriskError | OSError | MemoryError):
            raise
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        return _FAILED
    finally:
        signal.signal(signal.SIGINT, previous)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib import metadata

        print(f"macrorisk {metadata.version('macrorisk')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="macrorisk",
        description="Solve, analyse and estimate macroeconomic models with uncertainty and a lower bound.",
        epilog="example: macrorisk fevd nig2018 --state great-recession --horizons 1,4,20",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"macrorisk.cli.{name}")
        description = module.__doc__ or ""
        command = commands.add_parser(
            name, help=description.partition("\n")[0].replace("%", "%%"), description=description
        )
        command.set_defaults(command=module, command_name=name)
        if name not in ("data", "init"):
            add_model_arguments(command, required=name != "models")
        module.add_arguments(command)
        if name in WITH_PLOT:
            add_plot_argument(command)
    return parser


def _print(result: Any, arguments: argparse.Namespace) -> str:
    """Print and return text as it is, and a DataFrame as CSV or as the command's ``display`` arranges it."""
    if result is None:
        return ""
    if not isinstance(result, str):
        from macrorisk.reporting.tables import Layout, csv_text

        if arguments.format == "csv":
            result = csv_text(result, digits=12)
        else:
            shown = getattr(arguments.command, "display", lambda frame: frame)(result)
            result = Layout.of(shown, digits=None).plain()
    sys.stdout.write(result)
    sys.stdout.flush()
    return str(result)
