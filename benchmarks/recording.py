"""The cost of a session: size on disk, time per frame, reading, and simulating.

    python benchmarks/recording.py

Three trials of `rio2018-exp2` (30 avatars) are walked in real time at 90 frames a second, with
uneven frame times, through the trial sequence, the safety checks and the writer thread. They
are also walked with no wait between frames, which leaves the processor's caches warm.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.support.virtual_headset import RATE, VirtualHeadset, rectangle, walk
from vrlab.protocol.loading import load_protocol
from vrlab.recording.reading import read_session
from vrlab.session.lab import Lab
from vrlab.session.view import FrameInput, Phase
from vrlab.stimulus.crowd import CrowdStimulus
from vrlab.workflows.run import run_simulated

PROTOCOL = load_protocol("rio2018-exp2")
WALKED, SIMULATED = 3, 60


class TimedHeadset(VirtualHeadset):
    """Times the frame loop between the device's own calls."""

    def __init__(self, paced):
        super().__init__(samples_a_frame=1, at=(2.0, 2.0))
        self.costs, self.in_stimulus, self._paced = [], 0.0, paced
        self._jitter, self._due = np.random.default_rng(0), 0.0

    def wait_frame(self):
        frame = super().wait_frame()
        head = frame.head._replace(time=self.now + self._jitter.uniform(0.02, 0.0202))
        frame = FrameInput(head, frame.now, 1 / RATE, frame.events, frame.commands)
        self.in_stimulus, self._started = 0.0, time.thread_time()
        return frame

    def present(self, view, status):
        if view.phase is Phase.WALK:
            self.costs.append((time.thread_time() - self._started, self.in_stimulus))
        if view.crowd is not None and self._paced:
            self._due = max(self._due + 1 / RATE, time.monotonic())
            time.sleep(max(0.0, self._due - time.monotonic()))
        super().present(view, status)
        self.log.clear()


def walked_session(out, *, paced):
    headset, untimed = TimedHeadset(paced), CrowdStimulus.frame

    def timed(*arguments):
        started = time.thread_time()
        crowd = untimed(*arguments)
        headset.in_stimulus += time.thread_time() - started
        return crowd

    CrowdStimulus.frame = timed
    process, thread = time.process_time(), time.thread_time()
    _, record = walk(PROTOCOL, headset, out, lab=Lab(rectangle(0, 0, 12, 14)), trials=WALKED)
    writer = time.process_time() - process - (time.thread_time() - thread)
    CrowdStimulus.frame = untimed

    whole, stimulus = 1e6 * np.array(headset.costs).T
    own = whole - stimulus
    print(
        f"A frame, {'in real time' if paced else 'back to back'}: sequence, safety and logging "
        f"{np.median(own):.0f} us (99th percentile "
        f"{np.percentile(own, 99):.0f}), {np.median(own) / np.median(stimulus):.1f} times the "
        f"stimulus; writer thread {1e6 * writer / len(own):.0f} us"
    )
    return record


def print_size(record):
    trials = PROTOCOL.trial_count + PROTOCOL.practice_count
    sizes = {
        name: sum((one.folder / name).stat().st_size for one in record.attempts) / WALKED * trials
        for name in sorted(path.name for path in record.attempts[0].folder.iterdir())
    }
    parts = ", ".join(f"{name} {size / 1e6:.0f}" for name, size in sizes.items() if size > 1e6)
    print(f"{trials} such trials: {sum(sizes.values()) / 1e6:.0f} MB ({parts})")


def cpu_seconds(work):
    seconds = []
    for _ in range(3):
        started = time.process_time()
        work()
        seconds.append(time.process_time() - started)
    return min(seconds)


def simulated_session(out):
    run_simulated(PROTOCOL, participant="warm", out=out, trials=1)
    started = time.process_time()
    folder = run_simulated(PROTOCOL, participant="P1", out=out, trials=SIMULATED).folder
    seconds = time.process_time() - started
    attempts = read_session(folder).attempts
    print(
        f"Simulating: {1000 * seconds / SIMULATED:.0f} ms a trial, "
        f"{sum(one.end for one in attempts) / seconds:.0f} times real time"
    )
    pandas = cpu_seconds(lambda: [pd.read_csv(one.folder / "head.csv") for one in attempts])
    parts = {
        "descriptions": cpu_seconds(lambda: [one.scenery for one in read_session(folder).attempts]),
        "heads": cpu_seconds(lambda: [one.track().time[0] for one in attempts]),
        "crowds": cpu_seconds(lambda: [one.stimulus().time[0] for one in attempts]),
    }
    shares = ", ".join(f"{name} {part / pandas:.2f}" for name, part in parts.items())
    print(f"Reading: {sum(parts.values()) / pandas:.2f} times pandas.read_csv of heads ({shares})")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        walked_session(Path(scratch) / "hurried", paced=False)
        print_size(walked_session(Path(scratch), paced=True))
        simulated_session(Path(scratch))
