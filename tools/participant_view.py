"""Draw the README's picture of what a participant sees: `python tools/participant_view.py`."""

from pathlib import Path

import numpy as np
from PIL import Image

from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import order_trials
from vrlab.scene.engine import Engine
from vrlab.scene.poses import looking
from vrlab.scene.world import World, place_camera
from vrlab.session.view import Phase, View
from vrlab.stimulus.building import build_stimulus
from vrlab.tracks.placement import Placement

PICTURE = Path(__file__).resolve().parent.parent / "docs" / "images" / "participant-view.jpg"
PROTOCOL, TRIAL, TIME = "dachner2022-exp2", 5, 4.5
LAG = 0.9  # metres that the participant has fallen behind
PLACEMENT = Placement(0, 0, -0.3)
SIZE = (1600, 900)
OVERSAMPLING = 2  # does for the ground what a graphics card's anisotropic filter would


def main() -> None:
    trials = order_trials(load_protocol(PROTOCOL), participant="1")
    stimulus = build_stimulus([one for one in trials if one.factors["distance"] == 2][TRIAL])
    place = np.append(stimulus.ideal_path(np.array([TIME]))[0] - (0, LAG), 1.62)
    head = looking(
        TIME, (*PLACEMENT.to_lab(place[:2]).tolist(), place[2]), PLACEMENT.direction, -0.22
    )
    with Engine() as engine:
        world = World(engine)
        camera = world.make_camera(fov=76, aspect=SIZE[0] / SIZE[1])
        target = engine.make_target(SIZE[0] * OVERSAMPLING, SIZE[1] * OVERSAMPLING, camera)
        world.prepare(stimulus.scenery)
        place_camera(camera, head)
        world.show(View(Phase.WALK, crowd=stimulus.frame(TIME, place).placed(PLACEMENT)), head)
        engine.render()
        picture = Image.fromarray(target.pixels()).resize(SIZE, Image.Resampling.LANCZOS)
    PICTURE.parent.mkdir(exist_ok=True)
    picture.save(PICTURE, quality=86, optimize=True)
    print(PICTURE)


if __name__ == "__main__":
    main()
