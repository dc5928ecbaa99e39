"""A real session with the real scene, walked by a simulated participant as fast as it will go."""

import time
from collections.abc import Callable
from pathlib import Path

from vrlab.devices.simulated.device import SimulatedDevice
from vrlab.devices.simulated.traits import Population
from vrlab.models.catalogue import get_model
from vrlab.protocol.protocol import Protocol
from vrlab.recording.samples import HeadSample
from vrlab.scene.engine import Engine
from vrlab.scene.world import World
from vrlab.session.view import FrameInput, Phase, Room, Status, View
from vrlab.stimulus.types import Scenery
from vrlab.workflows.run import run_session

RATE = 90


class StagedDevice(SimulatedDevice):
    """Times all that a frame does, but for drawing it and for simulating the participant."""

    def __init__(
        self, protocol: Protocol, engine: Engine, world: World, rate: float = RATE
    ) -> None:
        model, traits = get_model("speed-matching"), Population().draw("benchmark")
        super().__init__(model=model, traits=traits, settings=protocol.analysis, frame_rate=rate)
        self.protocol, self.engine, self.world = protocol, engine, world
        self.scenery = Scenery()
        self._sampling = 0.0

    def start(self, on_sample: Callable[[HeadSample], None], room: Room | None) -> None:
        def timed(sample: HeadSample) -> None:
            started = time.thread_time()
            on_sample(sample)
            self._sampling += time.thread_time() - started

        super().start(timed, room)

    def prepare(self, scenery: Scenery) -> None:
        self.world.prepare(scenery)
        self.scenery = scenery

    def wait_frame(self) -> FrameInput:
        self.frame = super().wait_frame()
        self._started = time.thread_time()
        return self.frame

    def present(self, view: View, status: Status) -> None:
        self.world.show(view, self.frame.head)
        self.engine.accompany(view)
        if view.phase is Phase.WALK:
            self.note(view, time.thread_time() - self._started + self._sampling)
        self._sampling = 0.0
        super().present(view, status)

    def note(self, view: View, seconds: float) -> None:
        """Called in each frame from Begin to End, with the CPU time that it has taken."""


def run_staged(device: StagedDevice, out: Path, trials: int | None = None) -> None:
    """As a desktop session, which records on a writer thread just as one in a headset does."""
    run_session(
        device.protocol,
        participant="1",
        open_device=lambda: device,
        device_name="desktop",
        out=out,
        trials=trials,
        on_loaded=device.rehearse,
    )
