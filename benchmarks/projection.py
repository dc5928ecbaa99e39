"""One step of 100 `projection` agents beside a NumPy retina, and the retina's convergence."""

import os
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads would count as the retina's CPU time

import numpy as np
from timing import least_seconds

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.support.reference_models import projection_by_retina
from vrlab.models.catalogue import get_model
from vrlab.models.live import LiveGroup

AGENTS, RAYS, STEPS, TINY = 100, 1025, 50, 1e-7


def main() -> None:
    rng, model = np.random.default_rng(1), get_model("projection")
    xy, heading = rng.uniform(0, 40, (AGENTS, 2)), rng.uniform(-np.pi, np.pi, AGENTS)

    def stepped(dt: float, steps: int) -> LiveGroup:
        group = LiveGroup(
            model, xy=xy, heading=heading, speed=1, width=1, field_of_view=2 * np.pi, method="euler"
        )
        group.step(dt, steps=steps)
        return group

    def by_retina(rays: int) -> np.ndarray:
        return np.array(projection_by_retina(xy, heading, 1.0, model.values, rays=rays))

    retina, ours = least_seconds(lambda: by_retina(RAYS), lambda: stepped(0.1, STEPS), rounds=25)
    ours /= STEPS
    print(f"NumPy retina of {RAYS} rays: {retina * 1e3:.1f} ms a step")
    print(f"vrlab: {ours * 1e3:.2f} ms a step, {retina / ours:.0f} x as fast")

    group = stepped(TINY, 1)
    exact = np.array([group.heading - heading, group.speed - 1]) / TINY
    print("Mean difference in turn rate and acceleration, as a share of their mean size:")
    for rays in (257, 1025, 4097, 16385):
        print(
            f"{rays:>7} rays  {np.abs(by_retina(rays) - exact).mean() / np.abs(exact).mean():.4f}"
        )


if __name__ == "__main__":
    main()
