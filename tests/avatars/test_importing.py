import io
import json
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy.spatial.transform import Rotation

from tests.support.needs import missing
from vrlab.avatars.catalogue import load_catalogue
from vrlab.avatars.character_file import read_character
from vrlab.avatars.gait import PHASE_STEPS, walk_cycle
from vrlab.avatars.glb import Glb
from vrlab.avatars.importing.conversion import convert_character
from vrlab.avatars.skeleton import JOINT
from vrlab.avatars.stride import stride_length

MANNEQUIN = "AnimationLibrary_Godot_Standard.gltf"
FILES = [MANNEQUIN, "CesiumMan.glb", "men_Casual.glb", "rocketbox_male_08.glb"]


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("VRLAB_AVATARS", str(tmp_path / "own"))


def rewritten(source, target, change):
    """A changed copy, whose last node is a new root of all the others."""
    glb = Glb.from_bytes(source.read_bytes())
    nodes = glb.document["nodes"]
    children = {child for node in nodes for child in node.get("children", ())}
    nodes.append({"name": "root", "children": sorted(set(range(len(nodes))) - children)})
    change(glb)
    target.write_bytes(glb.to_bytes())
    return target


def stride_of(character, speed=1.2):
    """(phases, vertices, 3) as it walks over the ground."""
    matrices = walk_cycle(character, speed).matrices(character.rest)
    ahead = stride_length(speed=speed, leg_length=character.leg_length) / PHASE_STEPS
    meshes = np.array([character.skinned(pose) for pose in matrices])
    meshes[..., 1] += ahead * np.arange(PHASE_STEPS)[:, None]
    return meshes


@pytest.mark.parametrize("file", FILES)
def test_real_characters_walk_upright_at_human_size(file, reference_data, vrlab):
    added = vrlab("avatars", "add", reference_data / "characters" / file, "--name", "guest")
    assert added.code == 0, added.err
    character = read_character(load_catalogue()["guest"].path)
    assert 1.45 < character.height < 1.95
    assert 0.4 < character.width < 0.7
    toes, ankle = character.rest[[JOINT["left_toes"], JOINT["left_foot"]]]
    assert toes[1] > ankle[1] + 0.03
    assert ankle[0] < 0

    mesh = stride_of(character)
    np.testing.assert_allclose(mesh[..., 2].min(axis=1), 0, atol=0.02)
    np.testing.assert_allclose(mesh[..., 2].max(axis=1), character.height, atol=0.1)
    x, _, z = character.positions.T
    sole = mesh[10:19, (z < 0.02) & (x < 0), :2]  # while the left foot is flat
    assert np.ptp(sole, axis=0).max() < 0.02


@settings(max_examples=6)
@given(seed=st.integers(0, 23), unit=st.sampled_from([1, 100, 1000, 39.37]))
def test_any_axes_and_units_give_the_same_person(tmp_path_factory, seed, unit):
    avatar = load_catalogue()["man-01"]

    def turn(glb):
        for node in glb.document["nodes"]:
            del node["name"]
        quarter_turns = Rotation.create_group("O")[seed].as_quat().tolist()
        glb.document["nodes"][-1] |= {"rotation": quarter_turns, "scale": [unit] * 3}

    file = rewritten(avatar.path, tmp_path_factory.mktemp("turned") / "x.glb", turn)
    character, original = convert_character(file).character, read_character(avatar.path)
    assert character.height == pytest.approx(original.height, abs=0.02)
    limbs = [JOINT[f"left_{part}"] for part in ("thigh", "shin", "foot", "upper_arm", "forearm")]
    np.testing.assert_allclose(character.rest[limbs], original.rest[limbs], atol=0.07)
    np.testing.assert_allclose(character.positions.mean(0), original.positions.mean(0), atol=0.05)


def test_feet_that_hang_from_the_root_still_follow_the_legs(tmp_path):
    avatar = load_catalogue()["man-01"]
    rest = read_character(avatar.path).rest

    def loosen(glb):
        nodes = glb.document["nodes"]
        for foot in (JOINT["left_foot"], JOINT["right_foot"]):
            del nodes[foot - 1]["children"]
            nodes[-1]["children"].append(foot)
            nodes[foot]["translation"] = [-rest[foot, 0], rest[foot, 2], rest[foot, 1]]

    character = convert_character(rewritten(avatar.path, tmp_path / "x.glb", loosen)).character
    foot = JOINT["left_foot"]
    np.testing.assert_allclose(character.rest[foot], rest[foot], atol=0.05)


def test_a_clip_comes_back_in_step_with_the_legs():
    """Our own files hold our gait as a clip, so reading it must give that gait again."""
    path = load_catalogue()["man-01"].path
    hand = JOINT["left_hand"]
    ours = walk_cycle(read_character(path), 1.24).origins[:, hand, 1]
    own = convert_character(path, clip="WALK").character
    theirs = walk_cycle(own, 1.24).origins[:, hand, 1]
    assert own.own_walk is not None
    assert np.corrcoef(ours, theirs)[0, 1] > 0.9
    assert np.ptp(theirs) == pytest.approx(np.ptp(ours), rel=0.1)


