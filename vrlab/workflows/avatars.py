"""Listing, adding, removing and picturing avatars."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vrlab.avatars.catalogue import Avatar, Sex, load_catalogue, own_avatars, own_folder, save_own
from vrlab.core.errors import DeviceError, InputError, suggest

_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9_-]{0,59}")
# Turn from the line of sight, speed and phase: standing from both sides, then one stride.
_POSES = (
    (math.pi, 0.0, 0.0), (0.0, 1.2, 0.1),
    *((math.pi / 2, 1.2, phase) for phase in (0.0, 0.25, 0.5, 0.75)),
)  # fmt: skip


def describe_avatars() -> str:
    own = own_avatars()
    catalogue = load_catalogue()
    width = max(map(len, catalogue))
    lines = [f"{'name':{width}}  sex          height  width"]
    lines += [
        f"{name:{width}}  {one.sex:11}  {one.height:.2f} m  {one.width:.2f} m"
        + ("  your own" if name in own else "")
        for name, one in catalogue.items()
    ]
    return "\n".join([*lines, "", f"`vrlab avatars add FILE` keeps your own in {own_folder()}"])


def add_avatar(
    path: Path,
    *,
    name: str | None,
    sex: Sex,
    height: float | None,
    clip: str | None,
    clip_file: Path | None,
) -> str:
    from vrlab.avatars.character_file import write_character
    from vrlab.avatars.importing.conversion import convert_character

    name = name or re.sub(r"[^a-z0-9]+", "-", path.stem.lower()).strip("-")[:60]
    if not _NAME.fullmatch(name):
        raise InputError(
            f'"{name}" cannot be an avatar\'s name. Give --name in small letters, digits and '
            "hyphens, such as porter-1."
        )
    if name in load_catalogue():
        raise InputError(
            f'There is an avatar "{name}" already, and recordings may refer to it. Give another '
            "--name."
        )
    converted = convert_character(path, height=height, clip=clip, clip_file=clip_file)
    character = converted.character
    sizes = (round(size, 3) for size in (character.height, character.width, character.leg_length))
    tall, wide, legs = sizes
    avatar = Avatar(name, sex, tall, wide, legs, own_folder() / f"{name}.glb")
    own_folder().mkdir(parents=True, exist_ok=True)
    write_character(avatar.path, character, credit=converted.credit)
    save_own([*own_avatars().values(), avatar])
    return "\n".join(
        [
            f'Added "{name}": {tall:.2f} m tall and {wide:.2f} m wide, as {avatar.path}',
            *converted.notes,
            f"Look at it with `vrlab avatars picture {name}`. In a protocol: avatars: [{name}]",
        ]
    )


def remove_avatar(name: str) -> str:
    own = own_avatars()
    if name not in own:
        raise InputError(f'"{name}" is not one of your own avatars. {suggest(name, own)}')
    removed = own.pop(name)
    save_own(own.values())
    removed.path.unlink(missing_ok=True)
    return f'Removed "{name}". Add it again before replaying sessions that showed it.'


def picture_avatars(names: Sequence[str], out: Path) -> str:
    from vrlab.recording.samples import HeadSample
    from vrlab.report.page import Page, Picture, Section, write_page
    from vrlab.scene.playback import Shot
    from vrlab.session.view import Phase, View
    from vrlab.stimulus.types import Body, CrowdFrame, Scenery
    from vrlab.workflows.pictures import first_person_pictures
    from vrlab.workflows.results import check_folder

    check_folder(out)
    catalogue = load_catalogue()
    for name in names:
        if name not in catalogue:
            raise InputError(f'There is no avatar "{name}". {suggest(name, catalogue)}')
    chosen = [catalogue[name] for name in names or catalogue]
    count = len(_POSES)
    turn, speed, phase = np.array(_POSES).T
    position = np.column_stack([np.linspace(-2.6, 2.6, count), np.full(count, 3.3)])
    heading = turn + np.arctan2(*position.T)
    frame = CrowdFrame(position, position, heading, speed, phase, np.ones(count), speed >= 0)
    head = HeadSample(0, 0, 0, 0.98, 0, 0, 0, 1, True)
    shots = []
    for one in chosen:
        bodies = (Body(str(i), "", "avatar", one.width, one.height, one.name) for i in range(count))
        shots.append(Shot(Scenery(tuple(bodies)), View(Phase.WALK, crowd=frame), head))
    drawn = first_person_pictures(shots, size=(1500, 520), form="JPEG")
    if drawn.problem:
        raise DeviceError(drawn.problem)
    out.mkdir(parents=True, exist_ok=True)
    pictures = []
    for one, image in zip(chosen, drawn.images, strict=True):
        (out / f"{one.name}.jpg").write_bytes(image)
        pictures.append(Picture(image, f"{one.name}: {one.height:.2f} m by {one.width:.2f} m."))
    page = Page("Avatars", [Section("Standing, from behind, and through one stride", pictures)])
    return f"Pictures: {write_page(page, out / 'avatars.html')}"
