"""`vrlab run`, as a user types it."""

import shutil
import subprocess
import sys
import unicodedata
from dataclasses import replace

import pytest

from tests.support.virtual_headset import SHORT, VirtualHeadset, outcomes, walk, write_protocol
from vrlab.avatars.catalogue import load_catalogue, own_folder, save_own
from vrlab.core.errors import InputError
from vrlab.recording.reading import find_sessions, read_session
from vrlab.session import cues
from vrlab.workflows.replay import choose_attempts

SIMULATED_P1 = ("--participant", "P1", "--device", "simulated")


@pytest.fixture
def run(vrlab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_protocol(tmp_path)

    def command(*more, participant="P1"):
        return vrlab("run", "short.yaml", "--participant", participant, "--device=simulated", *more)

    return command


def only_session(folder):
    (found,) = find_sessions([folder])
    return read_session(found)


def test_the_same_command_resumes_until_the_session_is_complete(run, tmp_path):
    first, second, third = run("--trials", 2), run("--trials", 2), run("--trials", 2)
    assert (first.code, second.code, third.code) == (0, 0, 0)
    assert "2 simulated trials" in first.out and "1 left" in first.out
    assert "2 of 3" in second.out and "is complete" in second.out
    assert "already complete" in third.out
    record = only_session(tmp_path)
    assert record.folder == tmp_path / "logs" / "short" / "P1"
    assert outcomes(record) == [(1, "finished"), (2, "finished"), (3, "finished")]
    assert (record.folder / "protocol.yaml").read_bytes() == (tmp_path / "short.yaml").read_bytes()


@pytest.mark.parametrize(
    "participant", ["007", "Zoë 2", "1e3", "=1+1", "[red]x", "被験者", "CONNIE"]
)
def test_an_id_is_kept_as_typed(participant, run, tmp_path):
    assert run("--trials", 1, participant=participant).code == 0
    record = only_session(tmp_path / "logs")
    assert record.participant == record.folder.name == participant


@pytest.mark.parametrize(
    "participant",
    ["../x", "..", "a\\b", "/x", "C:x", "CON", "nul.txt", "Com1", "", " ", "P1 ", "P1.", "a\nb",
     "a\u200bb", "x" * 300],
)  # fmt: skip
def test_an_id_that_is_no_safe_folder_name_is_refused(participant, run, tmp_path):
    outcome = run(participant=participant)
    assert outcome.code == 2 and "participant ID" in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["short.yaml"]


def test_ids_that_look_alike(run, tmp_path):
    run("--trials", 1, participant="Zoë")
    other_case = run(participant="zoË")
    assert other_case.code == 2 and 'differs from "Zoë" only in letter case' in other_case.err
    assert run(participant=unicodedata.normalize("NFD", "Zoë")).code == 0
    assert len(only_session(tmp_path).attempts) == 3


def test_a_changed_protocol_is_refused_but_a_new_comment_is_not(vrlab, run, tmp_path):
    run("--trials", 1)
    write_protocol(tmp_path, SHORT.replace("1.0", "1.1"))
    changed = run()
    assert changed.code == 2 and "the protocol has changed" in changed.err
    assert 'under "crowd"' in changed.err
    assert "Copy it out" in vrlab("run", "logs/short/P1/protocol.yaml", *SIMULATED_P1).err
    assert "protocol.yaml" in changed.err and len(only_session(tmp_path).attempts) == 1
    write_protocol(tmp_path, more="# a remark")
    assert run().code == 0


def test_a_renamed_folder_is_not_resumed_under_its_new_name(run, tmp_path):
    run("--trials", 1)
    (tmp_path / "logs/short/P1").rename(tmp_path / "logs/short/P2")
    outcome = run(participant="P2")
    assert outcome.code == 2 and 'participant "P1"' in outcome.err


def test_a_new_session_tells_of_a_like_id_and_of_an_edited_protocol(run, tmp_path):
    assert "NOTE" not in run("--trials", 1, participant="P01").out
    assert "NOTE" not in run("--trials", 1, participant="P10").out
    assert 'there is also "P01"' in run("--trials", 1, participant="P1").out
    write_protocol(tmp_path, SHORT.replace("1.0", "1.1"))
    assert 'it differs under "crowd"' in run("--trials", 1, participant="P2").out


def test_a_kill_between_trials_is_recorded_by_the_next_run(run, tmp_path):
    run("--trials", 1)
    run("--trials", 1)
    events = tmp_path / "logs/short/P1/runs/run-002-events.csv"
    *before, last = events.read_text("utf-8").splitlines(keepends=True)
    assert "trial-limit" in last
    events.write_text("".join(before), "utf-8")
    run()
    killed = [event for event in only_session(tmp_path).events() if event.name == "killed"]
    assert [(event.run, event.detail) for event in killed] == [(3, "in run 2, between trials")]


def test_a_replaced_avatar_is_noticed_by_resume_and_by_replay(vrlab, run, tmp_path, monkeypatch):
    monkeypatch.setenv("VRLAB_AVATARS", str(tmp_path / "own"))
    own_folder().mkdir()

    def provide(bundled):
        avatar = load_catalogue()[bundled]
        (own_folder() / "porter.glb").write_bytes(avatar.path.read_bytes())
        save_own([replace(avatar, name="porter")])

    def remarks():
        said = []
        (choice,) = choose_attempts(tmp_path / "logs", [1], (), report=said.append)
        return " ".join([*said, choice().caveat])

    provide("man-01")
    text = "repetitions: 3\ncrowd: {avatars: [porter], groups: {one: {arc: {radius: 2}}}}"
    write_protocol(tmp_path, text)
    assert run("--trials", 1).code == 0 and "porter" not in remarks()
    provide("man-02")
    assert 'avatar "porter" has been replaced' in run().err
    assert "has since been replaced" in remarks() and "was shown: porter" in remarks()
    save_own([])
    assert "Copy the avatar folder" in vrlab("replay", "logs", "--out", "films").err
    provide("man-01")
    assert run().code == 0


def test_a_changed_companion_file_is_named(run, tmp_path):
    shutil.copy(cues.BEEP, tmp_path / "go.wav")
    write_protocol(tmp_path, procedure="{duration: 3, sounds: {begin: go.wav}}")
    run("--trials", 1)
    shutil.copy(cues.END, tmp_path / "go.wav")
    assert 'file "go.wav" has changed' in run().err


def test_another_walker_or_device_is_refused(run, tmp_path):
    run("--trials", 1, "--model", "metric")
    assert "model: metric" in run().err
    assert "parameters" in run("--model", "metric", "--set", "b=1").err
    with pytest.raises(InputError, match="with the simulated device, not desktop"):
        walk(write_protocol(tmp_path), VirtualHeadset(name="desktop"), tmp_path)
    assert run("--model", "metric").code == 0


def test_ids_without_a_number_are_counterbalanced_in_their_order(run, tmp_path):
    write_protocol(tmp_path, more="between: {group: [a, b]}")
    for participant in ("Zed", "Amy", "Kim", "Zed"):
        assert run("--trials", 1, participant=participant).code == 0
    records = map(read_session, find_sessions([tmp_path]))
    groups = {one.participant: {a.facts.factors["group"] for a in one.attempts} for one in records}
    assert groups == {"Zed": {"a"}, "Amy": {"b"}, "Kim": {"a"}}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--model", "visaul"], 'Did you mean "visual"'),
        (["--model", "visual,metric"], "one model"),
        (["--trials", "0"], "--trials"),
        (["--lab", "none.yaml"], "no such file"),
        (["--out", "short.yaml"], "names a folder"),
        (["--device", "desktop", "--model", "metric"], "--device simulated"),
    ],
)
def test_bad_options(more, message, run, tmp_path):
    outcome = run(*more)
    assert outcome.code == 2 and message in outcome.err and not (tmp_path / "logs").exists()


def test_a_headset_needs_a_lab_file(tmp_path):
    with pytest.raises(InputError, match="needs a lab file"):
        walk(write_protocol(tmp_path), VirtualHeadset(), tmp_path)


def test_a_missing_headset_is_reported_and_never_replaced(tmp_path, monkeypatch):
    monkeypatch.setenv("XR_RUNTIME_JSON", str(tmp_path / "none.json"))
    command = [sys.executable, "-m", "vrlab", "run", "starter", "--participant", "P1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "--device desktop" in done.stderr
    assert "Traceback" not in done.stderr and not list(tmp_path.iterdir())