def test_a_real_clip_from_another_file_swings_the_arms_against_the_legs(reference_data, vrlab):
    file = reference_data / "characters" / MANNEQUIN
    added = vrlab("avatars", "add", file, "--name", "a", "--clip", "Walk_Loop", "--clip-file", file)
    assert added.code == 0, added.err
    character = read_character(load_catalogue()["a"].path)
    ahead = walk_cycle(character, 1.24).origins[..., 1]
    assert character.own_walk is not None
    assert np.corrcoef(ahead[:, JOINT["left_hand"]], ahead[:, JOINT["left_foot"]])[0, 1] < -0.6


def test_plain_colours_survive_the_atlas(reference_data):
    character = convert_character(reference_data / "characters" / MANNEQUIN).character
    texture = np.asarray(Image.open(io.BytesIO(character.texture)), float)
    column, row = (character.uvs[np.argmax(character.positions[:, 2])] * len(texture)).astype(int)
    np.testing.assert_allclose(texture[row, column], (231, 170, 58), atol=6)  # its orange, in sRGB


def test_transparent_parts_are_cut_out_of_the_picture(tmp_path, vrlab):
    def redden(alpha):
        def change(glb):
            content = io.BytesIO()
            Image.new("RGBA", (8, 8), (255, 0, 0, alpha)).save(content, "PNG")
            glb.document["images"][0] = {"bufferView": glb.add_view(content.getvalue())}
            glb.document["materials"][0]["alphaMode"] = "MASK"

        return change

    for name, alpha in (("solid", 200), ("clear", 50)):
        file = rewritten(load_catalogue()["man-01"].path, tmp_path / f"{name}.glb", redden(alpha))
        assert vrlab("avatars", "add", file).code == 0
    drawn = vrlab("avatars", "picture", "solid", "clear", "--out", tmp_path)
    if "OpenGL" in drawn.err:
        missing(drawn.err)

    def red_pixels(name):
        red, green, _ = np.asarray(Image.open(tmp_path / f"{name}.jpg"), int).T
        return np.count_nonzero(red > green + 100)

    assert red_pixels("solid") > 50_000
    assert red_pixels("clear") == 0


def _unskin(glb):
    for node in glb.document["nodes"]:
        node.pop("skin", None)


def _compress(glb):
    glb.document["extensionsRequired"] = ["KHR_draco_mesh_compression"]


def _lose_an_arm(glb):
    glb.document["nodes"][JOINT["chest"]]["children"].remove(JOINT["left_upper_arm"])


def _loop(glb):
    glb.document["nodes"][JOINT["head"]]["children"] = [len(glb.document["nodes"]) - 1]


def _point_nowhere(glb):
    glb.document["accessors"][1]["bufferView"] = 10_000


def _point_outside(glb):
    glb.document["images"][0] = {"uri": "C:\\Users\\me\\skin.png"}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (_unskin, "no mesh skinned"),
        (_compress, "without compression"),
        (_lose_an_arm, "two like arms"),
        (_loop, "own ancestors"),
        (_point_nowhere, "damaged"),
        (_point_outside, "holds everything"),
    ],
)
def test_a_file_that_cannot_be_used_gets_the_reason(change, reason, tmp_path, vrlab):
    file = rewritten(load_catalogue()["man-01"].path, tmp_path / "odd.glb", change)
    refused = vrlab("avatars", "add", file)
    assert refused.code == 2
    assert "odd.glb" in refused.err
    assert reason in refused.err
    assert "odd" not in load_catalogue()


def test_other_formats_and_missing_parts_get_the_cure(reference_data, tmp_path, vrlab):
    (tmp_path / "a.fbx").write_bytes(b"Kaydara FBX Binary  \0")
    assert "FBX2glTF" in vrlab("avatars", "add", tmp_path / "a.fbx").err
    alone = shutil.copy(reference_data / "characters" / MANNEQUIN, tmp_path)
    assert ".bin" in vrlab("avatars", "add", alone).err
    file = reference_data / "characters" / MANNEQUIN
    assert 'Did you mean "Walk_Loop"' in vrlab("avatars", "add", file, "--clip", "walkloop").err
    assert "no walk" in vrlab("avatars", "add", file, "--clip", "Idle_Loop").err


def test_an_added_character_is_listed_cast_and_never_replaced(tmp_path, vrlab):
    file = load_catalogue()["woman-01"].path
    assert vrlab("avatars", "add", file, "--name", "porter", "--height", 1.6).code == 0
    assert "1.60 m" in next(line for line in vrlab("avatars").out.splitlines() if "porter" in line)
    for name in ("porter", "man-01", "../x", "con"):
        assert vrlab("avatars", "add", file, "--name", name).code == 2
    protocol = tmp_path / "own.yaml"
    protocol.write_text(
        "version: 1\ncrowd: {avatars: [porter], groups: {row: {count: 2, arc: {radius: 2}}}}\n",
        encoding="utf-8",
    )
    assert json.loads(vrlab("check", protocol, "--json").out)["trials"] == 1
    assert vrlab("avatars", "remove", "porter").code == 0
    assert "porter" in vrlab("check", protocol).err
