"""`version1` holds a session and a lab file as the first release wrote them. Never remake them."""

import json
import math
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support.virtual_headset import VirtualHeadset, outcomes, walk
from vrlab.core.errors import InputError
from vrlab.protocol.loading import load_protocol
from vrlab.recording.reading import find_sessions, read_session
from vrlab.session.lab import lab_to_dict, load_lab

RELEASED = Path(__file__).parent / "version1"
FINISHED = "trial-002-attempt-1"


@pytest.fixture
def session(tmp_path):
    return Path(shutil.copytree(RELEASED / "session", tmp_path / "logs" / "short" / "Zoë 2"))


def finished(session):
    return next(one for one in read_session(session).attempts if one.folder.name == FINISHED)


def test_a_version_1_session_reads():
    record = read_session(RELEASED / "session")
    assert (record.participant, record.protocol, record.source) == ("Zoë 2", "short", "human")
    assert record.factors == {"change": [-0.2, 0, 0.2]} and record.analysis.measure == "speed"
    assert outcomes(record) == [(1, "spoilt"), (2, "finished"), (3, "interrupted")]
    assert record.attempts[0].reason == "stop-key"
    assert "stop-key" in [event.name for event in record.events()]
    attempt = record.attempts[1]
    assert (attempt.end, attempt.facts.onset, attempt.quality.sample_rate) == (1, 0.5, 90)
    assert attempt.scenery.bodies[0].kind == "pole"
    head, track = attempt.head(), attempt.track()
    table = pd.read_csv(attempt.folder / "head.csv")
    assert list(table) == ["time", "x", "y", "z", "qx", "qy", "qz", "qw", "tracked"]
    np.testing.assert_allclose(head.position, table[["x", "y", "z"]])
    assert track.xy[-1] - track.xy[0] == pytest.approx((0, 0.9), abs=0.03)
    # 0.9 m at the crowd's speed from 2 m ahead, and for the last 0.5 s an expansion of its own.
    assert attempt.stimulus().specified[-1, 0] == pytest.approx((0, 2.9), abs=0.01)
    for crowd in (record.attempts[0].stimulus(), record.attempts[0].shown()):
        late = crowd.time[-1] - 0.5
        assert crowd.specified[-1, 0, 1] - crowd.position[-1, 0, 1] == pytest.approx(
            -0.2 * late, abs=0.005
        )
        assert late > 0.2 and crowd.scale[-1, 0] > 1.01


def test_a_version_1_lab_file_reads():
    lab = load_lab(RELEASED / "lab.yaml")
    assert (lab.margin, lab.sample_rate, lab.floor, len(lab.obstacles)) == (0.5, 90, 0.02, 1)
    assert math.degrees(lab.alignment.direction) == pytest.approx(30)
    assert lab_to_dict(lab) == read_session(RELEASED / "session").lab


def test_a_version_1_session_resumes(session, tmp_path):
    protocol = load_protocol(str(shutil.copy(session / "protocol.yaml", tmp_path / "short.yaml")))
    # An alignment is trusted for hours only, so a lab aligns again before it resumes.
    lab = replace(load_lab(RELEASED / "lab.yaml"), aligned_at=datetime.now().isoformat())
    _, record = walk(protocol, VirtualHeadset(), tmp_path, lab=lab, participant="Zoë 2")
    assert outcomes(record)[2:] == [(3, "interrupted"), (1, "finished"), (3, "finished")]
    assert [(event.run, event.trial) for event in record.events() if event.name == "killed"] == [
        (2, 3)
    ]


