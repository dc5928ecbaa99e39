"""Prepare Monado, the OpenXR runtime that the headset tests run against.

    python tools/monado.py           prepare it, or say what is missing (exit 1)
    python tools/monado.py --check   only say whether it is ready

The host's Monado is used where there is one. Otherwise, as root on Debian, a small Debian 13
system with Monado in it is unpacked into a cache folder. Standard library only.
"""

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

SUITE = "trixie"  # the first Debian that has Monado
PACKAGES = (
    "monado-service",
    "libopenxr1-monado",
    "mesa-vulkan-drivers",
    "libgl1-mesa-dri",
    "libglx-mesa0",
    "libgl1",
    "libegl1",
    "xvfb",
    "xauth",
    "python3",  # brings the libraries that a Python built on the host loads
)
MANIFESTS = (
    "usr/share/openxr/1/openxr_monado.json",
    "usr/local/share/openxr/1/openxr_monado.json",
)
READY_MARK = ".ready"


class Unavailable(Exception):
    """Monado cannot be had here. The message says what is missing."""


@dataclass(frozen=True)
class Monado:
    root: Path  # "/" for the host's own
    manifest: str  # as seen from inside `root`


def cache_folder() -> Path:
    return Path(os.environ.get("VRLAB_TEST_CACHE") or Path.home() / ".cache" / "vrlab-tests")


def system_folder() -> Path:
    """Named by its contents, so that checkouts that need different ones do not fight."""
    digest = hashlib.sha256(" ".join(PACKAGES).encode()).hexdigest()[:8]
    return cache_folder().resolve() / f"monado-{SUITE}-{digest}"


def find() -> Monado | None:
    """A Monado that is ready to run."""
    roots = []
    if shutil.which("monado-service") and shutil.which("Xvfb"):
        roots.append(Path("/"))
    if (system_folder() / READY_MARK).exists():
        roots.append(system_folder())
    for root in roots:
        for manifest in MANIFESTS:
            if (root / manifest).exists():
                return Monado(root, f"/{manifest}")
    return None


def prepare() -> Monado:
    if found := find():
        return found
    if sys.platform != "linux":
        raise Unavailable("The headset tests need Monado, which they can run only on Linux.")
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        raise Unavailable(
            "The headset tests need monado-service, its OpenXR runtime, Mesa's Vulkan drivers "
            "and Xvfb. Install those, or run this as root on Debian."
        )
    if not shutil.which("debootstrap"):
        raise Unavailable("debootstrap is missing: apt-get install debootstrap")
    import fcntl

    folder = system_folder()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if find() is None:  # another run may have done it while this one waited
            remove_tree(folder)
            _unpack(folder, lock.fileno())
    if found := find():
        return found
    raise Unavailable(f"{folder} has no Monado in it. Delete that folder and try again.")


def _unpack(folder: Path, lock: int) -> None:
    mirror = debian_mirror()
    log = folder.with_suffix(".log")
    print(f"Unpacking Debian {SUITE} with Monado into {folder} (about 1 GB).", flush=True)
    # Its mounts and processes end with these namespaces, however it is interrupted. It holds the
    # lock too, so that a later run waits for it even if this process is killed.
    command = ["unshare", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
    command += ["debootstrap", "--variant=minbase", f"--include={','.join(PACKAGES)}"]
    with log.open("wb") as output:
        done = subprocess.run(
            [*command, SUITE, str(folder), mirror],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            env=_apt_proxies() | dict(os.environ),
            pass_fds=[lock],
            check=False,
        )
    if done.returncode:
        tail = "\n".join(log.read_text("utf-8", "replace").splitlines()[-5:])
        raise Unavailable(f"debootstrap failed; {log} ends:\n{tail}")
    for package in (folder / "var/cache/apt/archives").glob("*.deb"):
        package.unlink()
    (folder / READY_MARK).touch()


def debian_mirror() -> str:
    """The main Debian archive that this machine's apt uses."""
    listed = _output("apt-get", "indextargets", "--format", "$(LABEL) $(REPO_URI)")
    for line in listed.splitlines():
        label, _, address = line.partition(" ")
        if label == "Debian" and address.startswith(("http", "file")):
            return address.rstrip("/")
    # Before the first `apt-get update` there are no labels, only the configured sources.
    configured = _output(
        "apt-get", "indextargets", "--no-release-info", "--format", "$(RELEASE) $(REPO_URI)"
    )
    for line in configured.splitlines():
        release, _, address = line.partition(" ")
        if release in ("bookworm", SUITE, "stable") and address.rstrip("/").endswith("/debian"):
            return address.rstrip("/")
    raise Unavailable(
        "apt lists no Debian archive to take Monado from. Run apt-get update, or install "
        "monado-service and its OpenXR runtime from your distribution."
    )


def _apt_proxies() -> dict[str, str]:
    found = re.findall(r'Acquire::(https?)::Proxy "(\w+://.+)";', _output("apt-config", "dump"))
    return {f"{scheme}_proxy": address for scheme, address in found}


def _output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def mounts_under(folder: Path) -> list[Path]:
    points = []
    for line in Path("/proc/self/mountinfo").read_text("utf-8", "replace").splitlines():
        point = re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), line.split(" ")[4])
        if Path(point).is_relative_to(folder.resolve()):
            points.append(Path(point))
    return points


def remove_tree(folder: Path) -> None:
    """Delete a half-made system, but never through a mount: that could be a checkout."""
    if mounted := mounts_under(folder):
        raise Unavailable(f"{mounted[0]} is mounted, so {folder} is left alone. Unmount it first.")
    if folder.exists():
        shutil.rmtree(folder)


def main() -> int:
    parser = argparse.ArgumentParser(description="Prepare Monado for the headset tests.")
    parser.add_argument("--check", action="store_true", help="only say whether it is ready")
    try:
        monado = find() if parser.parse_args().check else prepare()
        if monado is None:
            raise Unavailable("Monado is not prepared. Run: python tools/monado.py")
    except Unavailable as reason:
        print(reason, file=sys.stderr)
        return 1
    print(f"Monado is ready in {monado.root}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
