import subprocess
import sys
import wave

import pytest

from tests.support.protocols import ONE_WALKER, write_protocol
from vrlab.protocol.loading import bundled_protocols, load_protocol

GOOD = bundled_protocols()["dachner2022-exp2"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("repetitions: 3", "repetitons: 3", 'Did you mean "repetitions"?'),
        ("repetitions: 3", "repetitions: 1000000000", "27,000,000,000 trials"),
        ("practice: 2", "repetitions: 2", "given twice"),
        ("version: 1", "version: 2", "Upgrade vrlab"),
        ("speed: 1.0", "speed: 1,5", "Did you mean 1.5?"),
        ("speed: 1.0", "speed: 3.6 km/h", "Did you mean 1 m/s?"),
        ("speed: 1.0", "speed: 120", "Did you mean 1.2, if that was in cm/s?"),
        ("speed: 1.0", "avatars: [woman01]", 'Did you mean "woman-01"?'),
        ("speed: 1.0", "leader: near", "group of one"),
        ("[2, 4, 6]", "[2, 4,5, 6]", "Did you mean 4.5?"),
        ("[2, 4, 6]", "[2 m, 4 m]", "Did you mean 2?"),
        ("[2, 4, 6]", "[2, 4, 4]", "listed twice"),
        ("[2, 4, 6]", "2, 4, 6", "Did you mean [2, 4, 6]?"),
        ("[-10, 0, 10]", "[±10]", "Did you mean -10, 10?"),
        ("[-10, 0, 10]", "±10", "Did you mean [-10, 10]?"),
        ("[2, 4, 6]", "{stay: {text: Walk on, and stay close.}}", "text with commas in quotes"),
        ("turn: [-10, 0, 10]", "source: [-10, 0, 10]", "column of that name"),
        ("turn: [-10, 0, 10]", "turn-angle: [-10, 0, 10]", 'Did you mean "turn_angle"?'),
        ("group: $row", "group: $rwo", 'Did you mean "$row"?'),
        ("group: $row", "group: row", "Did you mean $row?"),
        ("group: $row", "group: midle", 'Did you mean "middle"?'),
        (
            "group: $row",
            "group: near\n    count: 14",
            'picks 14 neighbours, but group "near" has 4',
        ),
        ("group: $row", "when: {row: naer}", 'Did you mean "near"?'),
        ("group: $row", "pick: same", "there is none"),
        ("heading: $turn", "heading: turn", "Did you mean $turn?"),
        ("heading: $turn", "heading: 0.2 rad", "Did you mean 11.46 deg?"),
        ("heading: $turn", "heading: 10 / $turn", "divides by zero"),
        ("heading: $turn", "heading: 2 * $row", "not a number"),
        ("heading: $turn", "heading: __import__('os').getpid() + $turn", "cannot be worked out"),
        ("heading: $turn", "heading: $turn ** 9 ** 9 ** 9", "cannot be worked out"),
        ("at: 5", "at: 12", "the trial ends at 12 s"),
        ("at: 5", "at: 3-4", "Did you mean {from: 3, to: 4}?"),
        ("at: 5", "at: {from: 4, to: 3}", "swap"),
        ("at: 5", "speed: -1.5\n    at: 5", "-0.5 m/s"),
        ("sigmoid, over: 0.5, sigma: 0.083}", "sigmod}", 'Did you mean "sigmoid"?'),
        ("wait: 1", "sounds: {begin: begn}", 'Did you mean "begin"?'),
        ("mirror: [turn]", "mirror: [trun]", 'Did you mean "turn"?'),
        ("mirror: [turn]", "mirror: [row]", "needs numbers"),
        ("last: 2", "window: [9, 11]", "counts from the perturbation"),
        ("models: [visual, visual-motion,", "models: [visaul,", 'Did you mean "visual"?'),
        ("practice: 2", "hook: gone.py", 'no file "gone.py"'),
        ("practice: 2", "block_by: [rwo]", 'Did you mean "row"?'),
        ("practice: 2", "controls: [{turn: 0}]", "already has"),
        ("practice: 2", "omit: [{turn: [-10, 0, 10]}]", "every condition"),
        (
            "middle:",
            "x: {count: 30, arc: {radius: 1}, jitter: {}}\n    middle:",
            "cannot be placed",
        ),
        ("middle:", "x: {positions: [[0, 0.1]], jitter: {}}\n    middle:", "of the participant"),
        ("middle:", "x: {ring: {radius: 20}, model: visaul}\n    middle:", '"visual"?'),
    ],
)
def test_check_names_the_file_the_line_and_the_cure(vrlab, tmp_path, old, new, words):
    before, found, after = GOOD.partition(old)
    assert found
    path = write_protocol(tmp_path, before + new + after)
    line = before.count("\n") + 1 + ("count: 14" in new)
    outcome = vrlab("check", path)
    assert outcome.code == 2
    assert outcome.err.startswith(f"{path}, line {line}: ")
    assert words in outcome.err


