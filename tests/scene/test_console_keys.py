from hypothesis import given
from hypothesis import strategies as st

from vrlab.scene.console.keys import LONGEST_NOTE, Keys
from vrlab.scene.overlay.screen import Key
from vrlab.session.view import Action, Command

NAMES = [*"pcrknqjx1", "space", "enter", "backspace", "arrow_up", "arrow_down", "escape"]
CONDITIONS = ("distance 2, row near", "distance 2, row far", "distance 4, row far")


def strike(keys, *names):
    """In the order that Windows sends: the key, then its letter."""
    events = []
    for name in names:
        letter = {"space": " ", "enter": "\r", "backspace": "\b", "escape": "\x1b"}.get(name, name)
        events += [
            Key("down", name),
            *[Key("letter", letter)] * (len(letter) == 1),
            Key("up", name),
        ]
    return [command for event in events if (command := keys.press(event))]


def piloting():
    keys = Keys()
    keys.conditions = CONDITIONS
    return keys


@given(st.lists(st.sampled_from(NAMES), max_size=12))
def test_escape_stops_whatever_came_before(names):
    keys = piloting()
    strike(keys, *names)
    assert strike(keys, "escape") == [Command(Action.STOP)]


def test_letters_in_a_note_are_no_commands_and_the_opening_key_is_no_letter():
    commands = strike(Keys(), "n", *"pricks", "backspace", "space", "n", "enter")
    assert commands == [Command(Action.NOTE, "prick n")]


def test_a_note_has_a_limit_and_an_empty_one_is_dropped():
    assert strike(Keys(), "n", "space", "enter") == []
    (note,) = strike(Keys(), "n", *"x" * (LONGEST_NOTE + 5), "enter")
    assert len(note.text) == LONGEST_NOTE


def test_a_held_key_skips_one_trial_and_control_c_does_not_resume():
    keys = Keys()
    presses = [Key("down", "k"), Key("repeat", "k"), Key("down", "c", frozenset({"control"}))]
    assert [keys.press(key) for key in presses] == [Command(Action.SKIP), None, None]


def test_quitting_needs_confirming_and_another_key_still_does_its_job():
    assert strike(Keys(), "q", "enter") == [Command(Action.QUIT)]
    assert strike(Keys(), "q", "p", "enter") == [Command(Action.PAUSE)]


def test_jumping_narrows_by_words_and_is_for_pilots_only():
    narrowed = strike(piloting(), "j", *"FAR", "arrow_down", "enter")
    assert narrowed == [Command(Action.JUMP, "distance 4, row far")]
    turns = Keys()
    turns.conditions = ("turn -10", "turn 10")
    assert strike(turns, "j", *"10", "enter") == [Command(Action.JUMP, "turn 10")]
    assert strike(piloting(), "j", *"zebra", "enter") == []
    assert strike(Keys(), "j", "enter") == []
