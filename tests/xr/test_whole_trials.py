"""Whole trials of a bundled protocol on Monado, from the scripted head to `vrlab analyze`."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image

from tests.support.monado import run_scenario
from tests.support.scripted_head import EYE_HEIGHT, HALF_IPD
from tests.xr import optics
from tests.xr.participant import Run
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import order_trials
from vrlab.recording.reading import find_sessions, read_session

pytestmark = pytest.mark.realtime

PROTOCOL = "dachner2022-exp1"
TRACKER = (1.5, -2.0, 30.0)
LAB = """
outline: [[-8, -9], [8, -9], [8, 9], [-8, 9]]
alignment: {x: 1.5, y: -2.0, direction: 30, at: fixed}
"""
SECONDS, STEP = 12.5, 0.001


def choose_participant():
    """One whose first trial has a near crowd, and whose first two turn opposite ways."""
    protocol = load_protocol(PROTOCOL)
    for number in range(1, 1000):
        order = order_trials(protocol, participant=f"P{number}")
        first, second = [trial for trial in order if not trial.practice][:2]
        near = first.factors["distance"] == 1.8 and first.factors["size"] == 8
        if near and first.factors["turn"] != second.factors["turn"]:
            # The first keeps its place in the crowd; the second turns by an amount of its own.
            turns = [first.factors["turn"], 0.65 * second.factors["turn"]]
            return f"P{number}", [[first.number, turns[0]], [second.number, turns[1]]]
    raise AssertionError("no such participant")


def scripted_path(place, turn):
    """x, y and heading in the room every millisecond: get up to 1 m/s, and turn after 5 s."""
    time = np.arange(0, SECONDS + 2 * STEP, STEP)
    heading = place[2] + turn * np.clip(time - 5, 0, 1)
    step = STEP * np.clip(time / 2.4, 0, 1)
    x = place[0] + np.cumsum(step * np.sin(np.radians(heading)))
    y = place[1] + np.cumsum(step * np.cos(np.radians(heading)))
    return np.column_stack([x, y, heading])


def walk_trials(rig, participant, turns):
    turns = dict(turns)
    (rig.folder / "lab.yaml").write_text(LAB, "utf-8")
    rig.head.tracker = TRACKER
    rig.start_monado(sharp=True)
    run = Run(rig, PROTOCOL, participant, "--trials", max(turns))
    run.skip_practice(min(turns) - 1)
    places = {}
    while len(places) < len(turns):
        number, place = run.start_trial()
        path = scripted_path(place, turns[number]).tolist()
        rig.head.move(lambda t, path=path: path[round(t / STEP)], SECONDS)
        if number == min(turns):
            run.program.wait_for(lambda: rig.head.seconds_moved > 8, "the end of the turn")
            Image.fromarray(np.hstack(rig.eyes())).save(rig.folder / "eyes.png")
        if run.expect("end-cue", "placed", take=False)["event"] == "end-cue":
            places[number] = place
        else:  # spoilt by a stall of the machine
            rig.press("r")
            run.expect("redo")
        rig.head.arrive()
    return {"run": run.program.finish(), "places": list(places.items()), "sent": rig.head.sent}


@dataclass
class Walked:
    folder: Path
    run: dict
    turns: dict
    places: dict
    sent: np.ndarray
    attempts: dict


@pytest.fixture(scope="module")
def walked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trials")
    participant, turns = choose_participant()
    result = run_scenario(walk_trials, folder, participant, turns)
    (session,) = find_sessions([folder / "logs"])
    finished = {
        one.trial: one for one in read_session(session).attempts if one.status == "finished"
    }
    assert set(finished) == set(dict(turns))
    places, sent = dict(result["places"]), np.array(result["sent"])
    return Walked(folder, result["run"], dict(turns), places, sent, finished)


def test_the_run_ends_well_and_the_validation_layer_is_silent(walked):
    assert walked.run["code"] == 0
    assert optics.validation_errors(walked.run["output"]) == []
    (facts,) = walked.folder.glob("logs/*/*/session.json")
    assert "Monado" in json.loads(facts.read_text("utf-8"))["runtime"]


def test_the_logged_path_is_the_scripted_one(walked):
    for number, attempt in walked.attempts.items():
        head = pd.read_csv(attempt.folder / "head.csv")
        script = scripted_path(walked.places[number], walked.turns[number])[::10]
        line, points = shapely.LineString(script[:, :2]), shapely.points(head[["x", "y"]])
        assert head.tracked.all()
        assert shapely.distance(line, points).max() < 0.01
        assert np.abs(head.z - EYE_HEIGHT).max() < 0.01
        along = shapely.line_locate_point(line, points)
        assert along[0] < 0.01
        assert along[-1] > 8
        # A heading to the right is a negative turn about z.
        facing = np.degrees(-2 * np.arctan2(head.qz, head.qw))
        expected = np.interp(
            along, np.hypot(*np.diff(script[:, :2], axis=0).T).cumsum(), script[1:, 2]
        )
        assert np.abs((facing - expected + 180) % 360 - 180).max() < 0.5
        assert np.abs(head[["qx", "qy"]]).max(axis=None) < 1e-4


def test_each_sample_is_where_the_head_was_at_its_time(walked):
    """Monado keeps no history, so a late sample has a late pose: this is judged by the median."""
    sent_time, sent_xy = walked.sent[:, 0], walked.sent[:, 1:3]
    for attempt in walked.attempts.values():
        head = attempt.head()
        moving = head.time > 3
        time, xy = head.time[moving], head.position[moving, :2]
        nearest = [np.hypot(*(sent_xy - point).T).argmin() for point in xy[::10]]
        clock = np.median(sent_time[nearest] - time[::10])
        then = np.column_stack([np.interp(time + clock, sent_time, axis) for axis in sent_xy.T])
        assert np.median(np.hypot(*(xy - then).T)) < 0.01
        assert np.median(np.diff(head.time)) == pytest.approx(1 / 90, abs=1e-4)
        assert 0 < len(attempt.frames().time) < len(head.time)


def test_the_crowd_has_the_right_disparity_at_the_compositor(walked):
    attempt = walked.attempts[min(walked.attempts)]
    eyes = np.split(np.asarray(Image.open(walked.folder / "eyes.png"), float), 2, axis=1)
    frames, shown = attempt.frames(), attempt.shown()
    heads = attempt.placement.to_local(frames.position[frames.displayed, :2])
    turn = math.radians(walked.turns[attempt.trial])

    def worst_error(offsets):
        right = offsets @ (math.cos(turn), -math.sin(turn))
        ahead = offsets @ (math.sin(turn), math.cos(turn)) - 0.1  # to the back's surface
        errors = [
            optics.disparity(*eyes, optics.patch(x + HALF_IPD, depth, 0.3, below=0.45, above=0.1))
            / (optics.FOCAL_LENGTH * 2 * HALF_IPD / depth)
            - 1
            for x, depth in zip(right, ahead, strict=True)
            if abs(x / depth) < 0.65
        ]
        return np.abs(errors).max() if len(errors) >= 2 else np.inf

    # The picture is of one of the frames after the turn, which are all much alike.
    layouts = (shown.position - heads[:, None])[shown.time > 6]
    assert any(worst_error(offsets) < 0.15 for offsets in layouts)


def test_analyze_recovers_the_scripted_turns(walked, vrlab):
    out = walked.folder / "results"
    outcome = vrlab(
        "analyze", walked.folder / "logs", "--models", "constant-velocity", "--out", out
    )
    assert outcome.code == 0, outcome.err
    trials = pd.read_csv(out / "trials.csv").query("source == 'human'").set_index("trial")
    for number, turn in walked.turns.items():
        assert trials.final_heading[number] == pytest.approx(turn, abs=0.5)
