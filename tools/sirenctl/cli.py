"""The `sirenctl` command. Each subcommand is the `run` function of a module in commands/."""

import ast
import io
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from sirenctl import commands
from sirenctl.errors import InputError

# The help lists the commands under the manual's four readers, in the order of each one's job.
# A new module in commands/ needs its name here.
GROUPS = {
    "Try it, with no hardware": ("panel", "bench", "render", "emulate"),
    "Build a siren": ("build", "flash", "configure", "messages"),
    "Service sirens": (
        *("status", "inputs", "journal", "settings", "clock", "clear", "visit"),
        *("fleet", "monitor"),
    ),
    "Approve a siren": ("conformance", "check", "acoustics"),
}


def _without_types(parameters: list[Any]) -> list[Any]:
    """Typer's help gives each parameter's Python type, so that a flag seems to take a <bool>."""
    for parameter in parameters:
        is_flag = getattr(parameter, "is_flag", False)
        if not is_flag and parameter.metavar is None:
            parameter.metavar = parameter.name.upper()
        if is_flag or parameter.param_type_name == "argument":
            parameter.display_type_rich = lambda ctx: None
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("sirenctl"))
        raise typer.Exit


def _options(
    _version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Bench, flash and read an open siren controller, and judge any siren against the law.

    Exit status: 0 done or passed, 1 a check failed, 2 unusable input.
    """


def _listing(name: str) -> Callable[[], None]:
    """Stands for a command in the list of them, with the docstring of its `run`."""

    def listed() -> None:
        pass

    source = Path(commands.__file__).with_name(f"{name}.py").read_bytes()
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef) and node.name == "run":
            listed.__doc__ = ast.get_docstring(node)
    return listed


def main() -> None:
    # An ASCII locale, or a pipe on Windows, lacks some letters. That must not cost the result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    application = typer.Typer(
        cls=_Group,
        callback=_options,
        add_completion=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    # Only the command in use is imported: together, their libraries take seconds to load.
    chosen = next((word for word in sys.argv[1:] if not word.startswith("-")), None)
    headings = {name: heading for heading, names in GROUPS.items() for name in names}
    for name in headings.keys() & set(sys.argv[1:2]) or headings:
        run = import_module(f"sirenctl.commands.{name}").run if name == chosen else _listing(name)
        application.command(name, cls=_Command, rich_help_panel=headings[name])(run)
    try:
        application(prog_name="sirenctl")
    except InputError as error:
        _fail(error)
    except OSError as error:
        _fail(InputError(f"{error.strerror or error}.", error.filename))


def _fail(error: InputError) -> None:
    print(f"sirenctl: {error}", file=sys.stderr)
    sys.exit(2)
