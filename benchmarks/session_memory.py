"""Whether memory stays flat over a whole session: 160 trials with 30 avatars, in one process.

It runs the real session loop, recorder and scene. To be quick it steps ten frames a second,
and draws one small frame in 40. Needs OpenGL, but no display.
"""

import tempfile
from pathlib import Path

import numpy as np
import psutil
from panda3d.core import RenderState
from staged_session import StagedDevice, run_staged

from vrlab.protocol.loading import bundled_protocols, load_protocol
from vrlab.scene.engine import Engine
from vrlab.scene.world import World, place_camera
from vrlab.session.view import View
from vrlab.stimulus.types import Scenery

SETTLED = 10  # trials, in which buffers reach their working size


class WatchedDevice(StagedDevice):
    def __init__(self, protocol: Path, engine: Engine) -> None:
        super().__init__(load_protocol(protocol), engine, World(engine, live=True), rate=10)
        self.eye = engine.make_target(96, 96, self.world.make_camera())
        self.megabytes: list[float] = []
        self.states: list[int] = []
        self.frames = 0

    def prepare(self, scenery: Scenery) -> None:
        super().prepare(scenery)
        self.megabytes.append(psutil.Process().memory_info().rss / 1e6)
        self.states.append(RenderState.get_num_states())

    def note(self, view: View, seconds: float) -> None:
        self.frames += 1
        if self.frames % 40 == 0:
            place_camera(self.eye.camera, self.frame.head)
            self.engine.render()


def main() -> None:
    with tempfile.TemporaryDirectory() as name, Engine() as engine:
        protocol = Path(name) / "one-sitting.yaml"
        text = bundled_protocols()["rio2018-exp2"].read_text("utf-8")
        protocol.write_text(text.replace("sessions: 2", "sessions: 1"), "utf-8")
        device = WatchedDevice(protocol, engine)
        run_staged(device, Path(name))
    megabytes = np.array(device.megabytes)
    for trial in (SETTLED, 40, 80, 120, len(megabytes)):
        held, states = megabytes[trial - 1], device.states[trial - 1]
        print(f"trial {trial:3}: {held:.1f} MB, {states} render states")
    early, late = megabytes[SETTLED : SETTLED + 20].mean(), megabytes[-20:].mean()
    print(f"the last 20 trials hold {late / early:.3f} x the memory of trials 11 to 30 (aim: 1)")


if __name__ == "__main__":
    main()
