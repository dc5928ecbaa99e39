import re
from html import unescape
from xml.etree import ElementTree

import pandas as pd
import pytest

import vrlab
from vrlab.study.statistics.summary import crossed_design

PROTOCOL = """
version: 1
factors:
  turn: [-10, 10]
  look: ["<b>x</b>", "=plain"]
practice: 0
crowd:
  groups:
    row: {count: 3, arc: {radius: 2, span: 60}}
perturbations:
  - {at: 4, heading: $turn}
procedure: {duration: 8}
analysis: {mirror: [turn], models: [visual, metric]}
"""


@pytest.fixture(scope="module")
def one_participant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "study.yaml").write_text(PROTOCOL, encoding="utf-8")
    sessions = vrlab.simulate(folder / "study.yaml", out=folder / "logs")
    analysis = vrlab.analyze(
        sessions,
        settings={"heading_cutoff": 0.45, "last": 1.5},
        exclusions={"max_gap": 0.33},
        parameters={"metric.b": 1.25},
        examples=1,
    )
    return vrlab.write_report(analysis, folder / "out")


def words(report):
    body = report.read_text(encoding="utf-8").partition("<main>")[2]
    return unescape(re.sub(r"<[^>]+>", "", body))


def test_methods_give_the_settings_really_used(one_participant):
    text = words(one_participant)
    for setting in ("0.45 Hz for heading", "last 1.5 s", "0.33 s", "b = 1.25 in metric"):
        assert setting in text


def test_one_participant_gets_explanations_and_no_tests(one_participant):
    assert "at least 3 participants, and there is 1" in words(one_participant)
    assert "BF₁₀" not in words(one_participant)
    assert not (one_participant.parent / "anova.csv").exists()


def test_the_assumed_damping_and_the_simulation_are_declared(one_participant):
    assert "our assumption" in words(one_participant)
    assert words(one_participant).strip().startswith("These walkers are simulated.")


def test_levels_stay_text(one_participant):
    assert "<b>" not in one_participant.read_text(encoding="utf-8")
    means = ElementTree.parse(one_participant.parent / "figures" / "means-final_heading.svg")
    assert {"<b>x</b>", "Final heading (°)"} <= {element.text for element in means.iter()}


def test_every_link_leads_to_a_file(one_participant):
    links = re.findall(r'href="([^"#]+)"', one_participant.read_text(encoding="utf-8"))
    assert len(links) > 10
    assert [link for link in links if not (one_participant.parent / link).is_file()] == []


def test_controls_are_tested_only_when_they_are_part_of_the_crossing():
    rows = [("a", 1, "x", True), ("b", 1, "y", True), ("c", 2, "x", False), ("d", 2, "y", False)]
    crossed = pd.DataFrame(rows, columns=["condition", "size", "row", "is_control"])
    assert crossed_design(crossed, ["size", "row"]) == (list("abcd"), ["size", "row"])
    assert crossed_design(crossed[1:], ["size", "row"]) == (list("cd"), ["row"])
