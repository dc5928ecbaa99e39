"""`vrlab room setup` and `vrlab doctor` on Monado."""

import math
import re

import numpy as np
import pytest

from tests.support.monado import run_scenario
from tests.xr.optics import validation_errors
from tests.xr.surveyor import mark_places
from vrlab.session.lab import load_lab

pytestmark = pytest.mark.realtime

MARKS = [(0, 0), (0, 3)]
CORNERS = [(-2, -1), (3, -1), (3, 5), (-2, 5)]
DESK = [(2, 3), (2.9, 3), (2.9, 4.5)]


def set_up_a_lab(rig):
    seen = {"no service": rig.vrlab("room", "setup").finish()}
    rig.head.tracker = (0.7, 2.5, -115.0)
    rig.start_monado()
    walk = [*MARKS, *CORNERS, CORNERS[0], *DESK, DESK[0], MARKS[0]]
    seen["setup"] = mark_places(rig, rig.vrlab("room", "setup"), walk)
    rig.head.go_to(1.0, 2.0, speed=20)
    seen["doctor"] = rig.vrlab("doctor", "--lab", "lab.yaml", COLUMNS="200").finish()
    return seen


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def seen(folder):
    return run_scenario(set_up_a_lab, folder)


def test_a_runtime_that_is_not_running_is_named_with_the_cure_and_no_noise(seen):
    assert seen["no service"]["code"] == 2
    lines = [line for line in seen["no service"]["output"].splitlines() if line.strip()]
    (message,) = [line for line in lines if "VALID_DEBUG" not in line]
    assert re.search("active OpenXR runtime, Monado.*start monado-service", message)


def test_walking_round_the_room_gives_its_lab_file(seen, folder):
    assert seen["setup"]["code"] == 0
    assert validation_errors(seen["setup"]["output"]) == []
    lab = load_lab(folder / "lab.yaml")
    assert lab.outline == pytest.approx(np.array(CORNERS), abs=0.01)
    assert np.array(lab.obstacles) == pytest.approx(np.array([DESK]), abs=0.01)
    found = (lab.alignment.x, lab.alignment.y, lab.alignment.direction)
    assert found == pytest.approx((0.7, 2.5, math.radians(-115)), abs=0.005)


def test_doctor_finds_the_headset_in_the_room_and_warns_of_software_rendering(seen):
    output = seen["doctor"]["output"]
    verdicts = dict(re.findall(r"^(\w[\w ]+?) +(ok|warning|FAILED|skipped) ", output, re.MULTILINE))
    assert verdicts.pop("Graphics") == "warning"
    # These depend on the machine's speed and free space.
    assert {verdicts.pop(topic) for topic in ("Frame rate", "Sampling", "Disk")} <= {
        "ok",
        "warning",
    }
    assert verdicts == dict.fromkeys(["Runtime", "Headset", "Sound", "Room", "Tracking"], "ok")
    assert "at (1.00, 2.00), 1.65 m above the floor" in output
    assert "30 avatars in the headset" in output
    assert seen["doctor"]["code"] == 0
    assert validation_errors(output) == []
