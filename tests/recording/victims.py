"""What the processes that get killed do."""

import time

from tests.support.virtual_headset import RATE, VirtualHeadset, walk
from vrlab.protocol.loading import load_protocol
from vrlab.recording.store import SessionStore
from vrlab.session.view import Phase
from vrlab.workflows.run import run_simulated


def run(path, device, out, pipe):
    protocol = load_protocol(str(path))
    pipe.send("starting")
    if device == "simulated":
        while run_simulated(protocol, participant="P1", out=out, trials=1).remaining:
            pipe.send("another")
    else:
        headset = VirtualHeadset(lambda *_: time.sleep(0.003), name="desktop", samples_a_frame=9)
        walk(protocol, headset, out, report=pipe.send)
    pipe.send("done")


def run_slowly(path, out, pipe):
    """Samples in real time while each frame takes a second; says how long the crowd has shown."""

    class Slow(VirtualHeadset):
        appeared = None

        def _advance(self):
            super()._advance()
            if self.appeared is not None:
                time.sleep(1 / RATE)
                pipe.send(self.now - self.appeared)

    def script(headset, view, status):
        if view.phase is Phase.WAIT and headset.appeared is None:
            headset.appeared, headset.samples_a_frame = headset.now, RATE

    walk(load_protocol(str(path)), Slow(script, name="desktop"), out)


def hold(folder, pipe):
    with SessionStore(folder):
        pipe.send("held")
        time.sleep(600)
