import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support.virtual_headset import outcomes, rectangle, write_lab, write_protocol
from vrlab.avatars.stride import stride_rate
from vrlab.core.errors import InputError
from vrlab.devices.simulated.traits import Population, WalkerTraits, seeded
from vrlab.devices.simulated.walking import walk_trial
from vrlab.models.catalogue import get_model
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import all_trials
from vrlab.recording.reading import read_session
from vrlab.stimulus.building import build_stimulus
from vrlab.workflows.run import run_simulated

LEADER = """
practice: 0
crowd:
  speed: 1.0
  start: {shape: linear, over: 0.5}
  groups:
    leader: {arc: {radius: 2}}
perturbations:
  - {at: 3, speed: 0.3, ramp: step}
procedure: {duration: 8}
"""


def simulate(protocol, out, **options):
    summary = run_simulated(protocol, out=out, **{"participant": "P1"} | options)
    return read_session(summary.folder)


@pytest.mark.parametrize(
    "hook", ["", "def react(trial, frame):\n    pass\n"], ids=["script", "live"]
)
def test_a_speed_matcher_follows_the_closed_form(hook, tmp_path):
    (tmp_path / "hook.py").write_text(hook)
    protocol = write_protocol(tmp_path, LEADER, more="hook: hook.py" if hook else "")
    record = simulate(
        protocol, tmp_path, model="speed-matching", parameters={"c": 1.2}, traits=WalkerTraits()
    )
    track = record.attempts[0].track()
    time, after = track.time[track.time > 1], np.maximum(track.time[track.time > 1] - 3, 0)
    expected = time - 0.25 + 0.3 * (after - (1 - np.exp(-1.2 * after)) / 1.2)
    np.testing.assert_allclose(track.xy[track.time > 1, 1], expected, atol=0.012 if hook else 0.003)
    assert (record.source, record.walker["parameters"]) == ("simulated", {"c": 1.2})


def test_sway_bob_and_noise_have_their_stated_size(tmp_path):
    protocol = write_protocol(tmp_path, LEADER, procedure="{duration: 41}")
    stimulus = build_stimulus(all_trials(protocol)[0])

    def walked(**traits):
        track = walk_trial(
            stimulus,
            model=get_model("constant-velocity"),
            traits=WalkerTraits(**traits),
            settings=protocol.analysis,
            random=seeded(1),
        )
        return track.xy[track.time > 1, 0], track.z[track.time > 1]

    strides = stride_rate(speed=1.0, leg_length=0.55 * 1.65)
    for series, size, cycles in zip(walked(sway=0.03, bob=0.02), (0.03, 0.02), (1, 2), strict=True):
        assert series.std() * math.sqrt(2) == pytest.approx(size, rel=0.02)
        peak = np.abs(np.fft.rfft(series - series.mean())).argmax() / 40
        assert peak == pytest.approx(cycles * strides, abs=0.03)
    assert walked(tracker_noise=0.001)[0].std() == pytest.approx(0.001, rel=0.05)


def test_individuals_differ_as_the_population_says():
    gains = [Population(gain_sd=0.2).draw(number).heading_gain for number in range(400)]
    assert np.log(gains).std() == pytest.approx(0.2 * 0.96, rel=0.1)  # draws stop at 2 SD
    model = get_model("speed-matching")
    assert WalkerTraits(speed_gain=2).personal(model).values == {"c": 2 * model.values["c"]}
    assert replace(Population.ideal().draw("x"), eye_height=1.65) == WalkerTraits()


def test_the_same_participant_walks_the_same_with_or_without_a_resume(tmp_path):
    protocol = write_protocol(tmp_path)
    whole = simulate(protocol, tmp_path / "a")
    again = simulate(protocol, tmp_path / "b")
    simulate(protocol, tmp_path / "c", trials=1)
    resumed = simulate(protocol, tmp_path / "c")
    other = simulate(protocol, tmp_path / "a", participant="P2")
    for one, same, later, different in zip(
        whole.attempts, again.attempts, resumed.attempts, other.attempts, strict=True
    ):
        assert (one.folder / "head.csv").read_bytes() == (same.folder / "head.csv").read_bytes()
        np.testing.assert_allclose(one.track().xy, later.track().xy, atol=2e-5)
        assert np.abs(one.track().xy - different.track().xy).max() > 0.01
        assert (one.quality.dropped_frames, one.quality.gaps, one.quality.onset_delay) == (0, 0, 0)


def test_it_turns_with_the_crowd_in_a_room_with_a_pillar(tmp_path):
    lab = write_lab(tmp_path, rectangle(0, 0, 16, 16), obstacles=(rectangle(7, 7, 9, 9),))
    record = simulate(load_protocol("dachner2022-exp1"), tmp_path, lab=lab, trials=8)
    assert {status for _, status in outcomes(record)} == {"finished"}
    for attempt in record.attempts:
        dx, dy = attempt.track().xy[-1] - attempt.track().xy[-220]
        assert 1 < math.degrees(math.atan2(dx, dy)) * attempt.facts.heading_sign < 16


def test_a_responsive_crowd_is_recorded_as_it_was_shown(tmp_path):
    record = simulate(load_protocol("responsive-crowd"), tmp_path, trials=6)
    for attempt in record.attempts:
        shown, grid = attempt.shown(), attempt.stimulus()
        rows = np.searchsorted(grid.time, shown.time - 1e-6)
        np.testing.assert_allclose(shown.position, grid.position[rows], atol=1e-4)
    assert "responsive" in [attempt.facts.factors["neighbours"] for attempt in record.attempts]


def test_a_model_that_always_leaves_the_room_has_its_trial_skipped(tmp_path):
    protocol = write_protocol(tmp_path, LEADER)
    lab = write_lab(tmp_path, rectangle(0, 0, 9, 11))
    record = simulate(protocol, tmp_path, lab=lab, model="speed-damping", parameters={"d": -1.5})
    assert outcomes(record) == [(1, "spoilt")] * 3 + [(1, "skipped")]
    assert "margin" in record.attempts[-1].reason


def test_a_diverging_model_is_reported(tmp_path):
    with pytest.raises(InputError, match="diverged in trial 1"):
        simulate(
            write_protocol(tmp_path, LEADER),
            tmp_path,
            model="speed-matching",
            parameters={"c": -40},
        )
