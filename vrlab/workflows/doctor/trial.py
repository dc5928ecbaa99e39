"""A few seconds of the largest published crowd, to see whether the machine keeps up."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from vrlab.avatars.catalogue import load_catalogue
from vrlab.devices.interface import Device
from vrlab.recording.samples import HeadSample
from vrlab.session.alignment import cause_of_doubt, remember_doubt
from vrlab.session.cues import BEEP
from vrlab.session.lab import Lab
from vrlab.session.tracking import Fault, TrackingMonitor
from vrlab.session.view import Action, Happening, Phase, Status, View
from vrlab.stimulus.types import Body, CrowdFrame, Scenery
from vrlab.workflows.doctor.findings import Finding, Verdict

CROWD = 30
_SETTLING_FRAMES = 3
_LEAST_SHARE = 0.97  # of the frames or samples due
_ADVICE = "vrlab doctor is measuring the frame rate. Nobody needs to walk."
_STATUS = Status("", 0, 0, 1, False, {}, 0.0, "good", 0.0, 0.0, 0, advice=_ADVICE)


@dataclass(frozen=True)
class Measured:
    frames: list[float]  # when each displayed frame started
    period: float
    samples: list[HeadSample]
    sample_rate: float  # as set
    interruption: str = ""
    faults: tuple[Fault, ...] = ()


def measure(device: Device, lab: Lab | None, *, seconds: float = 4.0) -> Measured:
    avatars = itertools.islice(itertools.cycle(load_catalogue().values()), CROWD)
    bodies = tuple(
        Body(str(index), "crowd", "avatar", avatar.width, avatar.height, avatar.name)
        for index, avatar in enumerate(avatars)
    )
    samples: list[HeadSample] = []
    frames: list[float] = []
    device.load_sounds([BEEP])
    device.prepare(Scenery(bodies))
    device.start(samples.append, lab.room if lab else None)
    start, interruption = 0.0, ""
    faults: list[Fault] = []
    for count in itertools.count():
        frame = device.wait_frame()
        crowd = _treading(frame.head)
        view = View(Phase.WALK, crowd=crowd, sounds=() if count else (BEEP,))
        device.present(view, replace(_STATUS, tracking="good" if frame.head.tracked else "lost"))
        if count <= _SETTLING_FRAMES:
            start = frame.now
        if count >= _SETTLING_FRAMES and frame.displayed:
            frames.append(frame.now)
        for event in frame.events:
            faults.append(Fault(event.happening, frame.now, event.detail))
            if event.happening in (Happening.RUNTIME_LOST, Happening.WINDOW_CLOSED):
                interruption = event.detail or "the window was closed"
        if any(command.action in (Action.STOP, Action.QUIT) for command in frame.commands):
            interruption = "a key stopped it"
        if interruption or frame.now - start >= seconds:
            break
    kept = [sample for sample in samples.copy() if sample.time >= start]
    faults += TrackingMonitor(real=True).watch(samples.copy(), frame.now)
    rate = device.info.sample_rate
    return Measured(frames, frame.period, kept, rate, interruption, tuple(faults))


def _treading(head: HeadSample) -> CrowdFrame:
    """All in view and walking on the spot, so that nobody is led anywhere."""
    row, column = np.divmod(np.arange(CROWD), 5)
    bearing = head.facing + np.radians(18.0 * (column - 2) + 6.0 * (row % 3 - 1))
    offset = (1.8 + 1.2 * row)[:, None] * np.column_stack([np.sin(bearing), np.cos(bearing)])
    position, ones = offset + np.array([head.x, head.y]), np.ones(CROWD)
    phase = 0.85 * head.time + 0.37 * np.arange(CROWD)
    return CrowdFrame(position, position, head.facing * ones, ones, phase, ones, ones > 0)


def judge_frames(measured: Measured, *, where: str) -> Finding:
    topic = "Frame rate"
    if measured.interruption:
        text = f"The trial was cut short: {measured.interruption}."
        return Finding(topic, Verdict.FAILED, text, "Run vrlab doctor again.")
    if len(measured.frames) < 2:
        cure = "Put the headset on, close the runtime's own menu, and run vrlab doctor again."
        return Finding(topic, Verdict.FAILED, f"No frames were shown {where}.", cure)
    steps = np.diff(measured.frames)
    rate, due = 1 / steps.mean(), 1 / measured.period
    text = (
        f"{rate:.1f} of {due:.0f} frames a second with {CROWD} avatars {where}; the longest took "
        f"{1000 * steps.max():.0f} ms."
    )
    if rate >= _LEAST_SHARE * due:
        return Finding(topic, Verdict.OK, text)
    cure = (
        "Close other programs, plug in the mains power, and lower the resolution or refresh rate "
        "in the headset's software. Dropped frames make people sick."
    )
    return Finding(topic, Verdict.WARNING, text, cure)


def judge_origin(measured: Measured, lab: Lab | None) -> Iterator[Finding]:
    """If the tracker's origin may have moved meanwhile, the next session is held back too."""
    for fault in measured.faults:
        if lab and (cause := cause_of_doubt(lab, fault.name, fault.detail)):
            remember_doubt(lab, cause)
            text = f"The room may have shifted during this check: {cause}."
            yield Finding("Alignment", Verdict.FAILED, text, f'vrlab room align --lab "{lab.path}"')
            return


def judge_tracking(measured: Measured, lab: Lab | None) -> Iterator[Finding]:
    samples = measured.samples
    if measured.interruption or len(samples) < 2:
        yield Finding("Tracking", Verdict.SKIPPED, "The trial gave no samples to judge.")
        return
    rate = (len(samples) - 1) / (samples[-1].time - samples[0].time)
    text = f"{rate:.1f} of {measured.sample_rate:g} head samples a second."
    if rate >= _LEAST_SHARE * measured.sample_rate:
        yield Finding("Sampling", Verdict.OK, text)
    else:
        cure = "Close other programs, or lower sample_rate in the lab file."
        yield Finding("Sampling", Verdict.WARNING, text, cure)
    yield _judge_poses(samples, lab)


def _judge_poses(samples: list[HeadSample], lab: Lab | None) -> Finding:
    topic, last = "Tracking", samples[-1]
    cure = "Wake the headset, light the room, and uncover its cameras or base stations."
    share = np.mean([sample.tracked for sample in samples])
    if share < _LEAST_SHARE:
        return Finding(topic, Verdict.FAILED, f"Tracked for only {share:.0%} of the time.", cure)
    if len({sample[1:4] for sample in samples}) == 1:
        return Finding(topic, Verdict.FAILED, "The position is frozen.", cure)
    text = f"The headset is at ({last.x:.2f}, {last.y:.2f}), {last.z:.2f} m above the floor"
    if lab is not None and not shapely.Polygon(lab.outline).contains(shapely.Point(last[1:3])):
        cure = "If it is really in the room, run `vrlab room align`."
        return Finding(topic, Verdict.WARNING, f"{text}: outside the room's outline.", cure)
    if not -0.1 < last.z < 2.3:
        cure = "Set the floor in the headset's software, or run `vrlab room align --height`."
        return Finding(topic, Verdict.WARNING, f"{text}.", cure)
    return Finding(topic, Verdict.OK, f"{text}.")
