"""Imported by the fork server, so that its children start with the kernels loaded."""

import tempfile
from pathlib import Path

from tests.support.virtual_headset import write_protocol
from vrlab.workflows.run import run_simulated

with tempfile.TemporaryDirectory() as folder:
    run_simulated(write_protocol(folder), participant="P1", out=Path(folder), trials=1)
