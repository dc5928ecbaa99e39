"""One world in one child process, for tests that measure pixels."""

import functools

import numpy as np
import pytest

from tests.support.display import graphics_process
from tests.support.needs import missing
from vrlab.core.errors import DeviceError
from vrlab.stimulus.types import CrowdFrame


class Studio:
    def __init__(self):
        from vrlab.scene.engine import Engine
        from vrlab.scene.world import World

        self.engine = Engine()
        self.world = World(self.engine, live=False)
        self._scenery = None
        self._targets = {}

    def shoot(self, scenery, view, head, size=(320, 180), fov=90.0, eye=None, samples=None):
        """`eye` is the camera's pose, if it is not the head's."""
        from vrlab.scene.world import place_camera

        if (key := (size, fov, samples)) not in self._targets:
            camera = self.world.make_camera(fov=fov, aspect=size[0] / size[1])
            self._targets[key] = self.engine.make_target(*size, camera, samples=samples)
        target = self._targets[key]
        if scenery != self._scenery:
            self.world.prepare(scenery)
            self._scenery = scenery
        place_camera(target.camera, eye or head)
        self.world.show(view, head)
        self.engine.render_only(target)
        return target.pixels()


open_studio = functools.cache(Studio)


def _with_studio(function, arguments, options):
    return function(open_studio(), *arguments, **options)


def _nothing(studio):
    pass


@pytest.fixture(scope="module")
def in_studio():
    """`in_studio(function, ...)` calls a module-level `function(studio, ...)` in the child."""
    with graphics_process() as call:
        try:
            call(_with_studio, _nothing, (), {})
        except DeviceError as error:
            missing(str(error))
        yield lambda function, *given, **options: call(_with_studio, function, given, options)


def standing(places, scale=1.0):
    """Bodies at rest, facing +y."""
    position = np.array(places, dtype=float)
    zeros = np.zeros(len(position))
    return CrowdFrame(position, position, zeros, zeros, zeros, zeros + scale, zeros == 0)


def green(picture):
    return picture[..., 1] > 1.25 * picture[..., ::2].max(axis=-1) + 8


def edge_angles(covered, fov):
    """Radians from the middle to both ends of what is covered in a line of pixels."""
    inside = np.flatnonzero(covered)
    assert len(inside) and inside[0] > 0 and inside[-1] < len(covered) - 1, "not wholly in view"
    ends = np.array([inside[0], inside[-1] + 1]) / len(covered) * 2 - 1
    return np.arctan(ends * np.tan(np.radians(fov) / 2))


def write_pole_protocol(folder, factors="turn: [-20, 20]"):
    """Trials of 4 s with one green pole in the void: quick to walk, and quick to draw."""
    path = folder / "one-pole.yaml"
    path.write_text(
        f"""
version: 1
factors:
  {factors}
repetitions: 1
practice: 0
instructions: Follow the pole.
crowd:
  speed: 0.9
  start: {{shape: linear, over: 0.5}}
  body: pole
  pole: {{colour: green}}
  groups:
    leader: {{count: 1, arc: {{radius: 2}}}}
perturbations:
  - {{at: 1.5, heading: $turn}}
display: {{ground: false, backdrop: void}}
procedure: {{dwell: 1, wait: 1, duration: 4}}
analysis: {{last: 1, model_lead: 0.5}}
""",
        encoding="utf-8",
    )
    return path
