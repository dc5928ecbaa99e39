"""What reaches Monado's compositor, and what the device reports, with no session around it."""

import json
import math
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.support.monado import run_scenario
from tests.support.scripted_head import HALF_IPD
from tests.xr.optics import bearing_of_column, validation_errors
from tests.xr.participant import Run, shows_warning
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import order_trials
from vrlab.recording.samples import HeadSample

pytestmark = pytest.mark.realtime

LAB = """
outline: [[-9, -9], [9, -9], [9, 9], [-9, 9]]
alignment: {x: 1.5, y: -2.0, direction: 30, floor: 0.1, at: fixed}
"""
HEAD = (2.0, 1.0, 70.0)  # x, y and heading in the room
POLE = (0.15, 0.8)  # to the right of the head, and ahead of it
SYNOPTIC = "dachner2021-exp2"
CANT = 5  # degrees
GREY, MIDDLE_GREY_LIGHT = 128, 0.2159
RED, GREEN, BLUE = 0, 1, 2


class Exhibit:
    def __init__(self, rig, *kind):
        self.rig = rig
        (rig.folder / "lab.yaml").write_text(LAB, "utf-8")
        self.ask({})
        self.program = rig.python("-m", "tests.xr.exhibit", "lab.yaml", *kind)
        self.program.wait_for(self.frames, "the first frame")

    def ask(self, wanted):
        part = self.rig.folder / "exhibit.part"
        part.write_text(json.dumps(wanted), "utf-8")
        part.replace(part.with_suffix(".json"))

    def frames(self):
        return [line for line in said(self.program.output) if "shown" in line]

    def next_frame(self):
        """One that started after this call."""
        count = len(self.frames()) + 2
        return self.program.wait_for(lambda: self.frames()[count:], "a frame")[0]

    def await_report(self, kind, name):
        self.program.wait_for(lambda: any(name in frame[kind] for frame in self.frames()), name)

    def see(self, wanted, showing):
        """Both eyes' pictures, once the compositor shows the request in both."""
        self.ask(wanted)

        def look():
            eyes = self.rig.eyes()
            return all(showing(eye.astype(int)) for eye in eyes) and eyes

        return self.program.wait_for(look, f"the picture of {wanted}")

    def see_light(self):
        # Red and green tell this card from any other picture; blue is the grey under test.
        card = {"light": [1, 0, MIDDLE_GREY_LIGHT]}
        eyes = self.see(card, lambda eye: eye[20:-20, 20:-20, RED].min() > 250)
        return [int(np.median(eye[..., BLUE])) for eye in eyes]

    def see_pole(self, channel, **scenery):
        """The middle row of each eye. Each exhibit has its own colour, to tell it from the last."""
        x, y, heading = HEAD
        bearing, distance = math.radians(heading) + math.atan2(*POLE), math.hypot(*POLE)
        colour = [float(channel == index) for index in range(3)]
        pole = [x + distance * math.sin(bearing), y + distance * math.cos(bearing), colour]

        def showing(eye):
            return eye[270, :, channel].max() > 100 and np.delete(eye, channel, 2).max() < 10

        eyes = self.see({"pole": pole, **scenery}, showing)
        return [eye[270, :, channel].tolist() for eye in eyes]

    def finish(self):
        self.ask("quit")
        return self.program.finish()


def said(output):
    return [json.loads(line) for line in re.findall(r"^\{.*\}$", output, re.MULTILINE)]


def see_a_synoptic_trial(rig, participant):
    """Keeps pace with the pole, so that it stays near however long the picture takes."""
    (rig.folder / "lab.yaml").write_text(LAB, "utf-8")
    rig.head.pitch, rig.head.trigger = 0.0, False
    run = Run(rig, SYNOPTIC, participant)
    run.skip_practice(load_protocol(SYNOPTIC).practice_count)
    run.walk(run.start_trial()[1], metres=9, speed=0.8)

    def near_pole():
        rows = np.array([eye[300].max(axis=1) for eye in rig.eyes()])
        return 20 <= (rows > 20).sum(axis=1).min() < 400 and rows.tolist()

    run.program.wait_for(lambda: rig.head.seconds_moved > 1.5, "the orienting pole to go")
    rows = run.program.wait_for(near_pole, "the pole")
    run.program.process.kill()
    return rows


