import shutil

import pytest

import vrlab as api
from tests.support.studies import write_protocol


@pytest.fixture(scope="package")
def small_study(tmp_path_factory):
    """Three simulated participants of twelve trials each. Do not change it: see `logs`."""
    folder = tmp_path_factory.mktemp("small-study")
    api.simulate(write_protocol(folder), out=folder / "logs", participants=3)
    return folder / "logs"


@pytest.fixture
def logs(small_study, tmp_path):
    """A copy of the small study's folder of participants, to spoil."""
    return shutil.copytree(small_study / "small", tmp_path / "logs")
