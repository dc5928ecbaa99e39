"""A whole study, from disk to report, beside `pandas.read_csv` over its head files.

12 simulated participants walk rio2018-exp2 (160 trials, 30 avatars) and are compared with its
four models; then 120 do. Two participants are simulated, and the rest are links to their files.
Each size runs in a process of its own, so that its peak memory is its own.

    python benchmarks/study.py [PARTICIPANTS]
"""

import json
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import vrlab
from vrlab.report.analysis import write_analysis_report

PROTOCOL = "rio2018-exp2"


def copy_participants(originals: list[Path], folder: Path, count: int) -> None:
    for number in range(count):
        copy = folder / f"P{number:03}"
        shutil.copytree(originals[number % len(originals)], copy, copy_function=os.link)
        facts = json.loads((copy / "session.json").read_text(encoding="utf-8"))
        (copy / "session.json").unlink()
        text = json.dumps(facts | {"participant": copy.name})
        (copy / "session.json").write_text(text, encoding="utf-8")


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def measure(logs: Path, rounds: int) -> dict[str, tuple[float, float]]:
    """Median wall and CPU seconds of each stage, once the libraries and kernels are loaded."""
    vrlab.analyze(logs / "P000")
    taken = [one_round(logs) for _ in range(rounds)]
    medians = {name: tuple(np.median([one[name] for one in taken], axis=0)) for name in taken[0]}
    return medians | {"peak": peak_megabytes()}


def one_round(logs: Path) -> dict[str, tuple[float, float]]:
    seconds = {}

    def timed(name: str, job: Callable[[], object]) -> object:
        wall, cpu = time.perf_counter(), time.process_time()
        result = job()
        seconds[name] = time.perf_counter() - wall, time.process_time() - cpu
        return result

    def read_heads() -> None:
        for path in logs.glob("*/*/head.csv"):
            pd.read_csv(path)

    timed("read_csv", read_heads)
    out = logs.with_name(f"{logs.name}-results")
    analysis = timed("analysis", lambda: vrlab.analyze(logs))
    timed("tables", lambda: analysis.write_tables(out))
    timed("statistics", lambda: vrlab.statistics(analysis))
    timed("report", lambda: write_analysis_report(analysis, out))
    # The report runs the statistics again; what is left of it is the figures.
    seconds["figures"] = tuple(
        whole - part
        for whole, part in zip(seconds.pop("report"), seconds["statistics"], strict=True)
    )
    return seconds


def total(seconds: dict, clock: int, *, figures: bool) -> float:
    stages = ("analysis", "tables", "statistics", *(("figures",) if figures else ()))
    return sum(seconds[stage][clock] for stage in stages)


def main() -> None:
    found, fewer = {}, int(sys.argv[1]) if len(sys.argv) > 1 else 12
    with tempfile.TemporaryDirectory() as scratch:
        originals = vrlab.simulate(
            PROTOCOL, out=Path(scratch) / "walked", participants=min(fewer, 2)
        )
        for count, rounds in ((fewer, 5), (10 * fewer, 1)):
            logs = Path(scratch) / f"study-{count}"
            copy_participants(originals, logs, count)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                found[count] = process.submit(measure, logs, rounds).result()
            print(f"{count} participants, peak memory {found[count].pop('peak'):.0f} MB")
            for stage, (wall, cpu) in found[count].items():
                print(f"  {stage:<11}{wall:7.1f} s  ({cpu:.1f} s of CPU)", flush=True)
    small, large = found[fewer], found[10 * fewer]
    for clock, name in enumerate(("wall", "CPU")):
        against_reading = total(small, clock, figures=False) / small["read_csv"][clock]
        growth = total(large, clock, figures=True) / total(small, clock, figures=True)
        print(
            f"{name}: {fewer} participants take {total(small, clock, figures=True):.1f} s; "
            f"without figures, {against_reading:.1f} times read_csv. Ten times as many take "
            f"{growth:.1f} times as long."
        )


if __name__ == "__main__":
    main()
