import pytest

from tests.support.virtual_headset import write_lab, write_protocol


@pytest.fixture
def protocol(tmp_path):
    return write_protocol(tmp_path)


@pytest.fixture
def lab(tmp_path):
    return write_lab(tmp_path)
