import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

from vrlab.devices.xr import clock, sampler
from vrlab.devices.xr.clock import Clock
from vrlab.devices.xr.sampler import HISTORY, Sampler
from vrlab.devices.xr.tracker import NEVER_SEEN


def sample_for(seconds, monkeypatch, *, rate, oversleep=lambda now: 0, answer=lambda now: 0):
    """On a made-up clock. Returns the times of the samples and when each was taken."""
    now, taken, done = [0.0], [], threading.Event()

    def sleep(length):
        now[0] += length + oversleep(now[0]) + 1e-9

    def locate(when):
        now[0] += answer(now[0])
        return NEVER_SEEN._replace(time=when)

    def keep(sample):
        if sample.time < seconds:
            taken.append((sample.time, now[0]))
        else:
            done.set()

    monkeypatch.setattr(sampler, "time", SimpleNamespace(sleep=sleep))
    running = Sampler(rate=rate, now=lambda: now[0], locate=locate, on_sample=keep)
    assert done.wait(60)
    assert running.stop()
    return np.array(taken).T


@pytest.mark.parametrize("rate", [60, 90, 240])
def test_a_coarse_timer_costs_no_sample_and_never_asks_for_the_future(monkeypatch, rate):
    times, asked = sample_for(5, monkeypatch, rate=rate, oversleep=lambda now: 0.0156)
    assert times == pytest.approx(np.arange(1, 5 * rate) / rate)
    assert (asked >= times).all()


@pytest.mark.parametrize("stall", ["oversleep", "answer"])
def test_a_stall_longer_than_the_runtime_remembers_is_left_as_a_gap(monkeypatch, stall):
    times, asked = sample_for(
        2, monkeypatch, rate=90, **{stall: lambda now: 0.3 * (1 < now < 1.02)}
    )
    assert (asked - times).max() <= HISTORY + 1e-6
    assert np.diff(times).max() == pytest.approx(0.3 - HISTORY, abs=0.03)


def test_a_failure_to_record_reaches_the_frame_loop():
    usual, failed = sys.getswitchinterval(), threading.Event()

    def refuse(_):
        failed.set()
        raise OSError("disk")

    running = Sampler(rate=90, now=time.perf_counter, locate=float, on_sample=refuse)
    assert failed.wait(60)
    running.stop()
    with pytest.raises(OSError, match="disk"):
        running.raise_failure()
    assert sys.getswitchinterval() == usual


@pytest.fixture
def counter(monkeypatch):
    nanoseconds = [5_000_000_000]
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter_ns=lambda: nanoseconds[0]))
    return nanoseconds


def test_the_clock_trusts_the_reading_that_was_not_interrupted(counter):
    delays = iter([9e6, 4e6, 0, 7e6, 3e6, 8e6, 5e6])

    def ask():
        theirs = counter[0] + 777_000_000_000
        counter[0] += int(next(delays))
        return theirs

    timer = Clock(ask)
    assert timer.to_runtime(2.0) == 784_000_000_000
    assert timer.to_seconds(784_000_000_000) == 2.0


def test_without_conversion_the_present_is_estimated_from_frames(counter):
    timer, period = Clock(None), 10_000_000
    assert timer.to_runtime(0.0) is None
    for lead in (5, 2, 3):
        counter[0] += period
        timer.note_frame(counter[0] + 777_000_000_000 + lead * period, period)
    assert timer.to_runtime(timer.now()) == counter[0] + 777_000_000_000
