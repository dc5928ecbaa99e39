"""Single runs of a swarm: their paths, and an animation."""

import io

import numpy as np
from matplotlib.figure import Figure as Canvas
from PIL import Image, ImageColor, ImageDraw

from vrlab.core.arrays import Array
from vrlab.report.page import Figure, Picture
from vrlab.report.style import COLOURS, GREY, INK
from vrlab.report.swarm_labels import describe_levels
from vrlab.swarm.running import Example

_PIXELS = 320
_OVERSAMPLING = 2
_MILLISECONDS_A_FRAME = 60
_TAIL_FRAMES = 6
_MOST_PATHS = 100
_SHADES = 6


def paths_figure(example: Example, *, number: int, unit: str) -> Figure:
    position = example.position[:, :_MOST_PATHS]
    thin = {"color": COLOURS[0], "linewidth": 0.6, "alpha": 0.6}

    def draw(canvas: Canvas) -> None:
        plan, middle, speed = canvas.subplots(1, 3)
        plan.plot(position[..., 0], position[..., 1], **thin)
        plan.plot(*example.position[-1, :, :2].T, "o", color=INK, markersize=2.5)
        plan.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
        plan.set_aspect("equal", adjustable="datalim")
        if example.condition.settings.dimensions == 3:
            middle.plot(example.time, position[..., 2], **thin)
            middle.set(xlabel="Time (s)", ylabel=f"Height ({unit})")
        else:
            heading = example.heading[:, :_MOST_PATHS]
            whole_turns = 2 * np.pi * np.round(heading[0] / (2 * np.pi))
            middle.plot(example.time, np.degrees(heading - whole_turns), **thin)
            middle.set(xlabel="Time (s)", ylabel="Heading (°)")
        speed.plot(example.time, example.speed[:, :_MOST_PATHS], **thin)
        speed.set(xlabel="Time (s)", ylabel=f"Speed ({unit}/s)")

    caption = f"{_title(example, number)} Dots mark the last positions."
    if example.position.shape[1] > _MOST_PATHS:
        caption += f" Lines are drawn for the first {_MOST_PATHS} agents."
    return Figure(f"example-{number}", caption, draw, (10, 2.9))


def animation(example: Example, *, number: int, unit: str) -> Picture:
    """Seen from above by a camera that follows the centre; in space, also from the side."""
    settings = example.condition.settings
    views = [(0, 1), (0, 2)] if settings.dimensions == 3 else [(0, 1)]
    centre = example.position.mean(axis=1)
    away = np.abs(example.position - centre[:, None]).max(axis=2)
    # A stray may leave the picture, or the rest would shrink to a speck.
    reach = min(1.05 * away.max(), 1.4 * np.quantile(away, 0.95)) + 2 * settings.width
    side = _PIXELS * _OVERSAMPLING
    scale = side / (2 * reach)
    radius = max(scale * settings.width / 2, 1.6 * _OVERSAMPLING)
    facing = np.stack([np.sin(example.heading), np.cos(example.heading), 0 * example.heading], -1)
    palette = _palette()

    frames = []
    for frame in range(len(example.time)):
        image = Image.new("RGB", (side, side * len(views)), "white")
        pen = ImageDraw.Draw(image)
        recent = example.position[max(frame - _TAIL_FRAMES, 0) : frame + 1] - centre[frame]
        for place, axes in enumerate(views):
            middle = np.array([side / 2, side * (place + 0.5)])
            tails = middle + recent[..., axes] * (scale, -scale)
            _draw_agents(pen, tails, facing[frame][:, axes] * (1, -1), radius)
            pen.rectangle((0, side * place, side - 1, side * (place + 1) - 1), None, GREY, 1)
        small = image.reduce(_OVERSAMPLING)
        frames.append(small.quantize(palette=palette, dither=Image.Dither.NONE))
    content = io.BytesIO()
    frames[0].save(
        content,
        "GIF",
        save_all=True,
        append_images=frames[1:],
        duration=_MILLISECONDS_A_FRAME,
        loop=0,
    )
    seen = "From above, then from the side" if len(views) > 1 else "From above"
    caption = (
        f"{_title(example, number)} {seen}; {2 * reach:.3g} {unit} across, "
        f"{example.time[0]:g} to {example.time[-1]:g} s."
    )
    return Picture(content.getvalue(), caption)


def _draw_agents(pen: ImageDraw.ImageDraw, tails: Array, facing: Array, radius: float) -> None:
    for tail in tails.transpose(1, 0, 2):
        pen.line(tail.ravel().tolist(), COLOURS[5], _OVERSAMPLING)
    for (x, y), (dx, dy) in zip(tails[-1].tolist(), facing.tolist(), strict=True):
        pen.ellipse((x - radius, y - radius, x + radius, y + radius), COLOURS[0])
        pen.line((x, y, x + 2.2 * radius * dx, y + 2.2 * radius * dy), INK, _OVERSAMPLING)


def _palette() -> Image.Image:
    """Each colour that is drawn, fading to white. One palette for all frames keeps a GIF small."""
    inks = np.array([ImageColor.getrgb(ink) for ink in (COLOURS[0], COLOURS[5], INK, GREY)])
    fades = np.linspace(0, 1, _SHADES)[:, None, None]
    image = Image.new("P", (1, 1))
    image.putpalette((inks + fades * (255 - inks)).round().astype(int).ravel().tolist())
    return image


def _title(example: Example, number: int) -> str:
    ending = f" It diverged after {example.time[-1]:g} s." if example.diverged else ""
    return f"Example {number}: {describe_levels(example.condition.labels)}.{ending}"
