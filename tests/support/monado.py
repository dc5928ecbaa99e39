"""Running a scenario against the real Monado runtime, with no headset and no graphics card.

`run_scenario(function, folder)` calls `function(rig)` in a child that has mount, network and
process namespaces of its own. Monado's remote driver listens on every interface without
authentication, so the private network is not optional. Every process and mount ends with the
child, and nothing here deletes anything.
"""

import importlib
import json
import os
import shutil
import subprocess
import sys
import threading
import traceback
from pathlib import Path

from tools import monado

CHECKOUT = Path(__file__).resolve().parents[2]


def namespaces():
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    private = ["--mount", "--net", "--ipc", "--pid", "--fork", "--kill-child", "--mount-proc"]
    return ["unshare", *as_root, *private]


def why_unavailable():
    """Empty if scenarios can run here."""
    if sys.platform != "linux":
        return "Monado is run only on Linux"
    if monado.find() is None:
        return "Monado is not prepared; run: python tools/monado.py"
    for program in ("unshare", "xdotool"):
        if not shutil.which(program):
            return f"{program} is not installed"
    tried = subprocess.run([*namespaces(), "true"], capture_output=True, text=True, check=False)
    return f"private namespaces are not allowed: {tried.stderr}" if tried.returncode else ""


def run_scenario(function, folder, *arguments, timeout=400):
    """What the module-level `function(rig, *arguments)` returns, by way of JSON."""
    if reason := why_unavailable():
        from tests.support.needs import missing

        missing(reason)
    folder = Path(folder).resolve()
    module = sys.modules[function.__module__]
    name = module.__spec__.name if module.__spec__ else Path(module.__file__).stem
    order = json.dumps([name, function.__name__, str(folder), arguments])
    paths = [str(CHECKOUT), *(path for path in sys.path if path)]
    log = folder / "scenario.log"
    with (
        log.open("wb") as output,
        subprocess.Popen(
            [*namespaces(), sys.executable, "-m", "tests.support.monado", order],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
        ) as child,
    ):
        try:
            child.wait(timeout)
        except subprocess.TimeoutExpired:
            pass
        finally:
            child.kill()
    if child.returncode != 0:
        logs = (f"--- {path.name}\n{_tail(path)}" for path in sorted(folder.glob("*.log")))
        raise AssertionError(f"{function.__name__} ended with {child.returncode}\n" + "".join(logs))
    return json.loads((folder / "scenario.json").read_text("utf-8"))


def _tail(path):
    return "".join(path.read_text("utf-8", "replace").splitlines(keepends=True)[-30:])


def _end_with_parent():
    os.read(0, 1)  # returns when the parent's end of the pipe closes, however the parent ended
    os._exit(3)


def _inside(order):
    from tests.support.monado_rig import Rig

    assert os.getpid() == 1, "the rig must not mount anything outside its own namespaces"
    threading.Thread(target=_end_with_parent, daemon=True).start()
    module, name, folder, arguments = json.loads(order)
    function = getattr(importlib.import_module(module), name)
    result = function(Rig(monado.find(), Path(folder), CHECKOUT), *arguments)
    Path(folder, "scenario.json").write_text(json.dumps(result), "utf-8")


if __name__ == "__main__":
    try:
        _inside(sys.argv[1])
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    sys.stdout.flush()
    os._exit(0)  # the kernel now ends every other process in the namespace
