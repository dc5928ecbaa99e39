"""Set vrlab up in .venv beside this file, then run it. Needs only Python 3.11 or later.

python launch.py demo        or any other vrlab command
python launch.py test        all tests; further arguments go to pytest
python launch.py lint        ruff, mypy and the import rules
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")

# For the tests that draw, press keys and run the Monado OpenXR runtime.
DEBIAN_PACKAGES = (
    "debootstrap", "glslang-tools", "iproute2", "libegl-mesa0", "libegl1", "libgl1",
    "libgl1-mesa-dri", "libglx-mesa0", "libopenal1", "xauth", "xdotool", "xvfb",
)  # fmt: skip


def say(message: str) -> None:
    print(f"[launch] {message}", file=sys.stderr, flush=True)


def call(*command: str | Path, cwd: Path | None = None, setup: bool = False) -> int:
    """Run a program. What set-up prints goes to standard error, clear of a command's output."""
    variables = dict(os.environ, DEBIAN_FRONTEND="noninteractive") if setup else None
    output = sys.stderr if setup else None
    program = subprocess.Popen([*map(str, command)], cwd=cwd, env=variables, stdout=output)
    while True:
        try:
            return program.wait()
        except KeyboardInterrupt:
            continue  # the program got the Ctrl-C too, and may still be saving a session


def is_debian() -> bool:
    return shutil.which("apt-get") is not None and shutil.which("dpkg-query") is not None


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def is_installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True).stdout.startswith(b"installed")


def provide_debian_packages(packages: tuple[str, ...]) -> bool:
    """Install what is missing if we may, or else name it. True if all are there."""
    missing = [package for package in packages if not is_installed(package)]
    if not missing:
        return True
    if not is_root():
        say(f"Missing system packages. To get them: sudo apt-get install {' '.join(missing)}")
        return False
    say(f"Installing system packages with apt-get: {' '.join(missing)}")
    call("apt-get", "update", "-qq", setup=True)
    install = ("apt-get", "install", "-qq", "--no-install-recommends", *missing)
    if call(*install, setup=True):
        sys.exit("[launch] apt-get failed; see its message above.")
    return True


def prepare_system() -> None:
    if not is_debian():
        lacking = [name for name in ("Xvfb", "xdotool", "monado-service") if not shutil.which(name)]
        if lacking:
            say(f"Not found: {', '.join(lacking)}. The tests that need them will be skipped.")
    elif provide_debian_packages(DEBIAN_PACKAGES) and is_root():
        if call(sys.executable, ROOT / "tools" / "monado.py", setup=True):
            say("Monado could not be set up; its tests will say what is missing.")
    else:
        say("The tests on Monado need root, and will be skipped.")


def check_cpp_library() -> None:
    """Numba does not load without it, and Python does not bring it."""
    if os.name == "nt" and not Path(os.environ["SYSTEMROOT"], "System32", "msvcp140.dll").exists():
        say("Missing: Microsoft's Visual C++ Redistributable (x64). Install it to run the models.")


def create_environment() -> None:
    # One that holds nothing yet is made again: another Python may be the cure for a failure.
    if PYTHON.exists() and any(ENVIRONMENT.glob("installed-*")):
        return
    if importlib.util.find_spec("ensurepip") is None and is_debian():
        provide_debian_packages(("python3-venv",))
    say(f"Creating {ENVIRONMENT}")
    if call(sys.executable, "-m", "venv", "--clear", ENVIRONMENT, setup=True):
        sys.exit("[launch] Could not create the environment; see the message above.")


def make_link_relative() -> None:
    """The environment names the clone in a .pth file, in UTF-8.

    Python 3.11 reads that in the Windows code page, and so loses a folder like C:/Users/Zoë.
    """
    for pattern in ("Lib/site-packages/*vrlab*.pth", "lib/*/site-packages/*vrlab*.pth"):
        for link in ENVIRONMENT.glob(pattern):
            link.write_text(os.path.relpath(ROOT, link.parent) + "\n", "ascii")


def install(*, tests: bool) -> None:
    """Install the package, unless it is there already from the same requirements and folder."""
    constraints = ROOT / "constraints.txt"
    recipe = (ROOT / "pyproject.toml").read_bytes() + constraints.read_bytes() + bytes(ROOT)
    digest = hashlib.sha256(recipe).hexdigest()[:16]
    stamps = [ENVIRONMENT / f"installed-{digest}"]
    if tests:
        stamps.append(ENVIRONMENT / f"installed-{digest}-tests")
    if stamps[-1].exists():
        return
    say("Installing vrlab and its libraries. This takes a few minutes, once.")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    package = ("--prefer-binary", "--editable", ".[test]" if tests else ".")
    if call(*pip, *package, "--constraint", constraints.name, cwd=ROOT, setup=True):
        say("The tested library versions do not install here. Trying the newest ones.")
        if call(*pip, *package, cwd=ROOT, setup=True):
            sys.exit(
                "[launch] pip failed. Check the message above and your connection. If Panda3D or "
                f"Numba has no build for Python {sys.version.split()[0]}, use a 64-bit Python from "
                "3.11 to 3.14 (on Windows, the x64 one: py -3.13 launch.py)."
            )
    make_link_relative()
    for stamp in stamps:
        stamp.touch()


def test(arguments: list[str]) -> int:
    with ThreadPoolExecutor() as beside:
        system = beside.submit(prepare_system)
        install(tests=True)
        system.result()
    pytest = (PYTHON, "-m", "pytest")
    if arguments:
        return call(*pytest, *arguments, cwd=ROOT)
    workers = str(min(os.cpu_count() or 1, 4))
    together = call(*pytest, "-q", "-m", "not realtime", "-n", workers, cwd=ROOT)
    alone = call(*pytest, "-q", "-m", "realtime", cwd=ROOT)
    return together or alone


def lint() -> int:
    install(tests=True)
    checks = (
        ("ruff", "check"),
        ("ruff", "format", "--check"),
        ("lint-imports", "--no-logo"),
        ("mypy", "--platform", "linux"),
        ("mypy", "--platform", "win32"),
    )
    return max(abs(call(PROGRAMS / tool, *flags, cwd=ROOT)) for tool, *flags in checks)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"[launch] vrlab needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if not arguments:
        print(__doc__)
        return 0
    check_cpp_library()
    create_environment()
    if arguments[0] == "test":
        return test(arguments[1:])
    if arguments == ["lint"]:
        return lint()
    install(tests=False)
    return call(PYTHON, "-m", "vrlab", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
