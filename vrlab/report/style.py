"""One look for every figure: colour-blind safe, and never told apart by colour alone."""

import io
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

INK = "#1b1f24"
GREY = "#8a9099"
# Okabe and Ito's palette with its faint yellow left out, then three of Tol's muted colours.
COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
    "#332288", "#882255", "#999933",
)  # fmt: skip
SEQUENTIAL = "viridis"

_MARKERS = "s^vDPX<>*"
_DASHES = ("-", "--", "-.")
_SETTINGS: Any = {
    "axes.edgecolor": GREY,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9.5,
    "font.size": 9.5,
    "image.cmap": SEQUENTIAL,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 4.5,
    "svg.fonttype": "none",  # text stays editable
    "svg.hashsalt": "vrlab",
    "text.parse_math": False,  # a $ in a user's label is a $
}


@dataclass(frozen=True)
class Line:
    colour: str
    marker: str
    dashes: str


OBSERVED = Line(INK, "o", "-")


def lines_for(names: Iterable[str]) -> dict[str, Line]:
    """A distinct line for each model; the do-nothing baseline is always grey and dotted."""
    lines = {}
    count = 0
    for name in names:
        if name == "constant-velocity":
            lines[name] = Line(GREY, "x", ":")
            continue
        lines[name] = Line(
            COLOURS[count % len(COLOURS)],
            _MARKERS[count % len(_MARKERS)],
            _DASHES[(count + count // len(COLOURS)) % len(_DASHES)],
        )
        count += 1
    return lines


def render_svg(draw: Callable[[Figure], None], *, size: tuple[float, float]) -> bytes:
    """Draw on a new figure of `size` inches, with no window and no global state."""
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        # The browser draws the text with its own fonts.
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None})
    return svg.getvalue()
