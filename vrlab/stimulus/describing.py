"""A trial's settings, in the types that the session and the scene take."""

from collections.abc import Sequence
from pathlib import Path

from vrlab.avatars.catalogue import Avatar, own_digest
from vrlab.protocol.fields import rgb
from vrlab.protocol.protocol import Trial
from vrlab.protocol.trial_settings import BUILT_IN_SOUNDS, SILENCE, TrialSettings
from vrlab.stimulus.changes import Change, draw_times
from vrlab.stimulus.types import Body, Procedure, Scenery

_SETTLING = 2.0  # seconds from the crowd being up to speed to the onset of a trial with none


def describe_body(
    settings: TrialSettings, *, name: str, group: str, avatar: Avatar | None, perturbed: bool
) -> Body:
    if avatar:
        return Body(
            name,
            group,
            "avatar",
            avatar.width,
            avatar.height,
            avatar.name,
            perturbed=perturbed,
            avatar_digest=own_digest(avatar),
        )
    pole = settings.crowd.pole_of(settings.crowd.groups[group])
    assert pole
    return Body(
        name,
        group,
        "pole",
        pole.width,
        pole.height,
        colour=rgb(pole.colour),
        waiting_colour=rgb(pole.waiting_colour) if pole.waiting_colour else None,
        textured=pole.textured,
        perturbed=perturbed,
    )


def describe_scenery(settings: TrialSettings, bodies: Sequence[Body]) -> Scenery:
    display = settings.display
    return Scenery(
        bodies=tuple(bodies),
        ground=display.ground,
        backdrop=display.backdrop,
        cylinder_radius=display.cylinder_radius,
        synoptic=display.viewing == "synoptic",
    )


def describe_procedure(settings: TrialSettings) -> Procedure:
    procedure = settings.procedure
    start, orienting = procedure.start_pole, procedure.orienting_pole
    return Procedure(
        start_by=procedure.start_by,
        dwell=procedure.dwell,
        wait=procedure.wait,
        duration=procedure.duration,
        end_distance=procedure.end_distance,
        sounds={cue: _sound(settings, name) for cue, name in procedure.sounds},
        start_pole_height=start.height,
        start_pole_width=start.width,
        start_pole_colour=rgb(start.colour),
        orienting_distance=orienting.distance,
        orienting_pole_height=orienting.height,
        orienting_pole_width=orienting.width,
        orienting_pole_colour=rgb(orienting.colour),
        orienting_pole_shown=orienting.shown,
    )


def first_change(trial: Trial, changes: Sequence[Change]) -> tuple[float, float]:
    """Its onset and offset; in a trial that has none, when one would have come."""
    settings = trial.settings
    duration = settings.procedure.duration
    if changes:
        onset, offset = changes[0].onset, changes[0].offset
    elif settings.sham:
        onset, offset = draw_times(trial, 0, settings.sham, 0.0)
    else:
        onset, offset = duration, None
    if onset >= duration:
        onset, offset = min(settings.crowd.start.seconds + _SETTLING, duration / 2), None
    return onset, duration if offset is None else min(offset, duration)


def _sound(settings: TrialSettings, name: str) -> Path | str | None:
    if name == SILENCE:
        return None
    return name if name in BUILT_IN_SOUNDS else settings.path(name)
