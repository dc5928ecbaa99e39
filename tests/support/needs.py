import os

import pytest


def missing(reason):
    """Skip for want of something on this machine; in CI, where all must run, fail."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
