import math
import shutil

import pytest

from tests.support.fonts import write_font
from tests.support.virtual_headset import VirtualHeadset, walk, write_protocol
from vrlab.core.errors import InputError
from vrlab.session import cues
from vrlab.session.view import Phase
from vrlab.workflows.check import check_protocol

GERMAN = """
instructions: Gehen Sie mit.
messages:
  wall: Halt, die Wand!
  go_on: Drücken Sie einen Knopf.
  finished: Danke.
  voices: {wall: wand.wav, carry_on: weiter.wav, finished: danke.wav}
"""


def test_the_participant_is_warned_in_the_protocols_language(tmp_path, lab):
    for name in ("wand", "weiter", "danke"):
        shutil.copy(cues.BEEP, tmp_path / f"{name}.wav")
    protocol = write_protocol(tmp_path, procedure="{duration: 6.5}", more=GERMAN)

    def at_a_wall(headset, view, status):
        if (status.trial, status.attempt, view.phase) == (1, 1, Phase.WALK):
            wall = math.copysign(4.2, view.placement.x)
            headset.target = (wall, 0) if view.trial_time > 1.5 else None

    headset = VirtualHeadset(at_a_wall)
    _, record = walk(protocol, headset, tmp_path, lab=lab)
    shown = list(dict.fromkeys(frame.view.message for frame in headset.log if frame.view.message))
    assert shown == ["Gehen Sie mit.\n\nDrücken Sie einen Knopf.", "Halt, die Wand!", "Danke."]
    assert ("instructions", "Gehen Sie mit.") in [event[-2:] for event in record.events()]
    heard = [name for _, name in headset.heard() if name not in ("begin", "end")]
    assert heard == ["wand", "weiter", "danke"]
    assert (record.folder / record.companions["wand.wav"]).is_file()


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("instructions: 緑のポール", r'lacks "緑" \(U\+7DD1\) and 4 more.*font: my-font.ttf'),
        ("messages: {font: bars.ttf, wall: 壁だ}", r'bars.ttf lacks "だ"'),
        ("instructions: שלום", "cannot lay out"),
        ("messages: {font: bars.ttf, rest: आराम}", "cannot lay out"),
        ("messages: {wall: ' '}", "is empty"),
        ("messages: {wal: Halt}", 'Did you mean "wall"'),
        ("messages: {font: bar.ttf}", 'Did you mean "bars.ttf"'),
        ("messages: {font: cut.ttf}", "is not a font"),
        ("messages: {font: short.yaml}", "is not a font"),
        ("messages: {voices: {wall: none}}", 'no file "none".*Put it there'),
        ("messages: {voices: {wall: bars.ttf}}", "not a sound"),
    ],
)
def test_what_could_not_be_shown_or_said_is_refused_beforehand(tmp_path, more, words):
    font = write_font(tmp_path / "bars.ttf", "壁आराम")
    (tmp_path / "cut.ttf").write_bytes(font.read_bytes()[:-40])
    with pytest.raises(InputError, match=words) as refusal:
        check_protocol(write_protocol(tmp_path, more=more).path)
    assert refusal.value.line == len((tmp_path / "short.yaml").read_text("utf-8").splitlines())


def test_letters_that_the_font_has_are_accepted(tmp_path):
    assert write_protocol(tmp_path, instructions="Идите с толпой → “σιγά”").instructions
    font = write_font(tmp_path / "bars.ttf", "壁")
    protocol = write_protocol(tmp_path, messages="{font: bars.ttf, wall: 壁}")
    assert cues.language_of(protocol).font == font