def test_an_error_that_comes_from_a_factor_names_the_level(vrlab, tmp_path):
    outcome = vrlab("check", write_protocol(tmp_path, GOOD.replace("[2, 4, 6]", "[2, 400]")))
    assert "with distance 400" in outcome.err


def test_an_absurd_design_is_refused_before_anything_heavy_is_loaded(tmp_path):
    levels = list(range(1000))
    path = write_protocol(
        tmp_path, f"factors: {{a: {levels}, b: {levels}, c: {levels}}}\n{ONE_WALKER}"
    )
    program = (
        "import atexit, sys; from vrlab.cli.main import main; "
        "heavy = {'scipy', 'numba', 'pandas', 'shapely'}; "
        "atexit.register(lambda: print(heavy & set(sys.modules))); "
        "main(sys.argv[1:])"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, "check", str(path)], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.strip()) == (2, "set()")
    assert "1,000,000,000 conditions" in done.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_protocol_saved_by_notepad_is_the_same_protocol(tmp_path, encoding):
    (tmp_path / "mine.yaml.txt").write_bytes(
        ("# 10°\n" + GOOD).replace("\n", "\r\n").encode(encoding)
    )
    protocol = load_protocol(tmp_path / "mine.yaml")
    assert protocol.name == "mine"
    assert protocol.fingerprint == load_protocol("dachner2022-exp2").fingerprint
    assert bool(protocol.notes) == (encoding == "cp1252")


def test_a_sound_must_be_playable_and_is_part_of_the_protocol(vrlab, tmp_path):
    path = write_protocol(tmp_path, ONE_WALKER + r"procedure: {sounds: {begin: sounds\go.wav}}")
    sound = tmp_path / "sounds" / "go.wav"
    sound.parent.mkdir()
    sound.write_bytes(b"ID3 an MP3 under another name")
    assert "line 2" in vrlab("check", path).err
    before = load_protocol(path).fingerprint
    with wave.open(str(sound), "wb") as stream:
        stream.setparams((1, 2, 8000, 0, "NONE", ""))
        stream.writeframes(bytes(1600))
    assert vrlab("check", path).code == 0
    assert load_protocol(path).fingerprint != before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("factors: {turn: [5, 10]}", 'The factor "turn" changes nothing'),
        ("perturbations: [{at: 5, heading: 0.17}]", "not radians"),
        ("perturbations: [{at: 9, heading: 10}]\nprocedure: {end_distance: 4}", "before a pert"),
        ("procedure: {end_distance: 40}", "does not reach"),
    ],
)
def test_a_likely_slip_gets_a_note(vrlab, tmp_path, text, words):
    outcome = vrlab("check", write_protocol(tmp_path, ONE_WALKER + text))
    assert outcome.code == 0
    assert words in outcome.out
