import os
import subprocess
import sys
from datetime import datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.virtual_headset import write_lab
from tests.xr.carried_headset import CarriedHeadset
from vrlab.session.alignment import in_doubt, remember_doubt
from vrlab.session.lab import Lab, load_lab
from vrlab.session.view import Happening
from vrlab.workflows.doctor import checks
from vrlab.workflows.doctor.trial import judge_frames, judge_origin, judge_tracking, measure

OUTLINE = [[-2, -2], [2, -2], [2, 2], [-2, 2]]


@pytest.mark.parametrize(
    ("trouble", "topic", "verdict", "words"),
    [
        ({}, "Frame rate", "ok", "90.0 of 90 frames a second with 30 avatars"),
        ({}, "Sampling", "ok", "90.0 of 90"),
        ({}, "Tracking", "ok", "1.70 m above the floor"),
        ({"refreshes": 2}, "Frame rate", "warning", "45.0 of 90"),
        ({"displayed": False}, "Frame rate", "FAILED", "No frames"),
        (Happening.RUNTIME_LOST, "Frame rate", "FAILED", "cut short"),
        ({"tracked": False}, "Tracking", "FAILED", "only 0%"),
        ({"noise": 0.0}, "Tracking", "FAILED", "frozen"),
        ({"place": (3.0, 0.0)}, "Tracking", "warning", "outside the room"),
        ({"height": -1.0}, "Tracking", "warning", "-1.00 m above"),
    ],
)
def test_the_trial_finds_each_trouble_and_gives_a_cure(trouble, topic, verdict, words):
    lab, headset = Lab(np.array(OUTLINE, float)), CarriedHeadset(trouble, {}, {})
    measured = measure(headset, lab)
    findings = [judge_frames(measured, where="here"), *judge_tracking(measured, lab)]
    (finding,) = [finding for finding in findings if finding.topic == topic]
    assert (finding.verdict, bool(finding.cure)) == (verdict, verdict != "ok")
    assert words in finding.text
    assert len(headset.scenery.bodies) == 30


@pytest.mark.parametrize(
    ("trouble", "cause"),
    [({}, ""), (Happening.RECENTRED, "recentred"), ({"place": (1, 1)}, "jump")],
)
def test_a_tracker_that_moves_meanwhile_puts_the_room_in_doubt(tmp_path, trouble, cause):
    lab = write_lab(tmp_path)
    findings = judge_origin(measure(CarriedHeadset({}, trouble, {}), lab), lab)
    assert [finding.verdict for finding in findings] == ["FAILED"] * bool(cause)
    assert cause in in_doubt(lab) and bool(in_doubt(lab)) == bool(cause)


@pytest.mark.parametrize(("free", "verdict"), [(5e10, "ok"), (1e9, "warning"), (1e8, "FAILED")])
def test_free_space_is_judged_without_making_the_folder(tmp_path, monkeypatch, free, verdict):
    monkeypatch.setattr(checks.shutil, "disk_usage", lambda path: SimpleNamespace(free=free))
    assert checks.check_disk(tmp_path / "new" / "logs").verdict == verdict
    assert not list(tmp_path.iterdir())


def test_a_file_in_the_folders_place_fails(tmp_path):
    (tmp_path / "logs").touch()
    assert "cannot be written" in checks.check_disk(tmp_path / "logs").text


def test_a_room_is_ready_only_when_freshly_aligned_and_not_in_doubt(tmp_path):
    path = tmp_path / "lab.yaml"

    def judged(aligned):
        path.write_text(f"outline: {OUTLINE}\nalignment: {{at: '{aligned}'}}\n", "utf-8")
        return checks.check_room(path)[1]

    now = datetime.now()
    verdicts = [judged(when).verdict for when in ("", now - timedelta(days=2), "fixed", now)]
    assert verdicts == ["FAILED", "FAILED", "ok", "ok"]
    remember_doubt(load_lab(path), "it was recentred")
    assert judged(now).verdict == "FAILED"
    assert "vrlab room align" in judged(now).cure


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can be without a display")
def test_with_nothing_working_every_check_is_still_made(tmp_path):
    (tmp_path / "lab.yaml").write_text("outlien: []\n", "utf-8")
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "vrlab",
            "doctor",
            "--lab",
            tmp_path / "lab.yaml",
            "--out",
            tmp_path,
        ],
        env=os.environ | {"DISPLAY": "none", "XR_RUNTIME_JSON": str(tmp_path / "absent.json")},
        capture_output=True,
        text=True,
        check=False,
    )
    topics = [line[:12].strip() for line in done.stdout.splitlines() if line[:1].strip()]
    assert topics == ["Runtime", "Headset", "Graphics", "Sound", "Disk", "Room", "Frame rate"]
    assert done.returncode == 2
    assert done.stderr.strip() == "Not ready for a participant: see runtime, graphics, room above."
