"""A 9 s trial with 12 neighbours and `visual`, beside SciPy's RK45 on a NumPy right-hand side.

SciPy is timed at its default tolerance, where it is fastest; errors are taken against it at a
tight one.
"""

import sys
import time
from pathlib import Path

import numpy as np
from timing import least_seconds

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.support.reference_models import solve, three_rows
from vrlab.core.parallel import available_cores
from vrlab.models.catalogue import get_model
from vrlab.models.simulation import pack_scenarios, simulate, simulate_packed


def main() -> None:
    trials = [three_rows(i, near=(2, 4, 6)[i % 3], row=i // 3 % 3) for i in range(18)]
    model, pack = get_model("visual"), pack_scenarios(trials * 200)
    scipy, ours = least_seconds(
        lambda: [solve("visual", trial) for trial in trials],
        lambda: [simulate(model, trial) for trial in trials * 10],
        rounds=5,
    )
    scipy, ours = scipy / len(trials), ours / len(trials) / 10
    started = time.perf_counter()
    simulate_packed(model, pack)
    packed = (time.perf_counter() - started) / len(pack)
    print(f"solve_ivp: {scipy * 1e3:.1f} ms a trial")
    print(f"vrlab, one at a time on one core: {ours * 1e3:.3f} ms, {scipy / ours:.0f} x as fast")
    print(
        f"vrlab, many at once on {available_cores()} cores: {packed * 1e3:.3f} ms of wall time, "
        f"{scipy / packed:.0f} x as fast"
    )

    errors = []
    for trial in trials:
        tight = solve("visual", trial, rtol=1e-8, atol=1e-9, max_step=0.02)[2]
        found = (simulate(model, trial).heading, solve("visual", trial)[2])
        errors.append(np.degrees(np.abs(found - tight)).max(axis=1))
    print(
        "Largest heading error at any time: vrlab {:.4f}°, solve_ivp by default {:.4f}°".format(
            *np.max(errors, axis=0)
        )
    )


if __name__ == "__main__":
    main()
