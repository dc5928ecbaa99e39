"""The child process that draws still pictures: a driver that crashes takes only it along.

It reads its job from standard input, saves numbered files, and prints a line for each.
"""

import pickle
import sys
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from vrlab.core.errors import VrlabError
from vrlab.scene.engine import Engine
from vrlab.scene.playback import Shot
from vrlab.scene.world import World, place_camera

_OVERSAMPLING = 2  # unlike multisampling, this also sharpens the ground in software


def draw_stills(shots: Sequence[Shot], size: tuple[int, int], form: str, folder: Path) -> None:
    with Engine() as engine:
        world = World(engine, live=False)
        width, height = size
        camera = world.make_camera(aspect=width / height)
        target = engine.make_target(
            _OVERSAMPLING * width, _OVERSAMPLING * height, camera, samples=1
        )
        prepared = None
        for index, shot in enumerate(shots):
            if shot.scenery != prepared:
                world.prepare(prepared := shot.scenery)
            place_camera(camera, shot.head)
            world.show(shot.view, shot.head)
            engine.render()
            picture = Image.fromarray(target.pixels()).reduce(_OVERSAMPLING)
            picture.save(folder / str(index), form, quality=85)
            print("drawn", flush=True)


if __name__ == "__main__":
    try:
        draw_stills(*pickle.load(sys.stdin.buffer))  # noqa: S301 - from our own parent process
    except VrlabError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
