"""Small arrangements that both windows use."""

from collections.abc import Sequence

from vrlab.scene.overlay import theme
from vrlab.scene.overlay.canvas import Box, Canvas, Item, Rect, Text

GAP = 10.0
PAD = 14.0


def card(rect: Rect, title: str) -> list[Item]:
    return [Box(rect), caption(rect.x + PAD, rect.y + 21, title)]


def caption(x: float, y: float, title: str) -> Text:
    return Text(x, y, title.upper(), 11, theme.MUTED, bold=True)


def key_row(canvas: Canvas, x: float, y: float, keys: Sequence[tuple[str, str]]) -> list[Item]:
    """Keys, each with what it does, in a row 24 points high. The stop key is red."""
    items: list[Item] = []
    for key, meaning in keys:
        width = max(24.0, canvas.measure(key, 11, bold=True) + 14)
        items += [
            Box(Rect(x, y, width, 24), theme.ALARM if meaning == "Stop" else theme.RAISED, 5),
            Text(x + width / 2, y + 16, key, 11, bold=True, align="centre"),
            Text(x + width + 7, y + 17, meaning, 13, theme.MUTED),
        ]
        x += width + canvas.measure(meaning, 13) + 25
    return items


def progress_bar(rect: Rect, share: float) -> list[Item]:
    done = rect._replace(width=rect.width * min(max(share, 0.0), 1.0))
    return [Box(rect, theme.RAISED), Box(done, theme.ACCENT)]
