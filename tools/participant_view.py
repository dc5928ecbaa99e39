"""Draw what a participant sees, and all the avatars, for the docs: see docs/avatars.md."""

from pathlib import Path

import numpy as np
from PIL import Image

from vrlab.avatars.catalogue import read_index
from vrlab.core.bundled import bundled_folder
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import order_trials
from vrlab.recording.samples import HeadSample
from vrlab.scene.engine import Engine
from vrlab.scene.poses import looking
from vrlab.scene.world import World, place_camera
from vrlab.session.view import Phase, View
from vrlab.stimulus.building import build_stimulus
from vrlab.stimulus.types import Body, CrowdFrame, Scenery
from vrlab.tracks.placement import Placement

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"
PROTOCOL, TRIAL, TIME = "dachner2022-exp2", 5, 4.5
LAG = 0.9  # metres that the participant has fallen behind
PLACEMENT = Placement(0, 0, -0.3)
OVERSAMPLING = 2  # does for the ground what a graphics card's anisotropic filter would


def photograph(
    world: World, engine: Engine, size: tuple[int, int], fov: float, view: View, head: HeadSample
) -> Image.Image:
    camera = world.make_camera(fov=fov, aspect=size[0] / size[1])
    target = engine.make_target(size[0] * OVERSAMPLING, size[1] * OVERSAMPLING, camera)
    place_camera(camera, head)
    # The level of detail is chosen as from close by, whatever the lens.
    world.show(view, head._replace(y=max(head.y, -2)), own_eyes=False)
    engine.render()
    picture = Image.fromarray(target.pixels()).resize(size, Image.Resampling.LANCZOS)
    target.close()
    return picture


def participant_view(world: World, engine: Engine) -> Image.Image:
    trials = order_trials(load_protocol(PROTOCOL), participant="1")
    stimulus = build_stimulus([one for one in trials if one.factors["distance"] == 2][TRIAL])
    place = np.append(stimulus.ideal_path(np.array([TIME]))[0] - (0, LAG), 1.62)
    head = looking(
        TIME, (*PLACEMENT.to_lab(place[:2]).tolist(), place[2]), PLACEMENT.direction, -0.22
    )
    world.prepare(stimulus.scenery)
    view = View(Phase.WALK, crowd=stimulus.frame(TIME, place).placed(PLACEMENT))
    return photograph(world, engine, (1600, 900), 76, view, head)


def line_up(world: World, engine: Engine) -> Image.Image:
    avatars = list(read_index(bundled_folder("avatars")).values())
    sheet = Image.new("RGB", (1600, 2 * 370))
    for row in range(2):
        people = avatars[16 * row : 16 * row + 16]
        world.prepare(
            Scenery(
                tuple(
                    Body(one.name, "", "avatar", one.width, one.height, one.name) for one in people
                )
            )
        )
        ones = np.ones(len(people))
        position = np.column_stack([0.62 * (np.arange(len(people)) - 7.5), 0 * ones])
        crowd = CrowdFrame(
            position, position, 0.2 * ones, ones, 0.37 * ones.cumsum(), ones, ones > 0
        )
        head = looking(0, (0, -20, 1.6), 0, -0.031)
        sheet.paste(
            photograph(world, engine, (1600, 370), 28.5, View(Phase.WALK, crowd=crowd), head),
            (0, 370 * row),
        )
    return sheet


def main() -> None:
    with Engine() as engine:
        world = World(engine)
        for name, draw in (("participant-view", participant_view), ("avatars", line_up)):
            draw(world, engine).save(FOLDER / f"{name}.jpg", quality=86, optimize=True)
            print(FOLDER / f"{name}.jpg")


if __name__ == "__main__":
    main()
