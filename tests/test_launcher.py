import site
import sys

import pytest

import launch


@pytest.fixture
def clone(tmp_path, monkeypatch):
    root = tmp_path / "Zoë" / "vrlab"
    (root / ".venv").mkdir(parents=True)
    monkeypatch.setattr(launch, "ROOT", root)
    monkeypatch.setattr(launch, "ENVIRONMENT", root / ".venv")
    return root


@pytest.mark.parametrize("library", ["Lib", "lib/python3.11"])
def test_the_link_to_the_clone_reads_the_same_in_every_code_page(clone, library, monkeypatch):
    link = clone / ".venv" / library / "site-packages" / "_editable_impl_vrlab.pth"
    link.parent.mkdir(parents=True)
    link.write_text(str(clone), "utf-8")
    launch.make_link_relative()
    monkeypatch.setattr(sys, "path", sys.path.copy())
    site.addsitedir(str(link.parent))
    assert link.read_bytes().isascii()
    assert sys.path[-1] == str(clone)


def test_an_environment_is_kept_only_once_something_is_installed_in_it(clone, monkeypatch):
    made = []
    monkeypatch.setattr(launch, "PYTHON", clone)  # anything that exists
    monkeypatch.setattr(launch, "is_debian", lambda: False)
    monkeypatch.setattr(launch, "call", lambda *command, **_: made.append(command))
    launch.create_environment()
    launch.create_environment()
    (clone / ".venv" / "installed-0").touch()
    launch.create_environment()
    assert len(made) == 2
