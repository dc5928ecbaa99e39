import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support.needs import missing
from vrlab.cli.main import main

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def no_own_avatars(tmp_path_factory):
    """Keep the tests away from the characters that this machine's user has added."""
    os.environ["VRLAB_AVATARS"] = str(tmp_path_factory.mktemp("avatars"))


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real recordings and character files."""
    folder = Path(os.environ.get("VRLAB_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        missing(f"no reference data at {folder}; set VRLAB_REFERENCE_DATA")
    return folder.resolve()


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def vrlab(capsys):
    """Run a command in this process: `vrlab("check", path)`."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return Outcome(stop.value.code or 0, captured.out, captured.err)

    return run