def show_everything(rig, participant):
    rig.head.tracker = (1.5, -2.0, 30.0)
    rig.head.go_to(*HEAD, speed=100)
    rig.start_monado(sharp=True)
    exhibit = Exhibit(rig)
    seen = {"stereo": exhibit.see_pole(RED), "synoptic": exhibit.see_pole(GREEN, synoptic=True)}
    # Like a real headset's: each eye sees farther outward, and is turned outward a little.
    rig.head.eyes = [((-52, 38, 44, -50), -CANT), ((-38, 52, 44, -50), CANT)]
    exhibit.next_frame()
    seen["canted"] = exhibit.see_pole(BLUE)
    seen["canted synoptic"] = exhibit.see_pole(RED, synoptic=True)
    rig.head.eyes = None
    exhibit.see_pole(GREEN)
    seen["grey"] = exhibit.see_light()
    rig.head.pitch = 20.0
    exhibit.next_frame()
    seen["looking up"] = exhibit.next_frame()
    rig.head.trigger = True
    exhibit.await_report("commands", "button")
    exhibit.next_frame()
    rig.recentre()
    exhibit.await_report("events", "recentred")
    rig.press("Escape")
    exhibit.await_report("commands", "stop")
    seen["usual"] = exhibit.finish()

    exhibit = Exhibit(rig, "meagre")
    exhibit.see_pole(GREEN)
    seen["linear grey"] = exhibit.see_light()
    for name, flags, heading in (("no position", 0b0101, 160.0), ("no pose", 0, 30.0)):
        exhibit.ask({"fault": name, "flags": flags})
        exhibit.next_frame()
        rig.head.pitch = 0.0
        rig.head.go_to(3.0, 1.0, heading)
        for _ in range(3):  # until the compositor can have no earlier picture left
            seen[name] = exhibit.next_frame()
        seen[name]["warned"] = shows_warning(rig.eyes())
    exhibit.ask({"fault": "exit"})
    exhibit.await_report("events", "runtime-lost")
    rig.press("Escape")
    exhibit.await_report("commands", "stop")
    seen["meagre"] = exhibit.finish()
    seen["protocol"] = see_a_synoptic_trial(rig, participant)
    seen["offender"] = rig.python("-c", OFFENCE).finish()
    return seen


OFFENCE = """
from vrlab.devices.xr.openxr import raw, xr
from vrlab.devices.xr.runtime import Runtime
raw.xrGetSystem(Runtime().instance, xr.SystemGetInfo(type=xr.StructureType.VIEW), xr.SystemId())
"""


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    def starts_near_and_ahead(name):
        factors = order_trials(protocol, participant=name)[protocol.practice_count].factors
        return factors == {"eccentricity": 0, "distance": 1, "change": 0, "turn": 0}

    protocol = load_protocol(SYNOPTIC)
    participant = next(filter(starts_near_and_ahead, (f"P{number}" for number in range(10_000))))
    return run_scenario(show_everything, tmp_path_factory.mktemp("pictures"), participant)


def bearings(seen, exhibit):
    """Of the pole's middle in each eye, in degrees from the head's own direction."""
    edges = (np.flatnonzero(np.array(row) > 60)[[0, -1]] + (-0.5, 0.5) for row in seen[exhibit])
    displays = np.array([-CANT, CANT]) * ("canted" in exhibit)
    return displays + [bearing_of_column(pair).mean() for pair in edges]


@pytest.mark.parametrize("exhibit", ["stereo", "canted"])
def test_each_eye_sees_a_pole_from_its_own_place(seen, exhibit):
    right, ahead = POLE
    expected = np.degrees(np.arctan2([right + HALF_IPD, right - HALF_IPD], ahead))
    assert expected[0] - expected[1] > 4
    assert bearings(seen, exhibit) == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize("exhibit", ["synoptic", "canted synoptic"])
def test_synoptic_viewing_has_no_angular_disparity(seen, exhibit):
    left, right = bearings(seen, exhibit)
    assert left == pytest.approx(right, abs=0.25)
    assert left == pytest.approx(math.degrees(math.atan2(*POLE)), abs=0.3)


