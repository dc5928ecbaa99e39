"""A virtual X display to press real keys on, and OpenGL in a child process."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import get_context

import numpy as np
import pytest
from PIL import ImageGrab

from tests.support.needs import missing
from vrlab.core.errors import DeviceError

PATIENCE = 120  # seconds: only a failing test waits this long


@dataclass(frozen=True)
class Display:
    name: str

    @property
    def env(self):
        return {**os.environ, "DISPLAY": self.name}

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        done = subprocess.run(
            command, env=self.env, check=True, capture_output=True, text=True, timeout=PATIENCE
        )
        return done.stdout.strip()

    def focus_window(self, title="vrlab"):
        """Wait for a window, and give it the keyboard as a window manager would."""
        window = self.xdotool("search", "--sync", "--onlyvisible", "--name", title).split()[0]
        self.xdotool("windowfocus", "--sync", window)
        return window

    def screenshot(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.name).convert("RGB"))


@contextmanager
def virtual_display(size=(1280, 800)):
    if sys.platform != "linux" or not (shutil.which("Xvfb") and shutil.which("xdotool")):
        missing("needs Xvfb and xdotool")
    read, write = os.pipe()
    screen = ["-screen", "0", f"{size[0]}x{size[1]}x24"]
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", str(write), *screen, "-nolisten", "tcp", "-noreset"],
        pass_fds=[write],
        stderr=subprocess.DEVNULL,
    )
    os.close(write)
    try:
        with os.fdopen(read) as stream:
            number = stream.readline().strip()
        assert number, "Xvfb did not start"
        yield Display(f":{number}")
    finally:
        server.terminate()
        server.wait()


@pytest.fixture(scope="module")
def display():
    with virtual_display() as opened:
        yield opened


def wait_until(condition, what):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


@contextmanager
def graphics_process(display=None, **environment):
    """Yield `call(function, *arguments)`, which runs module-level functions in one child."""
    environment["DISPLAY"] = display.name if display else ""
    with ProcessPoolExecutor(1, get_context("spawn"), _set_up, (environment,)) as pool:
        yield lambda function, *arguments: pool.submit(function, *arguments).result()


def run_offscreen(function, *arguments):
    """The result of a module-level function, run in a child that has no display."""
    with graphics_process() as call:
        try:
            return call(function, *arguments)
        except DeviceError as error:
            return missing(str(error))


def _set_up(environment):
    os.environ.update(environment)
