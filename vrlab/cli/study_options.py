"""The options that `analyze`, `predict`, `fit` and `plan` share."""

from pathlib import Path
from typing import Annotated, Any

import typer

PathsArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="PATH...",
        help="Sessions, folders that hold sessions, or trajectory files.",
        show_default=False,
    ),
]
ProtocolArgument = Annotated[
    str,
    typer.Argument(
        metavar="PROTOCOL", help="A protocol file, or a bundled name.", show_default=False
    ),
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="FOLDER",
        help="Where the tables and report.html go. Default: a folder under results.",
    ),
]
ModelsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--models",
        "--model",
        metavar="A,B",
        help="Names from `vrlab models`, your own .py files, or crowd, following or all. "
        "Default: the protocol's.",
    ),
]
ExamplesOption = Annotated[
    int,
    typer.Option(
        "--examples",
        metavar="N",
        min=0,
        max=10_000,
        help="Single trials to write in full, with their optical variables.",
    ),
]
SeedOption = Annotated[
    int, typer.Option("--seed", metavar="N", help="The same seed gives the same results.")
]
SourceOption = Annotated[
    str | None,
    typer.Option(
        "--source",
        metavar="KIND",
        help="Among mixed sessions, use the human, desktop or simulated ones. Default: the "
        "first of these that is there.",
        rich_help_panel="Sessions",
    ),
]
PoolOption = Annotated[
    bool,
    typer.Option(
        "--pool",
        help="Treat differing protocols as one study, and sessions with one ID as one person.",
        rich_help_panel="Sessions",
    ),
]


def _setting(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="In place of the protocol's")


def _rule(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Exclude a trial if")


def _given(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}


def measure_options(
    *,
    measure: Annotated[
        str | None, _setting("NAME", "The outcome: heading, speed, perturbed or speed-change.")
    ] = None,
    last: Annotated[
        float | None, _setting("SECONDS", "Final values are means over the last so many.")
    ] = None,
    window: Annotated[
        tuple[float, float] | None,
        _setting("FROM TO", "Or means between these seconds after the perturbation."),
    ] = None,
    drop_first: Annotated[float | None, _setting("SECONDS", "Left out after Begin.")] = None,
    drop_last: Annotated[float | None, _setting("SECONDS", "Left out before End.")] = None,
    model_lead: Annotated[
        float | None, _setting("SECONDS", "Models start this long before the perturbation.")
    ] = None,
    field_of_view: Annotated[float | None, _setting("DEGREES", "What the models see.")] = None,
    widths: Annotated[
        str | None, _setting("standard|real", "Avatars are 0.4 m wide, or their own width.")
    ] = None,
) -> dict[str, Any]:
    return _given(locals())


def filter_options(
    *,
    heading_cutoff: Annotated[float | None, _setting("HZ", "Of the filter for heading.")] = None,
    speed_cutoff: Annotated[float | None, _setting("HZ", "Of the filter for speed.")] = None,
) -> dict[str, Any]:
    return _given(locals())


def exclusion_options(
    *,
    max_gap: Annotated[
        float | None, _rule("SECONDS", "tracking is lost for longer. Default: 0.25.")
    ] = None,
    max_lost: Annotated[
        float | None, _rule("SHARE", "more of its samples are untracked. Default: 0.1.")
    ] = None,
    min_rate: Annotated[float | None, _rule("HZ", "it is sampled slower. Default: 30.")] = None,
    max_dropped: Annotated[
        float | None, _rule("SHARE", "more of its frames are dropped. Default: 1 (flag only).")
    ] = None,
    max_onset_error: Annotated[
        float | None, _rule("SECONDS", "the perturbation shows later. Default: 0.5.")
    ] = None,
    min_speed: Annotated[
        float | None, _rule("M/S", "the mean speed is lower. Default: 0.2.")
    ] = None,
    max_heading: Annotated[
        float | None, _rule("DEGREES", "the final heading is further off. Default: 90.")
    ] = None,
    exclude: Annotated[
        list[str] | None,
        _rule("ID[:TRIAL]", "you name it or its participant, as in P03:17. May be repeated."),
    ] = None,
) -> dict[str, Any]:
    return _given(locals())


def joined(names: list[str] | None) -> str | None:
    return ",".join(names) if names else None
