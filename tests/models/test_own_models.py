import numpy as np
import pytest

from tests.support.reference_models import crowd_scenario, three_rows
from vrlab.core.errors import InputError
from vrlab.models.catalogue import get_model
from vrlab.models.live import LiveWalker
from vrlab.models.simulation import simulate

VISUAL = """
from math import cos, sin

PARAMETERS = {"c1": (14.38, 1, 50), "c2": 59.71, "spare": False}

def mean(others, term):
    terms = [o.visibility * term(o, o.eccentricity) for o in others if o.visibility >= 0.15]
    return sum(terms) / max(len(terms), 1)

def turn_acceleration(me, others, p):
    return mean(others, lambda o, e: p.c1*cos(e)*o.angular_velocity - p.c2*sin(e)*o.expansion)

def acceleration(me, others, p):
    return mean(others, lambda o, e: -0.18*sin(e)*o.angular_velocity - 0.72*cos(e)*o.expansion)
"""
LAW = "def acceleration(me, others, p):\n    "


@pytest.fixture
def own(tmp_path):
    def write(text, *, name="mine.py", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return get_model(name, folder=tmp_path)

    return write


def test_the_visual_model_in_plain_python_equals_the_built_in_one(own):
    model = own(VISUAL, encoding="utf-16").with_values({"c1": 10})
    scenario = three_rows(2)
    expected = simulate(get_model("visual:c1=10"), scenario)
    assert simulate(model, scenario).xy == pytest.approx(expected.xy, abs=1e-6)
    assert [p.role for p in model.parameters] == ["free", "fixed", "option"]


def test_a_following_law_gets_its_leader_live_too(own):
    model = own(LAW + "return 2 * (me.leader.speed - me.speed)\nUSES_DEPTH = True")
    assert (model.follows_leader, model.uses_depth, model.steers_heading) == (True, True, False)
    walker = LiveWalker(model, crowd_scenario([], []).start, width=[0.4, 0.4], leader=1)
    state = walker.step(1, [(0, 1), (0, -3)], [(0, 9), (0, 1.5)])
    assert state.speed == pytest.approx(1.5 - 0.5 * np.exp(-2), abs=1e-5)


def test_a_first_order_heading_law(own):
    model = own("def turn_rate(me, others, p):\n    return others[0].heading - me.heading")
    scenario = crowd_scenario([9, 2], [5, -20], turn=np.array([-5, 10]))
    assert np.degrees(simulate(model, scenario).heading[-1]) == pytest.approx(10, abs=0.02)


@pytest.mark.parametrize("name", ["visual.py", "human.py", "floor.py", "ceiling.py"])
def test_it_cannot_pass_for_a_built_in_model_a_person_or_a_bound(own, name):
    assert own(LAW + "return 0", name=name).name == name


@pytest.mark.parametrize("result", ["float('nan')", "me.speed ** 500 + 1"])
def test_runaway_numbers_are_divergence_not_an_error(own, result):
    assert simulate(own(LAW + f"return {result}"), three_rows(0)).diverged


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def acceleration(me, others, p)\n    return 0", "line 1: SyntaxError"),
        ("\nimport no_such_package", "line 2: ModuleNotFoundError"),
        ("raise SystemExit(3)", "line 1: SystemExit"),
        ("x = 1", "defines no law"),
        ("def acceleration(me):\n    return 0", r"line 1: .*\(me, others, p\)"),
        (LAW + "return 0\ndef turn_aceleration(me, o, p): ...", 'line 3: .*"turn_acceleration"'),
        ("VERSION = 2\n" + LAW + "return 0", "Update vrlab"),
        ("PARAMETERS = {'k': (1, 5)}\n" + LAW + "return 0", "line 1: the parameter k"),
        ("PARAMETERS = {'k': (9, 0, 5)}\n" + LAW + "return 0", "not between 0 and 5"),
        ("PARAMETERS = {'lambda': 1}\n" + LAW + "return 0", "cannot be a parameter's name"),
        (LAW + "return others[0].distanse", 'line 2: .*Did you mean "distance"'),
        (LAW + "return p.k", 'line 2: .*no "k"'),
        (LAW + "return 1 / (me.time < 3)", "line 2: ZeroDivisionError"),
        (LAW + "pass", "gave None, not a number"),
    ],
)
def test_a_broken_model_names_its_file_and_line(own, text, message):
    with pytest.raises(InputError, match=message) as failure:
        simulate(own(text), three_rows(0))
    assert "mine.py" in str(failure.value)


def test_the_starter_follows_a_crowd_and_the_trial_finds_a_law_that_fails_alone(vrlab, tmp_path):
    file = tmp_path / "my model.py"
    assert vrlab("models", "--new", file).code == 0
    assert "9.9° and 1.20 m/s" in " ".join(vrlab("models", file).out.split())
    file.write_text(LAW + "return others[0].speed - me.speed", encoding="utf-8")
    outcome = vrlab("models", file)
    assert (outcome.code, "line 2: IndexError" in outcome.err) == (2, True)
