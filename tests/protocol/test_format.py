"""The format is released: old files keep their meaning, and the schema and manual stay true."""

import json
import re
import runpy
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from ruamel.yaml import YAML

from tests.support.protocols import stimuli_of
from vrlab.protocol.json_schema import SCHEMA_NAME, format_schema
from vrlab.protocol.loading import bundled_protocols, load_protocol
from vrlab.protocol.ordering import order_trials
from vrlab.stimulus.building import build_stimulus

ROOT = Path(__file__).parents[2]
VERSION_1 = Path(__file__).parent / "version1"
PAGE = (ROOT / "docs" / "protocols.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```yaml\n(.*?)```", PAGE, re.S)


def summary(path):
    order = order_trials(load_protocol(path), participant="P03")
    stimulus = build_stimulus(order[-1])
    position = stimulus.motion(np.array([0.0, 9.0])).position
    return {
        "order": " ".join(trial.key for trial in order),
        "onsets": list(stimulus.facts.onsets),
        "position": position.round(4).ravel().tolist(),
    }


@pytest.mark.parametrize("path", sorted(VERSION_1.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_version_1_file_gives_the_trials_that_it_first_gave(path):
    first, now = json.loads(path.with_suffix(".json").read_text(encoding="utf-8")), summary(path)
    assert (now["order"], now["onsets"]) == (first["order"], first["onsets"])
    # A model's integrator and the filter may be refined; what is drawn and scripted may not move.
    tolerance = 0.01 if path.stem == "live" else 2e-4
    assert now["position"] == pytest.approx(first["position"], abs=tolerance)


def test_the_schema_and_the_tables_of_keys_are_current():
    cure = "run python tools/protocol_reference.py"
    assert (ROOT / "protocols" / SCHEMA_NAME).read_text(encoding="utf-8") == format_schema(), cure
    tool = runpy.run_path(str(ROOT / "tools" / "protocol_reference.py"))
    assert tool["with_current_tables"](PAGE) == PAGE, cure


@pytest.fixture(scope="module")
def editor():
    schema = json.loads(format_schema())
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    return lambda text: list(validator.iter_errors(YAML(typ="safe", pure=True).load(text)))


def test_an_editor_accepts_every_good_protocol(editor):
    files = [*bundled_protocols().values(), *VERSION_1.glob("*.yaml")]
    for text in [*(path.read_text(encoding="utf-8") for path in files), *EXAMPLES]:
        assert editor(text) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [("radius", "raduis"), ("speed: 1.0", "speed: 100"), ("$turn", "turn"), ("mirror", "miror")],
)
def test_an_editor_marks_a_slip(editor, old, new):
    assert editor(EXAMPLES[0].replace(old, new))


@pytest.mark.parametrize("text", [text for text in EXAMPLES if "recorded" not in text])
def test_the_manuals_examples_build(tmp_path, text):
    assert all(stimulus.scenery.bodies for stimulus in stimuli_of(tmp_path, text))


def test_the_page_of_bundled_protocols_has_their_trials_and_factors():
    page = (ROOT / "docs" / "bundled-protocols.md").read_text(encoding="utf-8")
    for name in bundled_protocols():
        protocol = load_protocol(name)
        factors = ", ".join(f"`{factor}`" for factor in protocol.factors)
        assert f"| `{name}` | {protocol.trial_count} | {factors} |" in page
        assert protocol.notes == ()
