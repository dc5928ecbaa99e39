"""The `vrlab` command."""

import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from vrlab import __version__
from vrlab.core.errors import VrlabError
from vrlab.core.progress import showing_progress

# Each name is a module of `vrlab.cli.commands` with a `command` function or a Typer `app`.
_PANELS = {
    "Start here": ("demo",),
    "Design": ("protocols", "new", "check", "preview", "predict", "plan", "avatars"),
    "In the lab": ("room", "doctor", "run", "replay"),
    "Analyse": ("analyze", "fit", "models", "kinematics", "export", "swarm"),
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"vrlab {__version__}")
        raise typer.Exit


def _top_level(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """First-person VR experiments on walking people."""


def build_app(only: str | None = None) -> typer.Typer:
    app = typer.Typer(
        callback=_top_level,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    known = any(only in names for names in _PANELS.values())
    for panel, names in _PANELS.items():
        for name in names:
            if known and name != only:
                continue
            module = importlib.import_module(f"vrlab.cli.commands.{name}")
            if hasattr(module, "app"):
                app.add_typer(module.app, name=name, rich_help_panel=panel)
            else:
                app.command(name, rich_help_panel=panel)(module.command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 2 on bad input or a missing device."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream would otherwise use the Windows code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with showing_progress():
            build_app(arguments[0] if arguments else None)(arguments, prog_name="vrlab")
    except VrlabError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        # The reader has gone, as with `| head`; keep Python's last flush from complaining.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(0)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(
            f"{place}{error.strerror or error}. Check the path, its permissions and the free "
            "space, and close the file in other programs.",
            file=sys.stderr,
        )
        sys.exit(2)
