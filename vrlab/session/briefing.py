"""What comes before a trial's walk: a rest, then instructions."""

import math

from vrlab.protocol.messages import Messages
from vrlab.session.view import Action, Phase

_LEAST_READING = 0.5  # seconds, so that one press cannot end two screens


class Briefing:
    def __init__(self, now: float, *, rest: float | None, instructions: str) -> None:
        self._screens = [(Phase.INSTRUCTIONS, _LEAST_READING)] if instructions else []
        if rest is not None:
            self._screens.append((Phase.REST, rest))
        self._instructions, self._since = instructions, now

    @property
    def phase(self) -> Phase | None:
        """None once it is over."""
        return self._screens[-1][0] if self._screens else None

    def advance(self, now: float, actions: list[Action]) -> None:
        if self._screens and not self._left(now) and {Action.START, Action.BUTTON} & set(actions):
            self._screens.pop()
            self._since = now

    def message(self, now: float, words: Messages) -> str:
        if self.phase is Phase.INSTRUCTIONS:
            return f"{self._instructions.strip()}\n\n{words.go_on}"
        left = self._left(now)
        return f"{words.rest}\n\n{f'{math.ceil(left)} s' if left else words.go_on}"

    def advice(self, now: float) -> str:
        if self.phase is Phase.INSTRUCTIONS:
            return "The participant is reading. The start key or a controller button goes on."
        if left := self._left(now):
            return f"A rest of at least {math.ceil(left)} s more."
        return "The rest may end. The start key or a controller button goes on."

    def _left(self, now: float) -> float:
        return max(0.0, self._since + self._screens[-1][1] - now)
