import base64
import io
import re
import sys

import numpy as np
import pytest
from PIL import Image

from tests.support.needs import missing
from tests.support.scenes import edge_angles, green, write_pole_protocol


def pictures_in(page):
    found = re.findall(r'src="data:image/jpeg;base64,([^"]+)"', page)
    return [np.asarray(Image.open(io.BytesIO(base64.b64decode(each)))) for each in found]


def test_each_condition_gets_its_own_pictures_and_figure(vrlab, tmp_path):
    outcome = vrlab("preview", write_pole_protocol(tmp_path), "--out", tmp_path / "out")
    assert outcome.code == 0
    if "OpenGL is not available" in outcome.err:
        missing(outcome.err)
    page = (tmp_path / "out" / "preview.html").read_text(encoding="utf-8")
    assert page.index("turn -20") < page.index("turn 20")
    assert page.count("image/svg+xml") == 2
    bearings = [edge_angles(green(each[200]), 90).mean() for each in pictures_in(page)]
    # By the end the pole has gone 2.25 s at 0.9 m/s along its new heading.
    turn = np.radians(20)
    late = np.arctan2(2.025 * np.sin(turn), 2 - 2.025 * (1 - np.cos(turn)))
    assert bearings == pytest.approx([0, -late, 0, late], abs=0.015)


@pytest.mark.skipif(sys.platform != "linux", reason="only there can OpenGL be taken away")
def test_without_opengl_the_page_is_made_and_says_what_it_lacks(vrlab, tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLAY", "")
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", str(tmp_path / "none"))
    protocol = write_pole_protocol(tmp_path, 'turn: [20]\n  label: ["<b>bold</b>"]')
    outcome = vrlab("preview", protocol, "--out", tmp_path)
    page = (tmp_path / "preview.html").read_text(encoding="utf-8")
    assert outcome.code == 0
    assert "OpenGL is not available" in outcome.err
    assert "OpenGL is not available" in page
    assert not pictures_in(page)
    assert "image/svg+xml" in page
    assert "&lt;b&gt;bold" in page and "<b>bold" not in page
