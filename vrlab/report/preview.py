"""The preview page: a plan, the motion profiles and first-person pictures of each condition."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import matplotlib.figure
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection

from vrlab.core.arrays import Array, BoolArray
from vrlab.protocol.protocol import Protocol
from vrlab.report.page import (
    Block,
    Facts,
    Figure,
    Folded,
    Page,
    Picture,
    Row,
    Section,
    Table,
    Text,
    write_page,
)
from vrlab.report.style import COLOURS, GREY, INK
from vrlab.stimulus.types import CrowdMotion, Scenery, TrialFacts

_PARTICIPANT, _PERTURBED, _SPECIFIED = COLOURS[:3]
_MOST_SECTIONS = 12
_KEY = (
    "Each condition is shown by its first repetition; the others have layouts of their own. "
    "Perturbed neighbours are orange and the rest grey. The blue cross and dashes are a "
    "participant who keeps their place in the unperturbed crowd. The pictures are 90° wide and "
    "are taken from that path, looking ahead, or toward the crowd if nobody is ahead. The dotted "
    "line marks the perturbation, or when it would have come."
)


@dataclass(frozen=True)
class ConditionPreview:
    label: str
    facts: TrialFacts
    scenery: Scenery
    motion: CrowdMotion
    path: Array  # (t, 2) of the ideal participant
    live: bool
    moments: tuple[float, float]  # the trial times of its pictures
    pictures: tuple[bytes, ...] = ()

    @property
    def perturbed(self) -> BoolArray:
        return np.array([body.perturbed for body in self.scenery.bodies], dtype=bool)


def write_preview(
    protocol: Protocol, conditions: Sequence[ConditionPreview], out: Path, *, problem: str
) -> Path:
    """`problem` says why there are no pictures, if there are none."""
    facts = {
        "Conditions": str(len(conditions)),
        "Trials": str(protocol.trial_count),
        "Practice trials": str(protocol.practice_count),
        "Sessions": str(protocol.sessions),
    }
    table = Table("preview-conditions", "The conditions.", _tabulate(conditions), most_rows=500)
    design: list[Block] = [Facts(facts), Text(_KEY), Folded("Table of conditions", [table])]
    design += [Text(note, "note") for note in protocol.notes]
    if protocol.instructions:
        design.append(Folded("Instructions", [Text(protocol.instructions)]))
    # Shared scales let the eye compare conditions.
    headings = _limits([_headings(each) for each in conditions], least=10.0)
    speeds = _limits([part for each in conditions for part in _speeds(each)], least=0.5)
    first = next(iter(protocol.factors), "")
    split = 1 < len(protocol.factors.get(first, ())) <= _MOST_SECTIONS < len(conditions)
    sections: dict[str, list[Block]] = {"Design": design}
    for number, condition in enumerate(conditions, start=1):
        level = condition.facts.factors.get(first, "other")
        blocks = sections.setdefault(f"{first} {level}" if split else "Conditions", [])
        blocks.append(Text(f"{number}. {condition.label or 'The only condition'}", "lead"))
        if condition.pictures:
            captions = ("At Begin.", f"{condition.moments[1]:.1f} s after Begin.")
            blocks.append(Row(list(map(Picture, condition.pictures, captions))))
        draw = partial(_draw, condition=condition, headings=headings, speeds=speeds)
        blocks.append(Figure(f"condition-{number:03d}", _caption(condition), draw, (10.3, 3.2)))
    page = Page(
        f"Preview of {protocol.name}",
        [Section(title, blocks) for title, blocks in sections.items()],
        subtitle=protocol.title,
        banner=f"This page has no first-person pictures. {problem}" if problem else "",
    )
    return write_page(page, out / "preview.html")


def _tabulate(conditions: Sequence[ConditionPreview]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "condition": number,
            **each.facts.factors,
            "bodies shown": len(each.scenery.bodies),
            "bodies perturbed": int(each.perturbed.sum()),
            "onset (s)": round(each.facts.onset, 2),
            "length (s)": round(each.motion.time[-1], 2),
        }
        for number, each in enumerate(conditions, start=1)
    )


def _caption(condition: ConditionPreview) -> str:
    scenery, count = condition.scenery, int(condition.perturbed.sum())
    change = f"{count} perturbed at {condition.facts.onset:.2f} s" if count else "none perturbed"
    parts = [f"{len(scenery.bodies)} shown, {change}."]
    parts += ["Synoptic: both eyes see one picture."] * scenery.synoptic
    parts += ["This crowd responds to the participant, so real trials differ."] * condition.live
    return " ".join(parts)


def _headings(condition: ConditionPreview) -> Array:
    motion = condition.motion
    return np.where(motion.visible, np.degrees(motion.heading), np.nan)


def _speeds(condition: ConditionPreview) -> list[Array]:
    """As drawn and then, if it differs, as visual angle specifies it."""
    motion = condition.motion
    speeds = [motion.speed]
    if not np.allclose(motion.specified, motion.position, equal_nan=True):
        speeds.append(np.linalg.norm(np.gradient(motion.specified, motion.time, axis=0), axis=-1))
    return [np.where(motion.visible, part, np.nan) for part in speeds]


def _limits(series: Sequence[Array], *, least: float) -> tuple[float, float]:
    values = np.concatenate([[0.0], *(part[np.isfinite(part)] for part in series)])
    low, high = values.min(), values.max()
    margin = max(0.06 * (high - low), (least - (high - low)) / 2)
    return low - margin, high + margin


def _draw(
    figure: matplotlib.figure.Figure,
    *,
    condition: ConditionPreview,
    headings: tuple[float, float],
    speeds: tuple[float, float],
) -> None:
    # Fixed margins halve the time that a page of many conditions takes.
    figure.set_layout_engine("none")
    plan, turning, pace = figure.subplots(
        1,
        3,
        gridspec_kw={"left": 0.065, "right": 0.99, "bottom": 0.15, "top": 0.91, "wspace": 0.27},
    )
    _draw_plan(plan, condition)
    drawn, *specified = _speeds(condition)
    time = np.broadcast_to(condition.motion.time[:, None], drawn.shape)
    for axes, values, limits, name, unit in (
        (turning, _headings(condition), headings, "Heading", "degrees, right positive"),
        (pace, drawn, speeds, "Speed", "m/s"),
    ):
        _draw_lines(axes, np.stack([time, values], axis=-1), condition.perturbed)
        for onset in condition.facts.onsets:
            axes.axvline(onset, color=INK, linestyle=":", linewidth=0.8)
        axes.set(title=name, xlabel="seconds after Begin", ylabel=unit)
        axes.set(xlim=(0, time[-1, 0] if time.size else 1), ylim=limits)
    for values in specified:
        lines = pace.plot(time, values, color=_SPECIFIED, linestyle="--", linewidth=1.2)
        pace.legend(lines[:1], ["by visual angle"], loc="lower right")


def _draw_plan(axes: Axes, condition: ConditionPreview) -> None:
    motion, perturbed = condition.motion, condition.perturbed
    paths = np.where(motion.visible[..., None], motion.position, np.nan)
    _draw_lines(axes, paths, perturbed, width=0.7)
    widths = [body.width for body in condition.scenery.bodies]
    axes.add_collection(
        EllipseCollection(
            widths,
            widths,
            0,
            units="xy",
            offsets=paths[0],
            offset_transform=axes.transData,
            facecolors=[_PERTURBED if each else GREY for each in perturbed],
            zorder=3,
        )
    )
    axes.plot(*condition.path.T, "--P", color=_PARTICIPANT, markevery=[0], markersize=6, zorder=4)
    axes.set(title="Plan", xlabel="metres to the right", ylabel="metres ahead")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.06)


def _draw_lines(axes: Axes, lines: Array, perturbed: BoolArray, width: float = 1.5) -> None:
    """`lines` is (time, body, 2). Bodies that move alike are drawn once."""
    for chosen, colour in ((~perturbed, GREY), (perturbed, _PERTURBED)):
        distinct = {line.round(3).tobytes(): line for line in lines.swapaxes(0, 1)[chosen]}
        axes.add_collection(LineCollection(list(distinct.values()), color=colour, linewidth=width))
