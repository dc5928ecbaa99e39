import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from vrlab.study import measures
from vrlab.study.summaries import mean_intervals

STEP = 1 / 30
TIME = np.arange(300) * STEP


def pulse(at):
    return np.exp(-(((TIME - at) / 0.4) ** 2))


@given(seed=st.integers(0, 1000))
def test_correlation_is_pearsons_over_the_shared_samples(seed):
    random = np.random.default_rng(seed)
    first, second = random.normal(size=(2, 40))
    first[random.integers(40, size=5)] = np.nan
    second[:3] = np.nan
    both = np.isfinite(first + second)
    expected = stats.pearsonr(first[both], second[both]).statistic
    assert measures.correlate(first, second) == pytest.approx(expected)


def test_a_constant_series_has_no_correlation_and_no_delay():
    steady = np.full((1, len(TIME)), 1.1)
    assert np.isnan(measures.correlate(steady, pulse(3)))
    assert np.isnan(measures.peak_delay(leader=steady, follower=pulse(3)[None], step=STEP)).all()


@given(delay=st.floats(-1.9, 1.9))
def test_a_known_delay_is_found_between_samples(delay):
    follower = 0.5 * pulse(5 + delay)
    follower[:20] = np.nan
    found, r = measures.peak_delay(leader=pulse(5)[None], follower=follower[None], step=STEP)
    assert found[0] == pytest.approx(delay, abs=0.003)
    assert r[0] > 0.99


def test_delays_are_sought_within_two_seconds():
    found, _ = measures.peak_delay(leader=pulse(3)[None], follower=pulse(5.5)[None], step=STEP)
    assert found[0] == pytest.approx(2.0)


def test_smoothing_is_a_zero_phase_butterworth_filter():
    speed = 1 + 0.3 * (TIME > 4) + 0.1 * pulse(7)
    expected = signal.sosfiltfilt(signal.butter(4, 0.6, fs=30, output="sos"), speed)
    speed[:30] = np.nan
    found = measures.smoothed(speed, cutoff=0.6, step=STEP)
    assert np.isnan(found[:30]).all()
    np.testing.assert_allclose(found[30:-30], expected[30:-30], atol=1e-3)


def test_intervals_are_students_and_need_two_values():
    values = [3.0, 4.5, 2.0, 6.0]
    table = pd.DataFrame({"group": ["a"] * 4 + ["b"], "value": [*values, 1.0]})
    found = mean_intervals(table, ["group"], ["value"])
    expected = stats.t.interval(0.95, 3, np.mean(values), stats.sem(values))
    assert found.loc["a", ["value_low", "value_high"]].tolist() == pytest.approx(expected)
    assert found.loc["b", "value"] == 1.0
    assert np.isnan(found.loc["b", "value_low"])
