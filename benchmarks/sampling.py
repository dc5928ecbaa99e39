"""Head sampling on Monado while rendering is slow: `python benchmarks/sampling.py`.

Thirty avatars are drawn in software, so frames take far longer than samples. The second case
also keeps the frame loop busy in pure Python, which competes for the interpreter's lock.
Needs `python tools/monado.py` first.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

RATE, SECONDS = 90.0, 15.0
CASES = {"software rendering": 0.0, "and 200 ms of Python a frame": 0.2}


def sample(busy: float) -> dict[str, float]:
    import numpy as np

    from vrlab.devices.xr.device import XrDevice
    from vrlab.workflows.doctor.trial import measure

    arrivals = {}

    class Burdened(XrDevice):
        def start(self, on_sample, room):
            def timed(head):
                arrivals[head.time] = self._clock.now()
                on_sample(head)

            super().start(timed, room)

        def present(self, view, status):
            until = time.perf_counter() + busy
            while time.perf_counter() < until:
                pass
            super().present(view, status)

    device = Burdened(None)
    measured = measure(device, None, seconds=SECONDS)
    device.close()
    stamps = np.array([head.time for head in measured.samples if head.tracked])
    arrived = np.array([arrivals[stamp] for stamp in stamps])
    return {
        "rate": (len(stamps) - 1) / (arrived[-1] - arrived[0]),
        "frames": 1 / np.diff(measured.frames).mean(),
        "median": 1000 * np.median(arrived - stamps),
        "worst": 1000 * np.max(arrived - stamps),
        "gap": 1000 * np.diff(stamps).max(),
    }


def on_monado(rig) -> list[dict[str, float]]:
    rig.start_monado(sharp=True)
    results = []
    for busy in CASES.values():
        done = rig.python(__file__, busy, XR_ENABLE_API_LAYERS="").finish()
        assert done["code"] == 0, done["output"]
        results.append(json.loads(done["output"].splitlines()[-1]))
    return results


def main() -> None:
    from tests.support.monado import run_scenario, why_unavailable

    if reason := why_unavailable():
        sys.exit(reason)
    with tempfile.TemporaryDirectory() as folder:
        results = run_scenario(on_monado, folder)
    for case, result in zip(CASES, results, strict=True):
        print(
            f"{case}: {result['frames']:.1f} frames and {result['rate']:.2f} samples a second, "
            f"{result['rate'] / RATE:.4f} of {RATE:g} Hz (target 0.99 to 1.01)\n"
            f"  asked for {result['median']:.1f} ms late (median), {result['worst']:.0f} ms at "
            f"worst; longest step between samples {result['gap']:.0f} ms"
        )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(sample(float(sys.argv[1]))))
    else:
        main()
