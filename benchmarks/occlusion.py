"""How the cost of one observer's view grows from 100 to 1,000 agents, all of them in view.

The column is the worst case: nearly every body overlaps every other.
"""

import math
from functools import partial

import numpy as np
from timing import least_seconds

from vrlab.models.catalogue import get_model
from vrlab.models.live import LiveGroup

COUNTS = (100, 200, 500, 1000)
PAIRS_TIMED = 1_000_000


def crowd(count: int, shape: str) -> LiveGroup:
    rng = np.random.default_rng(count)
    size = (math.sqrt(count),) * 2 if shape == "square, 1 a m²" else (0.2, count)
    return LiveGroup(
        get_model("visual"),
        xy=rng.uniform(0, size, (count, 2)),
        heading=rng.uniform(-0.5, 0.5, count),
        speed=1,
        field_of_view=2 * math.pi,
        method="euler",
    )


def main() -> None:
    first = COUNTS[0]
    for shape in ("square, 1 a m²", "column"):
        steps = [PAIRS_TIMED // count**2 for count in COUNTS]
        groups = [crowd(count, shape) for count in COUNTS]
        jobs = [partial(g.step, 1e-4, steps=k) for g, k in zip(groups, steps, strict=True)]
        seconds = np.array(least_seconds(*jobs, rounds=9)) / steps / COUNTS
        assert not any(group.diverged for group in groups)
        print(f"{shape}\n  agents  µs an observer  growth  n log n      n²")
        for count, each in zip(COUNTS, seconds, strict=True):
            n_log_n = count * math.log(count) / (first * math.log(first))
            print(
                f"{count:>8}{each * 1e6:>16.1f}{each / seconds[0]:>8.1f}{n_log_n:>9.1f}"
                f"{(count / first) ** 2:>8.0f}"
            )


if __name__ == "__main__":
    main()