def test_a_bundled_synoptic_protocol_has_no_disparity_either(seen):
    # The pole is 0.4 m wide and at least 20 pixels, so in stereo it would have 3 or more.
    left, right = (np.flatnonzero(np.array(row) > 20) for row in seen["protocol"])
    assert left.mean() == pytest.approx(right.mean(), abs=1)


@pytest.mark.parametrize("exhibit", ["grey", "linear grey"])
def test_a_known_grey_reaches_the_compositor(seen, exhibit):
    # Converted twice it would be 188; not converted, 55.
    assert seen[exhibit] == pytest.approx([GREY, GREY], abs=1)


def test_the_pictures_are_multisampled_srgb_at_the_runtimes_size(seen):
    details = said(seen["usual"]["output"])[0]["details"]
    assert (details["eye_width"], details["eye_height"]) == (480, 540)
    assert details["multisamples"] >= 4
    assert details["colour_format"] == "GL_SRGB8_ALPHA8"
    assert "SRGB" not in said(seen["meagre"]["output"])[0]["details"]["colour_format"]


@pytest.mark.parametrize("source", ["head", "sample"])
def test_poses_arrive_in_the_lab_frame(seen, source):
    _, *position, qx, qy, qz, qw, tracked = seen["looking up"][source]
    assert tracked
    assert position == pytest.approx([2.0, 1.0, 1.65 - 0.1], abs=0.002)
    heading, pitch = np.radians([70, 20])
    sight = [np.sin(heading) * np.cos(pitch), np.cos(heading) * np.cos(pitch), np.sin(pitch)]
    right = [np.cos(heading), -np.sin(heading), 0]
    turned = Rotation.from_quat([qx, qy, qz, qw]).apply([[0, 1, 0], [1, 0, 0]])
    assert turned == pytest.approx(np.array([sight, right]), abs=1e-4)


def test_a_held_trigger_a_recentre_and_a_key_are_each_reported_once(seen):
    frames = [line for line in said(seen["usual"]["output"]) if "shown" in line]
    assert [name for frame in frames for name in frame["commands"]] == ["button", "stop"]
    events = [name for frame in frames for name in frame["events"]]
    assert set(events) == {"recentred"}


@pytest.mark.parametrize("run", ["usual", "meagre"])
def test_samples_keep_their_grid_with_or_without_time_conversion(seen, run):
    first, *frames, last = said(seen[run]["output"])
    assert ("estimated" in first["details"]["clock"]) == (run == "meagre")
    assert np.median(np.diff(last["times"])) == pytest.approx(1 / 90)
    frames = [frame for frame in frames if "fault" not in frame["shown"]]
    assert frames[-1]["sample"][-1], "tracked"
    assert abs(np.median([frame["head"][0] - frame["now"] for frame in frames])) < 1


@pytest.mark.parametrize("fault", ["no position", "no pose"])
def test_with_tracking_lost_the_warning_stays_before_the_eyes(seen, fault):
    assert seen[fault]["displayed"]
    assert seen[fault]["warned"], "though the head has turned away"
    for source in ("head", "sample"):
        head = HeadSample(*seen[fault][source])
        assert not head.tracked
        assert (head.x, head.y) == pytest.approx(HEAD[:2], abs=0.002), "the last that was known"
        assert math.degrees(head.facing) == pytest.approx(160, abs=0.01)


def test_when_the_runtime_ends_the_session_the_keys_still_work(seen):
    frames = said(seen["meagre"]["output"])[1:-1]
    assert [name for frame in frames for name in frame["events"]] == ["focus-lost", "runtime-lost"]
    assert not next(frame for frame in frames if "stop" in frame["commands"])["displayed"]


def test_slow_frames_do_not_pass_for_a_slow_display(seen):
    frames = said(seen["usual"]["output"])[1:-1]
    assert [1 / frame["period"] for frame in frames] == pytest.approx([60] * len(frames))
    assert said(seen["meagre"]["output"])[-2]["period"] == pytest.approx(1 / 60, rel=0.1)


def test_the_validation_layer_is_silent_though_it_speaks_up_when_wronged(seen):
    for run in ("usual", "meagre"):
        assert seen[run]["code"] == 0
        assert validation_errors(seen[run]["output"]) == []
    assert "VUID-XrSystemGetInfo-type-type" in "".join(
        validation_errors(seen["offender"]["output"])
    )
