"""Inside the private namespaces: Xvfb, monado-service, a scripted head, and programs under test."""

import contextlib
import fcntl
import json
import os
import shutil
import socket
import struct
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import numpy as np

from tests.support.scripted_head import PORT, ScriptedHead
from tools.monado import cache_folder

VALIDATION_LAYER = "XR_APILAYER_LUNARG_core_validation"
_SCREEN = (1920, 1400)
_RUNTIME_FOLDER = "/dev/shm/run"  # short: it holds a socket
_PYTHON = Path(os.path.realpath(sys.executable))


def wait_for(condition, what, timeout=120.0):
    """The first true value of `condition()`. The time limit only ends a test that has hung."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)
    return value


class Program:
    def __init__(self, process, log):
        self.process, self.log = process, log

    @property
    def output(self):
        return self.log.read_text("utf-8", "replace")

    def wait_for(self, condition, what):
        """Like `wait_for`, but fails at once if the program ends first."""

        def holds():
            ended = self.process.poll() is not None
            value = condition()
            assert value or not ended, f"{self.log.stem} ended before {what}"
            return value

        return wait_for(holds, what)

    def finish(self):
        return {"code": self.process.wait(180), "output": self.output}


class Rig:
    def __init__(self, monado, folder, checkout):
        self.folder, self._root, self._programs = folder, monado.root, 0
        _raise_priority()
        _bring_loopback_up()
        shaders = cache_folder().resolve() / "shaders"
        shaders.mkdir(parents=True, exist_ok=True)
        _mount("-t", "tmpfs", "none", "/dev/shm")
        Path(_RUNTIME_FOLDER).mkdir(mode=0o700)
        if self._root != Path("/"):
            self._share([checkout, folder, shaders, *_python_files()])
        settings = {"active": "remote", "remote": {"version": 0, "port": PORT, "view_count": 2}}
        (folder / "config/monado").mkdir(parents=True, exist_ok=True)
        (folder / "config/monado/config_v0.json").write_text(json.dumps(settings), "utf-8")
        self.environment = {
            "PATH": "/usr/local/bin:/usr/bin:/bin:/usr/sbin",
            "HOME": str(folder),
            "LANG": "C.UTF-8",
            "PYTHONPATH": os.pathsep.join(os.path.realpath(path) for path in sys.path if path),
            "PYTHONUNBUFFERED": "1",
            "XDG_RUNTIME_DIR": _RUNTIME_FOLDER,
            "XDG_CONFIG_HOME": str(folder / "config"),
            "XR_RUNTIME_JSON": monado.manifest,
            "MESA_SHADER_CACHE_DIR": str(shaders),
            "LIBGL_ALWAYS_SOFTWARE": "1",
            "ALSOFT_DRIVERS": "null",
        }
        self._start_display()
        self.head = ScriptedHead()
        self.service = None

    def start_monado(self, *, sharp=False):
        """`sharp` gives 480 x 540 pixels an eye; otherwise they are small, and quick to draw."""
        Path(_RUNTIME_FOLDER, "monado.pid").unlink(missing_ok=True)
        socket_file = Path(_RUNTIME_FOLDER, "monado_comp_ipc")
        socket_file.unlink(missing_ok=True)
        self.service = self.start(
            "monado",
            ["monado-service"],
            XRT_NO_STDIN="1",
            XRT_COMPOSITOR_FORCE_XCB="1",
            XRT_COMPOSITOR_SCALE_PERCENTAGE="50" if sharp else "15",
            XRT_COMPOSITOR_LOG="error",
            LP_NUM_THREADS="1",
        )
        self.service.wait_for(self.head.connect, "the remote driver")
        self.service.wait_for(socket_file.exists, "Monado's socket")

    def kill_monado(self):
        self.service.process.kill()
        self.service.process.wait()

    def recentre(self):
        assert self.start("monado-ctl", ["monado-ctl", "-c"]).finish()["code"] == 0

    def python(self, *arguments, **environment):
        """Start Python under the Khronos validation layer, which reports on standard output."""
        layer = {"XR_ENABLE_API_LAYERS": VALIDATION_LAYER, "XR_CORE_VALIDATION_EXPORT_TYPE": "text"}
        return self.start("python", [_PYTHON, *arguments], **layer | environment)

    def vrlab(self, *arguments, **environment):
        return self.python("-m", "vrlab", *arguments, **environment)

    def start(self, name, command, *, keep=(), **environment):
        self._programs += 1
        log = self.folder / f"{self._programs:02}-{name}.log"
        if self._root != Path("/"):
            enter = [shutil.which("unshare"), f"--root={self._root}", f"--wd={self.folder}"]
            command = [*enter, *command]
        with log.open("wb") as output:
            process = subprocess.Popen(
                [str(word) for word in command],
                cwd=self.folder,
                env=self.environment | environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                pass_fds=keep,
            )
        return Program(process, log)

    def press(self, *keys):
        """Real key presses in the experimenter's window."""
        self._xdotool("windowfocus", "--sync", self._window("^vrlab"), "key", *keys)

    def eyes(self):
        """The compositor's left and right pictures, as rows of sRGB."""
        window = self._window("Monado")
        place = (0, _SCREEN[1] - 540)  # clear of the experimenter's window
        self._xdotool("windowmove", window, *place, "windowraise", window)
        lines = self._xdotool("getwindowgeometry", "--shell", window).split()
        size = {name: int(value) for name, value in (line.split("=") for line in lines)}
        picture = self.screen()[place[1] :, place[0] :][: size["HEIGHT"], : size["WIDTH"]]
        return np.split(picture, 2, axis=1)

    def screen(self):
        dump = (self.folder / "Xvfb_screen0").read_bytes()  # in XWD format
        header = struct.unpack(">25I", dump[:100])
        start, width, height = header[0] + 12 * header[19], header[4], header[5]
        pixels = np.frombuffer(dump, np.uint8, height * header[12], start)
        return pixels.reshape(height, -1, 4)[:, :width, 2::-1]

    def _window(self, title):
        return self._xdotool("search", "--sync", "--name", title).split()[-1]

    def _xdotool(self, *arguments):
        return subprocess.run(
            ["xdotool", *map(str, arguments)],
            env={**os.environ, "DISPLAY": self.environment["DISPLAY"]},
            capture_output=True,
            text=True,
            timeout=60,
            check=True,
        ).stdout

    def _start_display(self):
        ours, theirs = os.pipe()
        # Only the abstract socket, which is private to this network: /tmp may be the host's.
        options = ["-nolisten", "unix", "-nolisten", "tcp", "-noreset", "-fbdir", self.folder]
        screen = ["-screen", "0", "{}x{}x24".format(*_SCREEN)]
        self.start("Xvfb", ["Xvfb", "-displayfd", theirs, *screen, *options], keep=[theirs])
        os.close(theirs)
        with os.fdopen(ours) as pipe:
            number = pipe.readline().strip()
        assert number, "Xvfb did not start"
        self.environment["DISPLAY"] = f":{number}"

    def _share(self, paths):
        """Show the host's paths at the same places inside Monado's system."""
        _mount("-t", "tmpfs", "none", self._root / "tmp")
        shared = []
        for path in sorted({Path(os.path.realpath(path)) for path in [*paths, "/dev", "/proc"]}):
            if not path.exists() or any(path.is_relative_to(other) for other in shared):
                continue
            inside = self._root / path.relative_to("/")
            if path.is_dir():
                inside.mkdir(parents=True, exist_ok=True)
            elif not inside.exists():
                inside.parent.mkdir(parents=True, exist_ok=True)
                inside.touch()
            _mount("--rbind", path, inside)
            shared.append(path)


def _python_files():
    """Not the whole prefix if that is the system's: Monado needs its own /usr."""
    if sys.base_prefix not in ("/", "/usr"):
        return [_PYTHON, sys.base_prefix, *filter(None, sys.path)]
    library = Path(sysconfig.get_config_var("LIBDIR"), sysconfig.get_config_var("INSTSONAME"))
    return [_PYTHON, library, *filter(None, sys.path)]


def _raise_priority():
    """Where allowed. Linux shares time between sessions first, so ours needs a session too."""
    with contextlib.suppress(OSError):
        os.nice(-10 - os.nice(0))
        os.setsid()
        Path("/proc/self/autogroup").write_text("-10", "ascii")


def _mount(*arguments):
    subprocess.run(["mount", "--no-mtab", *map(str, arguments)], check=True)


def _bring_loopback_up():
    set_flags, up = 0x8914, 0x1
    with socket.socket() as handle:
        fcntl.ioctl(handle, set_flags, struct.pack("16sH22x", b"lo", up))
