"""What stands where in the experimenter's window."""

from collections.abc import Sequence
from dataclasses import dataclass

from vrlab.scene.console.keys import Keys
from vrlab.scene.overlay import theme
from vrlab.scene.overlay.canvas import Box, Canvas, Item, Rect, Text
from vrlab.scene.overlay.theme import Tint
from vrlab.scene.overlay.widgets import GAP, PAD, caption, card, key_row, progress_bar
from vrlab.session.view import Phase, Status, View

_PHASES = {
    Phase.INSTRUCTIONS: ("Instructions", theme.ACCENT),
    Phase.APPROACH: ("To the pole", theme.ACCENT),
    Phase.ORIENT: ("Turning", theme.ACCENT),
    Phase.WAIT: ("Crowd waits", theme.GOOD),
    Phase.WALK: ("Walking", theme.GOOD),
    Phase.REST: ("Rest", theme.MUTED),
    Phase.PAUSED: ("Paused", theme.CAUTION),
    Phase.STOPPED: ("Stopped", theme.DANGER),
    Phase.FINISHED: ("Finished", theme.MUTED),
}
_KEYS = (
    ("Esc", "Stop"),
    ("P", "Pause"),
    ("C", "Resume"),
    ("Space", "Start"),
    ("R", "Redo"),
    ("K", "Skip"),
    ("N", "Note"),
    ("Q", "Quit"),
)
_HEALTH = ("Tracking", "Head samples", "Frames", "Dropped")
_SIDE = 340.0
_LISTED = 12  # conditions at a time


@dataclass(frozen=True)
class Layout:
    header: Rect
    stage: Rect
    picture: Rect
    plan: Rect
    health: Rect
    condition: Rect
    result: Rect
    advice: Rect
    footer: Rect

    @property
    def floor(self) -> Rect:
        """The plan's drawing, without its title and legend."""
        return Rect(self.plan.x + 2, self.plan.y + 30, self.plan.width - 4, self.plan.height - 36)

    def health_tile(self, index: int) -> tuple[float, float]:
        row, column = divmod(index, 2)
        return self.health.x + PAD + column * _SIDE / 2, self.health.y + 21 + row * 46


def arrange(area: Rect, aspect: float) -> Layout:
    """A headset's picture is narrow, and leaves room for a large plan beside it."""
    width = area.width - 2 * GAP
    footer = Rect(GAP, area.height - 34, width, 24)
    advice = Rect(GAP, footer.y - GAP - 44, width, 44)
    header = Rect(GAP, GAP, width, 56)
    top = header.bottom + GAP
    stage = Rect(GAP, top, width - _SIDE - GAP, advice.y - GAP - top)
    side = Rect(stage.right + GAP, top, _SIDE, stage.height)
    if aspect < 1.3:
        shared, stage = stage, stage._replace(width=min(stage.height * aspect, 0.55 * stage.width))
        plan = Rect(stage.right + GAP, top, shared.width - stage.width - GAP, stage.height)
        picture, cards = stage.fitting(aspect), side
    else:
        plan = side._replace(height=side.height - 290)
        picture = stage._replace(height=stage.height - 34).fitting(aspect)
        cards = Rect(side.x, plan.bottom + GAP, _SIDE, 280)
    health = cards._replace(height=100)
    share = (cards.height - health.height - 2 * GAP) / 2
    condition = Rect(side.x, health.bottom + GAP, _SIDE, share)
    result = condition._replace(y=condition.bottom + GAP)
    return Layout(header, stage, picture, plan, health, condition, result, advice, footer)


def furniture(
    canvas: Canvas, layout: Layout, *, jumps: bool, help_keys: Sequence[tuple[str, str]]
) -> list[Item]:
    """All that stays the same from trial to trial."""
    plan = layout.plan
    items: list[Item] = [
        Box(layout.header),
        *card(plan, "Plan"),
        Box(layout.health),
        *(caption(*layout.health_tile(index), name) for index, name in enumerate(_HEALTH)),
        *key_row(canvas, *layout.footer[:2], (*_KEYS, ("J", "Jump")) if jumps else _KEYS),
        *key_row(canvas, layout.picture.x, layout.picture.bottom + GAP, help_keys),
    ]
    x = plan.right - PAD
    for name, tint in (
        ("perturbed", theme.PERTURBED),
        ("crowd", theme.NEIGHBOUR),
        ("participant", theme.ACCENT),
    ):
        items.append(Text(x, plan.y + 21, name, 11, theme.MUTED, align="right"))
        x -= canvas.measure(name, 11) + 24
        items.append(Box(Rect(x + 12, plan.y + 13, 8, 8), tint))
    return items


