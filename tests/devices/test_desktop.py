"""`vrlab run --device desktop`, walked with real keys and a real pointer under Xvfb."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

from tests.support.display import PATIENCE, display, wait_until  # noqa: F401
from tests.support.scenes import write_pole_protocol
from vrlab.recording.reading import read_session


def run_command(folder):
    protocol = write_pole_protocol(folder)
    options = ["--participant", "pilot", "--device", "desktop", "--trials", "1", "--out", folder]
    return [sys.executable, "-m", "vrlab", "run", protocol, *options]


@pytest.mark.realtime
def test_real_keys_walk_a_chosen_trial_to_its_end(display, tmp_path):  # noqa: F811
    session = tmp_path / "one-pole" / "pilot"

    def wait_for(name, pressing=None):
        def logged():
            assert run.poll() is None, "the run ended early"
            if pressing:
                display.xdotool("key", pressing)
            return any(f",{name}," in path.read_text() for path in session.glob("runs/*.csv"))

        wait_until(logged, name)

    run = subprocess.Popen(run_command(tmp_path), env=display.env)
    try:
        wait_for("instructions")
        display.focus_window()
        display.xdotool("type", "nfirst try\r")
        wait_for("note")
        display.xdotool("type", "j-20\r")
        wait_for("jump")
        wait_for("placed", pressing="space")
        display.xdotool("key", "g")
        wait_for("appear")
        display.xdotool("keydown", "w", "mousemove", 300, 300, "click", 1)
        wait_for("onset")
        display.xdotool("mousemove_relative", "--", -200, 0)
        assert run.wait(PATIENCE) == 0
    finally:
        run.kill()
        display.xdotool("keyup", "w")

    record = read_session(session)
    (attempt,) = record.attempts
    assert (record.source, attempt.status, attempt.facts.factors) == (
        "desktop",
        "finished",
        {"turn": -20},
    )
    assert "first try" in [event.detail for event in record.events()]
    track = attempt.track()
    assert np.diff(track.time) == pytest.approx(1 / 90, abs=1e-4)
    assert track.time[-1] == pytest.approx(4, abs=0.5)
    assert np.hypot(*track.xy[track.time < 0].T).max() < 0.3
    right, ahead = track.xy[-1] - track.xy[-46]
    assert math.hypot(right, ahead) / 0.5 == pytest.approx(0.9, abs=0.01)
    assert math.degrees(math.atan2(right, ahead)) == pytest.approx(-20, abs=1)
    assert len(attempt.frames().time) == len(attempt.shown().time) > 5


@pytest.mark.skipif(sys.platform != "linux", reason="only there can the display be taken away")
def test_with_no_display_it_says_so_and_records_nothing(tmp_path):
    done = subprocess.run(
        run_command(tmp_path),
        env=os.environ | {"DISPLAY": ""},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.returncode == 2
    assert done.stderr.startswith("There is no display")
    assert not list(tmp_path.rglob("session.json"))
