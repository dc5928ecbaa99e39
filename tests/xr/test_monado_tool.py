import subprocess
import sys
import time

import psutil
import pytest

from tests.support.monado import CHECKOUT, namespaces, why_unavailable
from tests.support.needs import missing
from tools import monado

DELETE_THROUGH_A_MOUNT = """
import subprocess, sys
from pathlib import Path
from tools import monado
system, precious = map(Path, sys.argv[1:])
subprocess.run(["mount", "--no-mtab", "--bind", precious, system / "my work"], check=True)
monado.remove_tree(system)
"""


def test_clean_up_never_deletes_through_a_bind_mount(tmp_path):
    if reason := why_unavailable():
        missing(reason)
    system, precious = tmp_path / "system", tmp_path / "precious"
    (system / "my work").mkdir(parents=True)
    precious.mkdir()
    (precious / "thesis").touch()
    command = [*namespaces(), sys.executable, "-c", DELETE_THROUGH_A_MOUNT, system, precious]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=False)
    assert "my work is mounted" in done.stderr
    assert (precious / "thesis").exists()
    monado.remove_tree(system)  # the mount went with its namespace
    assert not system.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="Monado is prepared only on Linux")
def test_an_interrupted_run_is_done_again_and_a_finished_one_is_not(tmp_path, monkeypatch):
    monkeypatch.setenv("VRLAB_TEST_CACHE", str(tmp_path))
    monkeypatch.setattr(monado.os, "geteuid", lambda: 0)
    monkeypatch.setattr(monado.shutil, "which", lambda name: name != "monado-service")
    found_before = []

    def unpack(folder, _lock):
        found_before.append(folder.exists())
        manifest = folder / monado.MANIFESTS[0]
        manifest.parent.mkdir(parents=True)
        manifest.touch()
        if len(found_before) == 1:
            raise KeyboardInterrupt
        (folder / monado.READY_MARK).touch()

    monkeypatch.setattr(monado, "_unpack", unpack)
    with pytest.raises(KeyboardInterrupt):
        monado.prepare()
    assert monado.find() is None
    assert monado.prepare() == monado.prepare() == monado.find()
    assert found_before == [False, False]


def test_the_mirror_is_the_main_archive_that_apt_uses(monkeypatch):
    listed = "Debian-Security http://a.invalid/security/\nDebian http://a.invalid/debian/\n"
    monkeypatch.setattr(monado, "_output", lambda *command: listed)
    assert monado.debian_mirror() == "http://a.invalid/debian"
    monkeypatch.setattr(monado, "_output", lambda *command: "Ubuntu http://b.invalid/ubuntu/\n")
    with pytest.raises(monado.Unavailable, match="apt-get update"):
        monado.debian_mirror()


def idle(rig):
    (rig.folder / "started").touch()
    time.sleep(600)


def test_killing_the_tests_leaves_no_process_or_mount_of_the_rig(tmp_path):
    if reason := why_unavailable():
        missing(reason)
    from tests.support.monado_rig import wait_for

    program = (
        f"import sys, {__name__} as here; from tests.support.monado import run_scenario; "
        "run_scenario(here.idle, sys.argv[1])"
    )
    with subprocess.Popen([sys.executable, "-c", program, tmp_path], cwd=CHECKOUT) as tests:
        wait_for((tmp_path / "started").exists, "the rig")
        family = psutil.Process(tests.pid).children(recursive=True)
        assert "Xvfb" in [member.name() for member in family]
        assert monado.mounts_under(monado.cache_folder()) == []
        tests.kill()
    wait_for(lambda: not any(map(is_alive, family)), "the rig to end")


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
