"""What a stimulus costs: a frame as the crowd grows, a responsive frame, and building a trial.

The baseline steps each body in Python, as an experiment script would.
"""

import math
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import all_trials
from vrlab.protocol.protocol import Protocol
from vrlab.stimulus.building import build_stimulus

RATE = 90
TIMES = np.arange(3, 12, 1 / RATE).tolist()
HEADS = [np.array((0.02 * math.sin(6 * t), t - 1.5, 1.65)) for t in TIMES]
ROUNDS = 9

Player = Callable[[float, np.ndarray], object]


def crowd(folder: Path, count: int, model: str = "") -> Protocol:
    path = folder / "crowd.yaml"
    steered = f", model: {model}" if model else ""
    path.write_text(
        "repetitions: 20\n"
        "crowd:\n"
        "  jitter: {x: 0.1, y: 0.1}\n"
        "  groups:\n"
        "    leaders: {count: 3, arc: {radius: 40}}\n"
        f"    rest: {{count: {count}, grid: {{columns: 10, spacing: 1.2, ahead: 1}}{steered}}}\n"
        "perturbations: [{at: 5, count: 3, heading: 10}]\n",
        encoding="utf-8",
    )
    return load_protocol(path)


def body_by_body(count: int) -> Player:
    bodies = [[0.0, 0.0, 0.0] for _ in range(count)]

    def play(now: float, head: np.ndarray) -> object:
        for body in bodies:
            speed = (1 + math.erf((now - 1.5) / 0.5 / math.sqrt(2))) / 2
            heading = math.radians(10) * (1 + math.erf((now - 5.25) / 0.083 / math.sqrt(2))) / 2
            body[0] += speed * math.sin(heading) / RATE
            body[1] += speed * math.cos(heading) / RATE
            body[2] += speed**0.58 / 1.2 / RATE
        return np.array(bodies)

    return play


def frame_seconds(play: Player) -> float:
    play(TIMES[0], HEADS[0])
    started = time.process_time()
    for now, head in zip(TIMES, HEADS, strict=True):
        play(now, head)
    return (time.process_time() - started) / len(TIMES)


def build_seconds(protocol: Protocol, layout_seed: int) -> float:
    trials = all_trials(protocol, layout_seed=layout_seed)[:20]
    started = time.process_time()
    for trial in trials:
        build_stimulus(trial)
    return (time.process_time() - started) / len(trials)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (all_trials(crowd(Path(folder), count))[0] for count in (27, 297))
        live = all_trials(crowd(Path(folder), 30, "visual"))[0]
    published = load_protocol("rio2018-exp2")
    measures: dict[str, Callable[[int], float]] = {
        "frame, 30 bodies": lambda _: frame_seconds(build_stimulus(small).frame),
        "frame, 300 bodies": lambda _: frame_seconds(build_stimulus(large).frame),
        "frame, 30 bodies stepped one by one": lambda _: frame_seconds(body_by_body(30)),
        "frame, 300 bodies stepped one by one": lambda _: frame_seconds(body_by_body(300)),
        "frame, 30 responsive bodies": lambda _: frame_seconds(build_stimulus(live).frame),
        "building a trial of rio2018-exp2": lambda turn: build_seconds(published, turn),
    }
    rounds = [[measure(turn) for measure in measures.values()] for turn in range(ROUNDS)]
    medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
    for name, seconds in zip(measures, medians, strict=True):
        print(f"{name:<40}{seconds * 1e6:>9.1f} µs{seconds / medians[0]:>9.1f} x the first")


if __name__ == "__main__":
    main()