def trial_facts(layout: Layout, status: Status) -> list[Item]:
    """What changes between attempts."""
    if not status.trials:  # as while a room is measured
        return []
    header = layout.header
    extras = ["practice"] * status.practice + [f"attempt {status.attempt}"] * (status.attempt > 1)
    bar = Rect(header.x + 580, header.y + 35, layout.health.x - header.x - 604, 6)
    factors = [f"{name}:\u00a0{level}" for name, level in status.factors.items()]
    separator = "\n" if len(factors) <= _lines(layout.condition) else "  ·  "
    return [
        caption(header.x + 190, header.y + 21, "Participant"),
        caption(header.x + 420, header.y + 21, "Trial"),
        caption(layout.health.x + PAD, header.y + 21, "Trial time"),
        caption(layout.health.x + PAD + _SIDE / 2, header.y + 21, "Time left"),
        *card(layout.condition, "Condition"),
        *card(layout.result, "Last attempt"),
        Text(header.x + 190, header.y + 44, status.participant, 18, bold=True, width=210),
        Text(header.x + 420, header.y + 44, f"{status.trial} of {status.trials}", 18, bold=True),
        Text(bar.x, header.y + 24, ", ".join(extras), 13, theme.CAUTION),
        *progress_bar(bar, (status.trial - 1) / max(status.trials, 1)),
        _paragraph(layout.condition, separator.join(factors) or "–"),
        _paragraph(layout.result, status.last_result or "–"),
    ]


def readings(layout: Layout, view: View, status: Status, *, rate: float | None) -> list[Item]:
    """What changes from moment to moment. `rate` is the sampling rate that was asked for."""
    header = layout.header
    phase, tint = _PHASES[view.phase]
    clock = "–" if view.trial_time is None else f"{int(view.trial_time)} s"
    minutes, seconds = divmod(max(round(status.seconds_left), 0), 60)
    left = f"{minutes} min" if minutes >= 10 else f"{minutes}:{seconds:02d}"
    slow = rate is not None and status.sample_rate < 0.95 * rate
    health = (
        (status.tracking, theme.GOOD if status.tracking == "good" else theme.DANGER),
        (f"{status.sample_rate:.0f} Hz", theme.CAUTION if slow else theme.TEXT),
        (f"{status.frame_rate:.0f} Hz", theme.TEXT),
        (f"{status.dropped_frames}", theme.CAUTION if status.dropped_frames else theme.TEXT),
    )
    items: list[Item] = [
        Box(Rect(header.x + 10, header.y + 10, 160, 36), tint),
        Text(header.x + 90, header.y + 35, phase, 18, theme.BACKGROUND, True, "centre"),
    ]
    if status.trials:
        items.append(Text(layout.health.x + PAD, header.y + 44, clock, 18, bold=True))
        items.append(Text(layout.health.x + PAD + _SIDE / 2, header.y + 44, left, 18, bold=True))
    for index, (value, tint) in enumerate(health):
        x, y = layout.health_tile(index)
        size = 18 if len(value) <= 12 else 13
        items.append(Text(x, y + 22, value, size, tint, bold=True, width=_SIDE / 2 - PAD - 4))
    return items


def banner(rect: Rect, text: str, ground: Tint = theme.CARD) -> list[Item]:
    """One line, or two smaller ones if the text is long."""
    width = rect.width - 2 * PAD
    if len(text) * 8 < width:
        return [Box(rect, ground), Text(rect.x + PAD, rect.y + 27, text, 14, width=width)]
    return [Box(rect, ground), Text(rect.x + PAD, rect.y + 18, text, 13, width=width, lines=2)]


def dialog(canvas: Canvas, stage: Rect, keys: Keys) -> list[Item]:
    """The open prompt, over the lower part of the participant's view."""
    prompt = keys.prompt
    if prompt is None:
        return []
    matches = keys.matches if prompt.kind == "jump" else []
    first = max(0, prompt.choice - _LISTED + 1)
    listed = matches[first : first + _LISTED]
    height = 112 + 24 * len(listed)
    rect = Rect(stage.x + GAP, stage.bottom - height - 44, min(stage.width - 2 * GAP, 640), height)
    title, hints = {
        "note": ("Note", (("Enter", "Save"), ("⌫", "Close when empty"))),
        "jump": (
            f"Jump to a condition ({len(matches)}): type to narrow",
            (("↑ ↓", "Choose"), ("Enter", "Jump"), ("⌫", "Close")),
        ),
        "quit": ("Quit?", (("Enter", "Quit"), ("Any other key", "Carry on"))),
    }[prompt.kind]
    field = Rect(rect.x + PAD, rect.y + 32, rect.width - 2 * PAD, 32)
    items = card(rect, title)
    if prompt.kind == "quit":
        line = "Finished trials are saved. The same command resumes."
        items.append(Text(field.x, field.y + 21, line, width=field.width))
    else:
        line = prompt.text[-120:] + "▏"
        while canvas.measure(line, 14) > field.width - 20:
            line = "…" + line[4:]
        items += [Box(field, theme.BACKGROUND), Text(field.x + 10, field.y + 21, line)]
    for row, name in enumerate(listed):
        line_rect = Rect(field.x, field.bottom + 6 + 24 * row, field.width, 24)
        if first + row == prompt.choice:
            items.append(Box(line_rect, theme.RAISED))
        items.append(Text(field.x + 10, line_rect.y + 17, name, 13, width=field.width - 20))
    return items + key_row(canvas, field.x, rect.bottom - 36, (*hints, ("Esc", "Stop")))


def _lines(rect: Rect) -> int:
    return max(1, int((rect.height - 26) // 17.5))


def _paragraph(rect: Rect, text: str) -> Text:
    return Text(rect.x + PAD, rect.y + 39, text, 13, width=rect.width - 2 * PAD, lines=_lines(rect))
