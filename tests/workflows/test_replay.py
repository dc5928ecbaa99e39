import functools
import io
import shutil
import subprocess
import sys

import imageio_ffmpeg
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from tests.support.display import display, graphics_process, wait_until  # noqa: F401
from tests.support.needs import missing
from tests.support.scenes import edge_angles, green, write_pole_protocol
from vrlab.core.errors import InputError
from vrlab.devices.simulated.traits import Population
from vrlab.models.catalogue import get_model
from vrlab.protocol.loading import load_protocol
from vrlab.recording.reading import read_session
from vrlab.scene.overlay import theme
from vrlab.workflows.pictures import attempt_shots, first_person_pictures
from vrlab.workflows.replay import choose_attempts
from vrlab.workflows.run import run_simulated


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """Two trials in opposite directions, walked by an exact `metric` walker."""
    folder = tmp_path_factory.mktemp("replay")
    protocol = load_protocol(write_pole_protocol(folder))
    traits = Population.ideal().draw("")
    return run_simulated(
        protocol, participant="Zoë", out=folder, model="metric", traits=traits
    ).folder


def bearing_of_the_pole(attempt, time):
    """From the files alone, and relative to where the head faces."""
    head = pd.read_csv(attempt.folder / "head.csv")
    row = head.iloc[(head["time"] - time).abs().argmin()]
    shown = attempt.stimulus()
    pole = attempt.placement.to_lab(shown.position[np.abs(shown.time - time).argmin(), 0])
    bearing = np.arctan2(pole[0] - row.x, pole[1] - row.y) + 2 * np.arctan2(row.qz, row.qw)
    return (bearing + np.pi) % (2 * np.pi) - np.pi


def test_pictures_of_an_attempt_show_what_the_head_saw(session):
    attempt = read_session(session).attempts[1]
    pictures = first_person_pictures(attempt_shots(attempt, [0.0, 2.2, 4.0]), size=(480, 270))
    if "OpenGL is not available" in pictures.problem:
        missing(pictures.problem)
    rows = [np.asarray(Image.open(io.BytesIO(image)))[150] for image in pictures.images]
    expected = [bearing_of_the_pole(attempt, time) for time in (0.0, 2.2, 4.0)]
    assert np.ptp(expected) > 0.03
    assert [edge_angles(green(row), 90).mean() for row in rows] == pytest.approx(
        expected, abs=0.006
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_a_crash_in_drawing_is_reported_and_spares_the_caller(session, tmp_path, monkeypatch):
    crashing = tmp_path / "python"
    crashing.write_text("#!/bin/sh\necho drawn\necho 'driver fault' >&2\nexit 139\n")
    crashing.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(crashing))
    pictures = first_person_pictures(attempt_shots(read_session(session).attempts[0]))
    assert pictures.images == ()
    assert "driver fault" in pictures.problem


def test_the_model_that_walked_retraces_the_walk_and_another_does_not(session):
    models = [get_model("metric"), get_model("constant-velocity")]
    clip = choose_attempts(session, [2], models)[0]()
    walked, own, other = (np.array(route.at(4.0)[:2]) for route in (clip.participant, *clip.models))
    assert np.hypot(*(own - walked)) < 0.3 * np.hypot(*(other - walked))
    assert clip.models[0].at(0.5) is None
    assert "Simulated" in clip.caveat


def test_a_path_may_name_a_session_an_attempt_or_a_file_in_one(session):
    def trials(path):
        return [choice.attempt.trial for choice in choose_attempts(path, (), ())]

    second = session / "trial-002-attempt-1"
    assert trials(session) == trials(session.parent) == [1, 2]
    assert trials(second) == trials(second / "head.csv") == [2]


def test_an_attempt_killed_at_once_is_left_out_by_name(session, tmp_path):
    killed = shutil.copytree(session, tmp_path / "copy") / "trial-001-attempt-1"
    for name in ("result.json", "events.csv", "stimulus.bin"):
        (killed / name).unlink()
    remarks = []
    (choice,) = choose_attempts(killed.parent, (), (), report=remarks.append)
    assert choice.attempt.trial == 2
    assert len(remarks) == 1 and killed.name in remarks[0]
    with pytest.raises(InputError, match="too soon to be watched"):
        choose_attempts(killed, (), ())


def test_bad_requests_are_explained(vrlab, session, tmp_path):
    for arguments, message in (
        ([tmp_path / "absent"], "no such folder"),
        ([tmp_path], "holds no recorded session"),
        ([session, "--trial", 9], "no recording of trial 9"),
        ([session, "--models", "metrik"], 'Did you mean "metric"'),
        ([session, "--set", "k=1"], "Add --models"),
    ):
        outcome = vrlab("replay", *arguments)
        assert outcome.code == 2
        assert message in outcome.err


def test_a_video_shows_the_whole_attempt_with_its_model(session, tmp_path):
    options = ["--trial", "1", "--view", "above", "--models", "constant-velocity"]
    options += ["--fps", "4", "--height", "360", "--out", tmp_path]
    done = subprocess.run(
        [sys.executable, "-m", "vrlab", "replay", session, *options], capture_output=True
    )
    if b"OpenGL is not available" in done.stderr:
        missing("needs OpenGL")
    assert done.returncode == 0, done.stderr
    (video,) = tmp_path.iterdir()
    assert video.name == "one-pole-Zoë-trial-001-attempt-1-above.mp4"
    facts, *frames = imageio_ffmpeg.read_frames(str(video))
    assert (facts["size"], facts["fps"]) == ((640, 360), 4)
    assert len(frames) in (20, 21)
    first, last = (
        np.frombuffer(frame, np.uint8).reshape(360, 640, 3)[45:315, 10:470]
        for frame in (frames[0], frames[-1])
    )
    assert green(first).sum() > 100
    assert np.nonzero(green(last))[1].mean() != pytest.approx(230, abs=5)
    assert (np.abs(last - 255 * np.array(theme.MODELS[0][:3])).max(axis=2) < 60).sum() > 20


@functools.cache
def open_player(session):
    from vrlab.scene.engine import Engine
    from vrlab.scene.replay.player import Player

    return Player(Engine(window=(640, 360)), choose_attempts(session, (), ()), above=False)


def step(session):
    player = open_player(session)
    player.step()
    return player.index, round(player.time, 1), player.playing, player.finished


def test_keys_and_the_mouse_move_through_the_trials(session, display):  # noqa: F811
    with graphics_process(display) as call:

        def reach(**wanted):
            def reached():
                state = zip(
                    ("index", "time", "playing", "finished"), call(step, session), strict=True
                )
                return wanted.items() <= dict(state).items()

            wait_until(reached, wanted)

        reach(playing=True)
        window = display.focus_window()
        display.xdotool("key", "Left", "o", "Right")
        reach(time=2.5, playing=False)
        from_the_eyes = display.screenshot()
        display.xdotool("key", "v")
        wait_until(
            lambda: call(step, session) and (display.screenshot() != from_the_eyes).mean() > 0.003,
            "v",
        )
        # A fifth of the way along a time line that runs from -1 s to 4 s.
        display.xdotool("mousemove", "--window", window, 204, 328, "mousedown", 1)
        reach(time=0.0)
        display.xdotool("mousemove", "--window", window, 517, 200)
        reach(time=3.0)
        display.xdotool("mouseup", 1, "key", "space")
        reach(time=4.0, playing=False)
        display.xdotool("key", "n")
        reach(index=1)
        display.xdotool("key", "p", "q")
        reach(index=0, finished=True)
