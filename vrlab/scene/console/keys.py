"""From the experimenter's key presses to commands."""

from dataclasses import dataclass
from typing import Literal

from vrlab.scene.overlay.screen import Key
from vrlab.session.view import Action, Command

LONGEST_NOTE = 2000
_AT_ONCE = {
    "p": Action.PAUSE,
    "c": Action.RESUME,
    "r": Action.REDO,
    "k": Action.SKIP,
    "space": Action.START,
}
_OF_OTHER_PROGRAMS = {"control", "alt", "meta"}  # Ctrl-C must not mean "resume"


@dataclass
class Prompt:
    kind: Literal["note", "jump", "quit"]
    text: str = ""
    choice: int = 0


def _words(text: str) -> list[str]:
    return text.casefold().replace(",", " ").split()


class Keys:
    """Escape stops the session whatever else is going on, and leaves a note half typed."""

    def __init__(self) -> None:
        self.prompt: Prompt | None = None
        self.conditions: tuple[str, ...] = ()
        self._opener = ""  # the key that opened the prompt, until it is let go

    @property
    def matches(self) -> list[str]:
        """The conditions that hold every word typed; whole words first, so 10 before -10."""
        words = _words(self.prompt.text) if self.prompt else []
        found = [name for name in self.conditions if all(word in name.casefold() for word in words)]
        return sorted(found, key=lambda name: len(set(words) - set(_words(name))))

    def press(self, key: Key) -> Command | None:
        if key.kind == "up":
            if key.name == self._opener:
                self._opener = ""
            return None
        if (key.kind, key.name) == ("down", "escape"):
            if self.prompt is not None and self.prompt.kind != "note":
                self.prompt = None
            return Command(Action.STOP)
        if self.prompt is None:
            plain = key.kind == "down" and not key.held & _OF_OTHER_PROGRAMS
            return self._shortcut(key.name) if plain else None
        if self.prompt.kind == "quit":
            if key.kind != "down":
                return None
            self.prompt = None
            return Command(Action.QUIT) if key.name == "enter" else self.press(key)
        return self._edit(self.prompt, key)

    def take_draft(self) -> Command | None:
        """A note that is still being typed."""
        prompt, self.prompt = self.prompt, None
        if prompt is not None and prompt.kind == "note" and prompt.text.strip():
            return Command(Action.NOTE, prompt.text.strip())
        return None

    def _shortcut(self, name: str) -> Command | None:
        if name in _AT_ONCE:
            return Command(_AT_ONCE[name])
        if name == "n":
            self.prompt = Prompt("note")
        elif name == "q":
            self.prompt = Prompt("quit")
        elif name == "j" and self.conditions:
            self.prompt = Prompt("jump")
        self._opener = name if self.prompt else ""
        return None

    def _edit(self, prompt: Prompt, key: Key) -> Command | None:
        if key.kind == "letter":
            typed = key.name.isprintable() and key.name.lower() != self._opener
            if typed and len(prompt.text) < LONGEST_NOTE:
                prompt.text, prompt.choice = prompt.text + key.name, 0
        elif key.name == "backspace":
            if not prompt.text and key.kind == "down":
                self.prompt = None
            prompt.text, prompt.choice = prompt.text[:-1], 0
        elif key.name in ("arrow_up", "arrow_down"):
            step = 1 if key.name == "arrow_down" else -1
            prompt.choice = (prompt.choice + step) % max(len(self.matches), 1)
        elif key.name == "enter":
            if prompt.kind == "note":
                return self.take_draft()
            matches, self.prompt = self.matches, None
            if prompt.choice < len(matches):
                return Command(Action.JUMP, matches[prompt.choice])
        return None
