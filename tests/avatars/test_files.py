import hashlib
import json
from dataclasses import replace

import numpy as np
import pytest

from tests.support.avatars import character
from tests.support.needs import missing
from vrlab.avatars.catalogue import read_index, write_index
from vrlab.avatars.character_file import read_character, write_character
from vrlab.avatars.gait import COMFORTABLE_SPEED, walk_cycle
from vrlab.avatars.glb import Glb
from vrlab.core.bundled import bundled_folder
from vrlab.core.errors import InputError

BUNDLED = read_index(bundled_folder("avatars"))


def test_there_are_thirty_distinct_people_half_women_in_under_30_megabytes():
    assert len(BUNDLED) >= 30
    assert 2 * sum(one.sex == "female" for one in BUNDLED.values()) == len(BUNDLED)
    assert sum(path.stat().st_size for path in bundled_folder("avatars").iterdir()) < 30e6
    assert len({hashlib.sha256(character(name).texture).digest() for name in BUNDLED}) == len(
        BUNDLED
    )
    heights = [one.height for one in BUNDLED.values()]
    assert 1.5 < min(heights) < 1.6 and 1.85 < max(heights) < 2.0


@pytest.mark.parametrize("name", BUNDLED)
def test_the_index_has_the_sizes_of_the_mesh(name):
    avatar = BUNDLED[name]
    glb = Glb.from_bytes(avatar.path.read_bytes())
    position = glb.document["meshes"][0]["primitives"][0]["attributes"]["POSITION"]
    low, high = (np.array(glb.document["accessors"][position][end]) for end in ("min", "max"))
    assert (avatar.width, avatar.height) == pytest.approx((high - low)[:2], abs=0.001)
    assert 0.4 < avatar.width < 0.62 and 0.49 < avatar.leg_length / avatar.height < 0.56


def test_another_gltf_reader_poses_the_walk_clip_as_we_do():
    try:
        import gltf
    except ImportError:
        missing("needs panda3d-gltf")
    from direct.actor.Actor import Actor
    from panda3d.core import Filename, GeomVertexReader, NodePath, Thread
    from scipy.spatial import KDTree

    person = character("woman-03")
    actor = Actor(
        NodePath(gltf.load_model(Filename.from_os_specific(str(BUNDLED["woman-03"].path))))
    )
    assert set(actor.get_anim_names()) == {"walk", "idle"}
    actor.pose("walk", 0)
    actor.update(force=True)
    data = actor.find("**/+GeomNode").node().get_geom(0).get_vertex_data()
    reader = GeomVertexReader(data.animate_vertices(True, Thread.get_current_thread()), "vertex")
    theirs = np.array([reader.get_data3() for _ in range(data.get_num_rows())]) * (-1, -1, 1)
    # That reader resamples clips, and its first frame may be a key late.
    poses = walk_cycle(person, COMFORTABLE_SPEED).matrices(person.rest)[:3]
    assert min(KDTree(person.skinned(pose)).query(theirs)[0].max() for pose in poses) < 0.005


def test_a_character_survives_writing_and_reading(tmp_path):
    person = character("man-04")
    person = replace(person, details=person.details[:1], manner=replace(person.manner, lean=5))
    write_character(tmp_path / "copy.glb", person)
    copy = read_character(tmp_path / "copy.glb")
    for name in ("positions", "normals", "uvs", "joints", "weights", "rest"):
        np.testing.assert_allclose(getattr(copy, name), getattr(person, name), atol=1e-5)
    assert (copy.texture, copy.manner, len(copy.details)) == (person.texture, person.manner, 1)


@pytest.mark.parametrize("kept", [0, 10, 5000])
def test_a_cut_file_is_named_with_the_cure(tmp_path, kept):
    path = tmp_path / "cut.glb"
    path.write_bytes(BUNDLED["man-01"].path.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"cut\.glb: is damaged.*again"):
        read_character(path)


def test_newer_formats_are_refused(tmp_path):
    glb = Glb.from_bytes(BUNDLED["man-01"].path.read_bytes())
    glb.document["extras"]["vrlab"]["version"] += 1
    (tmp_path / "new.glb").write_bytes(glb.to_bytes())
    with pytest.raises(InputError, match="Update vrlab"):
        read_character(tmp_path / "new.glb")
    write_index(tmp_path, BUNDLED.values())
    index = json.loads((tmp_path / "index.json").read_text())
    (tmp_path / "index.json").write_text(json.dumps(index | {"version": index["version"] + 1}))
    with pytest.raises(InputError, match="Update vrlab"):
        read_index(tmp_path)
