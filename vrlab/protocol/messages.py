"""What the participant is told outside the trials, and whether the headset can show it."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from vrlab.core.errors import InputError
from vrlab.core.fonts import missing_letters, needs_shaping
from vrlab.core.yaml_files import Location
from vrlab.protocol.fields import Section
from vrlab.protocol.trial_settings import TrialSettings


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("is empty. Write the words, or remove the line to keep vrlab's own.")
    return text


Words = Annotated[str, Field(max_length=300), AfterValidator(_not_blank)]


class Voices(Section):
    """Each is a WAV or Ogg file beside the protocol, in place of vrlab's English voice."""

    wall: str | None = Field(default=None, description="At the room's margin.")
    stand_still: str | None = Field(default=None, description="On a fault, a pause or a stop.")
    carry_on: str | None = Field(default=None, description="When they may walk on.")
    finished: str | None = Field(default=None, description="As the session ends.")


class Messages(Section):
    """vrlab's own words to the participant, so that they can be in the participant's language."""

    wall: Words = Field(default="Stop! You are near the wall.", description="At the margin.")
    stand_still: Words = Field(
        default="Stop. Please stand still.", description="On a fault, or the stop key."
    )
    paused: Words = Field(default="Paused. Please stand still.", description="In a pause.")
    no_way: Words = Field(
        default="Please stand still. The experimenter will come and lead you.",
        description="Where no safe way leads to the start pole.",
    )
    rest: Words = Field(default="Please take a rest.", description="In a break.")
    go_on: Words = Field(
        default="When you are ready, press a button or tell the experimenter.",
        description="Below instructions and breaks.",
    )
    finished: Words = Field(
        default="That is all for now. Thank you. Please stand still.",
        description="As the session ends.",
    )
    voices: Voices = Voices()
    font: str | None = Field(
        default=None,
        description="A .ttf, .ttc or .otf file beside the protocol, for these and the "
        "instructions. Chinese, Japanese and Korean need one.",
    )

    def texts(self) -> dict[str, str]:
        return self.model_dump(exclude={"voices", "font"})

    def files(self) -> dict[str, Location]:
        """The files that it names, and where."""
        named: dict[str, Location] = {self.font: ["messages", "font"]} if self.font else {}
        return named | {file: ["messages", "voices", cue] for cue, file in self.voices if file}


def check_lettering(messages: Messages, conditions: Iterable[TrialSettings]) -> None:
    """Refuse words that would not show as they are written."""
    by_instructions = {settings.instructions: settings for settings in conditions}
    settings = next(iter(by_instructions.values()))
    font = settings.path(messages.font) if messages.font else None
    texts: list[tuple[Location, str]] = [(["instructions"], text) for text in by_instructions]
    texts += [(["messages", name], text) for name, text in messages.texts().items()]
    texts.append((["messages", "font"], "0123456789 s"))  # a rest's countdown
    for location, text in texts:
        try:
            problem = _lettering_problem(text, font)
        except InputError as error:
            raise settings.error(["messages", "font"], str(error)) from None
        if problem:
            raise settings.error(location, problem)


def _lettering_problem(text: str, font: Path | None) -> str:
    if shaped := next(filter(needs_shaping, text), None):
        return (
            f"the headset cannot lay out the script of {_named(shaped)}. Leave these words out, "
            'and say them aloud or through "voices" under "messages".'
        )
    if missing := missing_letters(text, font):
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        return (
            f"{font.name if font else 'the built-in font'} lacks {_named(missing[0])}{more}, which "
            "would show as boxes. Put a font that has them beside the protocol, and name it as "
            'in "messages: {font: my-font.ttf}".'
        )
    return ""


def _named(letter: str) -> str:
    return f'"{letter}" (U+{ord(letter):04X})'
