import re
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import vrlab
from vrlab.core.errors import InputError
from vrlab.study.statistics.summary import crossed_design
from vrlab.tracks.folders import find_trajectory_files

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


def single_file(folder):
    """Four people in a line, each taking up the speed of the one ahead a second later."""
    time = np.arange(0, 34, 0.1)
    walkers = [
        pd.DataFrame(
            {"id": n, "time": time, "x": 0.0, "y": time - 1.5 * n + 0.3 * np.sin(time - n)}
        )
        for n in range(4)
    ]
    folder.mkdir()
    pd.concat(walkers).to_csv(folder / "line.csv", index=False)
    return folder


def test_a_real_recording_is_not_described_as_an_experiment(tmp_path):
    data = single_file(tmp_path / "data")
    analysis = vrlab.analyze(data, models="speed-matching,constant-velocity", examples=1)
    report = vrlab.write_report(analysis, data / "results")
    figures = "".join(svg.read_text(encoding="utf-8") for svg in data.rglob("*.svg"))
    assert "leader" in figures
    for word in ("perturb", "control trial", "mirror", "Heading RMSE", "participant "):
        assert word not in words(report) + figures
    assert find_trajectory_files([data]) == [data / "line.csv"]
    with pytest.raises(InputError, match="results, not recordings"):
        find_trajectory_files([report.parent])


def test_an_earlier_analysis_leaves_no_tests_behind(one_participant, tmp_path):
    (tmp_path / "anova.csv").write_text("F\n12.3\n", encoding="utf-8")
    analysis = vrlab.analyze(one_participant.parents[1] / "logs", models="visual", examples=0)
    vrlab.write_report(analysis, tmp_path)
    assert not (tmp_path / "anova.csv").exists()


def test_an_earlier_crowds_tables_go_but_a_users_own_file_stays(one_participant, tmp_path):
    logs, segments = one_participant.parents[1] / "logs", tmp_path / "segments.csv"
    brief = {"models": "constant-velocity", "examples": 0}
    vrlab.write_report(vrlab.analyze(next(logs.rglob("head.csv")), **brief), tmp_path)
    assert segments.exists()
    sessions = vrlab.analyze(logs, **brief)
    vrlab.write_report(sessions, tmp_path)
    assert not segments.exists()
    segments.write_text("mine\n", encoding="utf-8")
    vrlab.write_report(sessions, tmp_path)
    assert segments.exists()


def test_a_simulated_head_file_is_not_taken_for_a_person(one_participant):
    head = next(one_participant.parents[1].rglob("head.csv"))
    assert vrlab.analyze(head, models="constant-velocity", examples=0).source == "simulated"


def test_a_delay_is_shown_with_how_weak_its_peaks_are(one_participant, tmp_path):
    analysis = vrlab.analyze(one_participant.parents[1] / "logs", models="metric", examples=0)
    peaks = {"delay": [0.4, 0.5, -1.8], "delay_r": [0.9, 0.8, 0.1]}
    coupling = pd.DataFrame({"source": "simulated", "is_control": False, **peaks})
    page = vrlab.write_report(replace(analysis, coupling=coupling), tmp_path)
    table = page.read_text(encoding="utf-8").partition("Weak peaks")[2].partition("</table>")[0]
    assert re.sub(r"<[^>]+>", " ", table).split()[-2:] == ["0.8", "1"]
