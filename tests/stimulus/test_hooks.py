import re
from pathlib import Path

import numpy as np
import pytest

from tests.support.protocols import stimuli_of, write_protocol
from vrlab.core.errors import InputError
from vrlab.protocol.loading import load_protocol

PROTOCOL = """
factors: {sway: [0.5]}
hook: hook.py
crowd:
  start: step
  groups:
    near: {arc: {radius: 2}}
    far: {arc: {radius: 4}}
"""
PAGE = Path(__file__).parents[2] / "docs" / "hooks.md"


def documented(folder, number):
    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S)
    (folder / "hook.py").write_text(examples[number], encoding="utf-8-sig")
    return stimuli_of(folder, PROTOCOL)[0]


def test_the_documented_script_weaves_and_the_gait_follows(tmp_path):
    stimulus = documented(tmp_path, 0)
    time = np.arange(2.5, 12, 0.1)
    motion, angle = stimulus.motion(time), 2 * np.pi * (time - stimulus.facts.onset) / 4
    sideways = 0.25 * np.sin(angle) * np.pi / 2
    assert motion.position[:, 0, 0] == pytest.approx(0.25 * (1 - np.cos(angle)), abs=1e-3)
    assert motion.heading[:, 0] == pytest.approx(np.arctan(sideways), abs=1e-3)
    assert motion.speed[:, 0] == pytest.approx(np.hypot(1, sideways), abs=1e-3)
    assert not motion.position[:, 1, 0].any()
    assert [body.perturbed for body in stimulus.scenery.bodies] == [True, False]
    assert not stimulus.live
    assert not stimulus.facts.control
    assert stimulus.lead_paths()[..., 0].max() == pytest.approx(0.5, abs=0.01)


def test_the_documented_reaction_follows_the_head_and_forgets_between_attempts(tmp_path):
    stimulus = documented(tmp_path, 1)
    assert stimulus.live
    heads = [(1.0, 1.0), (2.0, 3.5), (3.0, 3.0)]
    seen = [stimulus.frame(time, np.array([0, y, 1.6])).visible.tolist() for time, y in heads]
    assert seen == [[True, True], [False, True], [False, True]]
    assert stimulus.motion(np.arange(12.0)).visible.all()


def test_a_script_may_place_a_steered_group_but_not_steer_it(tmp_path):
    steered = PROTOCOL.replace("{radius: 2}}", "{radius: 2}, model: visual}")
    (tmp_path / "hook.py").write_text("def script(trial):\n    trial.position[..., 0] += 1")
    assert stimuli_of(tmp_path, steered)[0].frame(0.0, np.zeros(3)).position[0, 0] == 1
    documented(tmp_path, 0)
    with pytest.raises(InputError, match='group "near" after its model takes over'):
        stimuli_of(tmp_path, steered)


def test_a_body_that_a_hook_enlarges_is_specified_nearer(tmp_path):
    (tmp_path / "hook.py").write_text("def react(trial, frame):\n    frame.scale[1] = 2")
    frame = stimuli_of(tmp_path, PROTOCOL)[0].frame(1.0, np.array([0, 1, 1.6]))
    assert frame.position[:, 1] == pytest.approx([3, 5])
    assert frame.specified[:, 1] == pytest.approx([3, 3])


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("\ndef script(trial)\n    pass", "line 2: the hook failed with SyntaxError"),
        ("import nothing_of_this_name", "line 1: the hook failed with ModuleNotFoundError"),
        ("def scrpt(trial): pass", 'Did you mean "script"?'),
        ("def script(trial):\n    trial.factors['swya']", "line 2: the hook failed with KeyError"),
        ("def script(trial):\n    trial.positions = 0", "line 2: the hook failed with Attrib"),
        ("def script(trial):\n    trial.position[5] = float('nan')", "finite numbers"),
        ("def react(trial, frame):\n    frame.position = [1, 2]", "shape (2, 2)"),
        ("def react(trial, frame):\n    assert frame.time < 11", "line 2"),
        ("raise SystemExit", "line 1"),
    ],
)
def test_check_finds_a_broken_hook_and_loading_runs_none(vrlab, tmp_path, source, words):
    (tmp_path / "hook.py").write_text(source)
    path = write_protocol(tmp_path, PROTOCOL)
    assert list(load_protocol(path).companions) == ["hook.py"]
    outcome = vrlab("check", path)
    assert outcome.code == 2
    assert "hook.py" in outcome.err
    assert words in outcome.err
