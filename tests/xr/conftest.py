import sys

import pytest

collect_ignore_glob = ["test_*.py"] if sys.platform == "darwin" else []  # no OpenXR there


@pytest.fixture
def fake(monkeypatch):
    from tests.xr.fake_runtime import FakeRuntime

    return FakeRuntime(monkeypatch)
