"""Every shader, before Khronos' reference compiler: Mesa accepts more than other drivers do."""

import importlib
import shutil
import subprocess
from pathlib import Path

from tests.support.needs import missing
from vrlab import scene
from vrlab.scene.shaders import _PREAMBLE

STAGES = {"_VERTEX": "vert", "_FRAGMENT": "frag"}


def sources():
    folder = Path(scene.__file__).parent
    for path in folder.rglob("*.py"):
        if "void main()" in path.read_text("utf-8"):
            name = ".".join(path.relative_to(folder).with_suffix("").parts)
            for constant, text in vars(importlib.import_module(f"vrlab.scene.{name}")).items():
                for ending, stage in STAGES.items():
                    if constant.endswith(ending):
                        yield f"{name}{constant}.{stage}", f"{_PREAMBLE}#define CUTOUTS\n{text}"


def test_every_shader_is_strict_glsl(tmp_path):
    if not shutil.which("glslangValidator"):
        missing("needs glslangValidator (glslang-tools)")
    shaders = dict(sources())
    assert len(shaders) > 20
    for name, text in shaders.items():
        (tmp_path / name).write_text(text, "ascii")
    command = ["glslangValidator", *shaders]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and "WARNING" not in done.stdout, done.stdout + done.stderr
