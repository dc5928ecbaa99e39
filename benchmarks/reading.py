"""Reading a Jülich file and computing speeds: beside PedPy, and with ten times the rows.

    python benchmarks/reading.py

The real files are used if VRLAB_REFERENCE_DATA (default ../shared/data) has them.
"""

import gc
import os
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pedpy

from vrlab.tracks.kinematics import compute_motions
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.reading import read_tracks

ROUNDS = 15
RATE = 25


def with_vrlab(path: Path, rate: float | None = None, unit: str | None = None) -> object:
    return compute_motions(read_tracks(path, options=ReadOptions(rate=rate, unit=unit)))


def with_pedpy(path: Path, rate: float | None = None, unit: str | None = None) -> object:
    units = {"m": pedpy.TrajectoryUnit.METER, "cm": pedpy.TrajectoryUnit.CENTIMETER, None: None}
    data = pedpy.load_trajectory(
        trajectory_file=path, default_frame_rate=rate, default_unit=units[unit]
    )
    return pedpy.compute_individual_speed(traj_data=data, frame_step=5)


def best_times(*jobs: Callable[[], object]) -> list[float]:
    """Each job's least CPU time. They take turns, so that a busy spell costs all alike."""
    times = np.empty((ROUNDS, len(jobs)))
    for row in times:
        for place, job in enumerate(jobs):
            gc.collect()
            start = time.process_time()
            job()
            row[place] = time.process_time() - start
    return times.min(axis=0).tolist()


def peak_memory(job: Callable[[], object]) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def write_simulated(path: Path, *, people: int, frames: int, entering_every: int) -> Path:
    rng = np.random.default_rng(0)
    walker = np.repeat(np.arange(people), frames)
    step = np.tile(np.arange(frames), people)
    x = rng.uniform(0, 5, people)[walker] + 0.03 * np.sin(step / 4)
    y = rng.uniform(1, 1.5, people)[walker] * step / RATE
    rows = np.column_stack((walker + 1, walker * entering_every + step, x, y, np.full(len(x), 1.7)))
    header = f"framerate: {RATE} fps\nid frame x/m y/m z/m"
    np.savetxt(path, rows, fmt="%d %d %.5f %.5f %.2f", header=header)
    return path


def compare(path: Path, rate: float | None = None, unit: str | None = None) -> None:
    ours, theirs = best_times(*(partial(f, path, rate, unit) for f in (with_vrlab, with_pedpy)))
    print(f"  {path.name:28} {theirs * 1e3:7.1f} ms / {ours * 1e3:5.1f} ms = {theirs / ours:.1f}")


def show_growth(title: str, small: Path, large: Path) -> None:
    jobs = [partial(with_vrlab, path) for path in (small, large)]
    short, long = best_times(*jobs)
    little, much = map(peak_memory, jobs)
    print(
        f"  {title:50} time x{long / short:.1f} ({long * 1e3:.0f} ms), "
        f"memory x{much / little:.1f} ({much / 1e6:.0f} MB)"
    )


def main() -> None:
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    real = Path(os.environ.get("VRLAB_REFERENCE_DATA", default)) / "juelich"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        staying = [
            write_simulated(
                folder / f"simulated-{n}-s.txt", people=20, frames=n * RATE, entering_every=0
            )
            for n in (200, 2000)
        ]
        passing = [
            write_simulated(
                folder / f"simulated-{n}-people.txt", people=n, frames=50, entering_every=10
            )
            for n in (2000, 20000)
        ]
        print("PedPy's time over vrlab's, to read a file and compute speeds (aim: at least 4)")
        for path in sorted(real.glob("*.txt")):
            headerless = path.name.startswith("uo-")
            compare(path, *((16, "cm") if headerless else (None, "m")))
        compare(staying[0])
        compare(passing[0])
        print("From 100,000 rows to 1,000,000 (aim: at most 12 times)")
        show_growth("20 people, ten times as long", *staying)
        show_growth("2,000 to 20,000 people, each there for 2 s", *passing)


if __name__ == "__main__":
    main()
