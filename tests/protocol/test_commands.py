import json
import re
from pathlib import Path

import pytest

from tests.support.protocols import ONE_WALKER, write_protocol
from vrlab.protocol.loading import bundled_protocols, load_protocol


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def room(folder, width, length):
    corners = [[0, 0], [width, 0], [width, length], [0, length]]
    return write_protocol(folder, f"version: 1\noutline: {corners}", "lab.yaml")


def test_protocols_lists_each_with_its_trials(vrlab):
    rows = [line.split()[:2] for line in vrlab("protocols").out.splitlines()]
    assert ["dachner2022-exp2", "81"] in rows
    assert set(bundled_protocols()) <= {row[0] for row in rows if row}


def test_a_new_study_fits_a_five_metre_room(vrlab, tmp_path):
    assert vrlab("new", "my study").code == 0
    first_line = (tmp_path / "my study.yaml").read_text(encoding="utf-8").splitlines()[0]
    assert (tmp_path / first_line.partition("$schema=")[2]).is_file()
    outcome = vrlab("check", "my study", "--lab", room(tmp_path, 5, 5), "--json")
    found = json.loads(outcome.out)
    assert (outcome.code, found["trials"], found["fits"], found["notes"]) == (0, 24, True, [])


def test_check_gives_the_time_and_the_floor_of_the_longest_path(vrlab, tmp_path):
    text = """
        factors: {turn: [0, 30]}
        repetitions: 5
        practice: 0
        rest: {every: 5, seconds: 50}
        crowd: {start: step, groups: {one: {arc: {radius: 2}}}}
        perturbations: [{at: 4, heading: $turn, ramp: step}]
        procedure: {duration: 10}
    """
    path = write_protocol(tmp_path, text)
    found = json.loads(vrlab("check", path, "--json").out)
    assert found["minutes"] == (10 * (6 + 2 + 1 + 10) + 50) / 60
    # 10 m ahead and 3 m aside, with room to turn round at the start and to sway.
    assert 10.3 < found["floor"]["length"] < 10.7
    assert 3.3 < found["floor"]["width"] < 3.7
    refused = vrlab("check", path, "--lab", room(tmp_path, 5, 8), "--json")
    assert (refused.code, json.loads(refused.out)["fits"]) == (2, False)
    assert "does not fit" in refused.err


@pytest.mark.parametrize(
    ("group", "speed", "duration", "notes"),
    [
        ("near", 0.5, 6.3, []),
        ("near", 0.5, 8, ["one body passes through another"]),
        ("near", -0.5, 8, ["through a participant"]),
        ("far", 0.5, 8, []),
    ],
)
def test_check_tells_of_bodies_that_meet(vrlab, tmp_path, group, speed, duration, notes):
    # A gap of 2 m that closes at 0.5 m/s from 3 s on is gone at 7 s.
    text = f"""
        crowd:
          start: step
          groups: {{near: {{arc: {{radius: 2}}}}, far: {{arc: {{radius: 4}}}}}}
        perturbations: [{{at: 3, group: {group}, speed: {speed}, ramp: step}}]
        procedure: {{duration: {duration}}}
        analysis: {{measure: speed}}
    """
    found = json.loads(vrlab("check", write_protocol(tmp_path, text), "--json").out)["notes"]
    assert len(found) == len(notes)
    assert all(words in note for words, note in zip(notes, found, strict=True))


@pytest.mark.parametrize(
    ("change", "analysis", "words"),
    [
        ("heading: 10, lasts: 5", "{last: 6}", None),
        ("heading: 10, lasts: 7", "{}", "before a perturbation is taken back"),
        ("heading: 10", "{last: 6, drop_last: 1}", "averaged from before"),
        ("speed: 0.1", "{}", "change only speed, but the measure is heading"),
        ("heading: 10", "{measure: speed-change}", "change only heading"),
        ("speed: 0.1", "{measure: perturbed}", None),
    ],
)
def test_check_tells_of_a_design_that_misses_its_own_aim(vrlab, tmp_path, change, analysis, words):
    text = f"""
        crowd: {{groups: {{one: {{arc: {{radius: 2}}}}}}}}
        perturbations: [{{at: 4, {change}}}]
        procedure: {{duration: 10}}
        analysis: {analysis}
    """
    notes = json.loads(vrlab("check", write_protocol(tmp_path, text), "--json").out)["notes"]
    assert [words in note for note in notes] == [True] * bool(words)


def test_a_level_may_leave_empty_what_another_sets(vrlab, tmp_path):
    text = """
        factors: {kind: {brief: {lasts: 2}, lasting: {lasts: null}}}
        crowd: {groups: {one: {positions: [[0, 2]]}}}
        perturbations: [{at: 4, heading: 10, lasts: $kind.lasts}]
    """
    assert vrlab("check", write_protocol(tmp_path, text)).code == 0
    slip = write_protocol(tmp_path, text.replace("[[0, 2]]", "[[-1,2],[0,5,2]]"))
    assert "item 2 has 3 numbers" in vrlab("check", slip).err


@pytest.mark.parametrize("name", ["mine", "starter", "CON", "a?b", ""])
def test_new_overwrites_nothing_and_takes_no_confusing_name(vrlab, tmp_path, name):
    (tmp_path / "mine.yaml").write_text("precious")
    assert vrlab("new", name, "--from", "rio2014-exp2").code == 2
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        ("mine.yaml", "precious")
    ]


def test_new_brings_along_the_files_that_a_protocol_names(vrlab, tmp_path):
    original = write_protocol(tmp_path, ONE_WALKER + "hook: code/hook.py")
    (tmp_path / "code").mkdir()
    (tmp_path / "code" / "hook.py").write_text("def script(trial): pass")
    assert vrlab("new", "other/copy", "--from", original).code == 0
    assert load_protocol("other/copy.yaml").fingerprint == load_protocol(original).fingerprint


def test_a_name_is_never_guessed(vrlab, tmp_path):
    assert 'Did you mean "dachner2022-exp2"?' in vrlab("check", "dachner2022_exp2").err
    write_protocol(tmp_path, ONE_WALKER, "starter.yaml")
    assert "also a different starter.yaml" in vrlab("check", "starter").err
    assert json.loads(vrlab("check", "starter.yaml", "--json").out)["trials"] == 1


def test_the_tutorials_check_prints_what_the_tutorial_says(vrlab, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")
    text = re.search(r"```yaml\n(.*?)```", page, re.S)[1]
    good, slip = re.findall(r"```text\n(.*?)```", page, re.S)[:2]
    write_protocol(tmp_path, text, "near-or-far.yaml")
    assert vrlab("room", "rectangle", 5, 5).code == 0
    printed = vrlab("check", "near-or-far.yaml", "--lab", "lab.yaml").out
    assert set(good.splitlines()) - set(printed.splitlines()) == {"  ..."}
    assert "Note" not in printed
    write_protocol(tmp_path, text.replace("at: 2,", "at: 2, count: 5,"), "near-or-far.yaml")
    assert vrlab("check", "near-or-far.yaml").err == slip
