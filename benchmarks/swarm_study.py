"""The convergence study from command to report, with two workers and with one.

    python benchmarks/swarm_study.py [RUNS]

RUNS is the number in each of the 720 conditions: 20 by default, the whole study, which takes
some minutes. Fewer are quicker, but then starting up and drawing weigh on the ratio.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from vrlab.swarm.sweep import bundled_configs


def wall_seconds(config: Path, out: Path, workers: int) -> float:
    command = [sys.executable, "-m", "vrlab", "swarm", config, "--out", out]
    started = time.perf_counter()
    subprocess.run([*command, "--workers", str(workers)], check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    text = bundled_configs()["dachner2021-convergence"].read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study, short = folder / "study.yaml", folder / "short.yaml"
        study.write_text(text.replace("runs: 20", f"runs: {runs}"), encoding="utf-8")
        short.write_text(text.replace("duration: 30", "duration: 0.05"), encoding="utf-8")
        wall_seconds(short, folder / "compiled", 1)
        two = wall_seconds(study, folder / "two", 2)
        print(f"{720 * runs:,} runs with two workers: {two:.0f} s", flush=True)
        one = wall_seconds(study, folder / "one", 1)
        print(f"With one: {one:.0f} s; two are {one / two:.2f} x as fast")
        tables = {(folder / each / "runs.csv").read_bytes() for each in ("one", "two")}
        print("runs.csv is", "identical" if len(tables) == 1 else "DIFFERENT")


if __name__ == "__main__":
    main()
