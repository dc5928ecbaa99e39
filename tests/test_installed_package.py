"""The wheel holds all that vrlab needs, and works away from the clone."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from tests.conftest import ROOT

HEAVY = {"numpy", "pandas", "scipy", "numba", "matplotlib", "panda3d", "xr", "OpenGL", "pydantic"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """Run the wheel's vrlab in an empty folder, with no display."""
    site, folder = tmp_path_factory.mktemp("site é"), tmp_path_factory.mktemp("my stüdy")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    variables = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    variables |= {"PYTHONPATH": str(site), "PYTHONIOENCODING": "utf-8"}

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=folder, env=variables, capture_output=True, encoding="utf-8",
        )  # fmt: skip
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert Path(run("-c", "import vrlab; print(vrlab.__file__)").strip()).is_relative_to(site)
    run.folder = folder
    return run


def test_the_wheel_has_the_command_and_every_bundled_file(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
        entry_points = archive.read(next(name for name in names if "entry_points" in name))
    assert b"vrlab = vrlab.cli.main:main" in entry_points
    for folder in ("protocols", "avatars"):
        files = [path for path in (ROOT / folder).rglob("*.*") if "__pycache__" not in path.parts]
        assert {f"vrlab/_bundled/{path.relative_to(ROOT).as_posix()}" for path in files} <= names


def test_a_bundled_protocol_can_be_copied_and_checked(installed):
    installed("-m", "vrlab", "new", "mine", "--from", "dachner2022-exp1")
    assert json.loads(installed("-m", "vrlab", "check", "mine.yaml", "--json"))["trials"] == 90


def test_the_demo_ends_in_a_report_in_which_the_true_model_wins(installed):
    said = installed("-m", "vrlab", "demo", "--out", "demo")
    out = installed.folder / "demo"
    html = (out / "report.html").read_text(encoding="utf-8")
    assert "These walkers are simulated" in html
    assert "smallest heading error (RMSE) was visual," in html
    assert pd.read_csv(out / "ranking.csv")["model"][0] == "visual"
    assert pd.read_csv(out / "anova.csv").set_index("effect").loc["row", "p_corrected"] < 0.01
    drew = "no first-person pictures" not in said
    assert drew or not os.environ.get("CI"), said
    assert html.count("data:image/jpeg") == (3 if drew else 0)


def test_help_imports_nothing_heavy(installed):
    script = (
        "import sys; from vrlab.cli.main import build_app; build_app(); "
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    assert not HEAVY & set(installed("-c", script).split())