def test_reading_needs_no_protocol_and_nothing_that_draws(session):
    (session / "protocol.yaml").unlink()
    code = (
        "import sys, pathlib; from vrlab.recording.reading import read_session;"
        "read_session(pathlib.Path(sys.argv[1])).attempts[1].stimulus();"
        "assert not {'panda3d', 'numba', 'vrlab.protocol.loading'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, session], check=True)


@pytest.mark.parametrize("name", ["head.csv", "frames.csv", "events.csv"])
@pytest.mark.parametrize("padding", [b"", bytes(50)], ids=["kill", "power cut"])
def test_a_table_cut_anywhere_reads_up_to_the_cut(name, padding, session):
    attempt = read_session(session).attempts[2]
    read = {
        "head.csv": lambda: attempt.head().time,
        "frames.csv": lambda: attempt.frames().time,
        "events.csv": attempt.events,
    }[name]
    content = (attempt.folder / name).read_bytes()
    for size in range(min(250, len(content))):
        (attempt.folder / name).write_bytes(content[:size] + padding)
        assert len(read()) == max(0, content[:size].count(b"\n") - 1)


def test_a_trial_that_reached_its_end_counts_without_its_result(session):
    before = finished(session)
    (session / FINISHED / "result.json").unlink()
    after = finished(session)
    assert (after.status, after.end, after.quality.frames) == ("finished", 1, before.quality.frames)
    head = session / FINISHED / "head.csv"
    head.write_bytes(head.read_bytes()[:3000])
    assert finished(session).status == "interrupted"


def test_an_attempt_that_a_power_cut_left_empty_is_passed_over(session):
    (session / "trial-003-attempt-1" / "attempt.json").write_bytes(bytes(900))
    (session / "trial-001-attempt-2").mkdir()
    assert outcomes(read_session(session)) == [(1, "spoilt"), (2, "finished")]


def test_finding_sessions(session, tmp_path):
    other = Path(shutil.copytree(session, tmp_path / "logs" / "short" / "007"))
    assert find_sessions([tmp_path, session]) == [other, session]
    assert find_sessions([session / FINISHED, session / "session.json"]) == [session.resolve()]
    assert find_sessions([session / "protocol.yaml", tmp_path / "nowhere"]) == []


def edit_json(path, **values):
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | values))


def test_a_later_release_may_add_keys_but_a_later_version_is_refused(session):
    edit_json(session / "session.json", novelty=1, analysis_settings={"novelty": 2})
    assert len(read_session(session).attempts) == 3
    edit_json(session / "session.json", version=2)
    with pytest.raises(InputError, match=r"version 2.*Upgrade"):
        read_session(session)


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("session.json", lambda text: text[:200], r"session.json, line \d+: is damaged"),
        ("session.json", lambda text: "{}", "not a vrlab session"),
        ("session.json", lambda text: "[" * 10**5, "damaged"),
        (f"{FINISHED}/attempt.json", lambda text: "{}", r"attempt.json.*'placement' is missing"),
        (f"{FINISHED}/result.json", lambda text: "[]", "result.json"),
        (f"{FINISHED}/head.csv", lambda text: text.replace(",", "|"), "head.csv, line 1"),
        (f"{FINISHED}/head.csv", lambda text: text.replace(",1\n", ",x\n", 1), "head.csv, line 2"),
        (f"{FINISHED}/head.csv", lambda text: "", "head.csv, line 1"),
    ],
)
def test_damage_is_reported_with_the_file(name, damage, message, session):
    (session / name).write_text(damage((session / name).read_text("utf-8")), "utf-8")
    with pytest.raises(InputError, match=message):
        finished(session).track()


@pytest.mark.parametrize("separator", [";", "\t"])
def test_a_head_file_saved_by_a_spreadsheet_reads_the_same(separator, session):
    before, path = finished(session).track(), session / FINISHED / "head.csv"
    path.write_text(path.read_text().replace(",", separator).replace(".", ","), "utf-16")
    np.testing.assert_array_equal(finished(session).track().xy, before.xy)


def test_a_copy_of_an_attempts_folder_is_not_another_trial(session):
    before = [one.folder for one in read_session(session).attempts]
    shutil.copytree(session / FINISHED, session / f"{FINISHED} - Copy")
    assert [one.folder for one in read_session(session).attempts] == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_head_file_saved_again_by_an_editor_reads_the_same(encoding, session):
    before, path = finished(session).track(), session / FINISHED / "head.csv"
    path.write_text(path.read_text().rstrip(), encoding, newline="\r\n")
    np.testing.assert_array_equal(finished(session).track().xy, before.xy)
