"""Small protocols written on the spot."""

import textwrap

from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import all_trials
from vrlab.stimulus.building import build_stimulus

ONE_WALKER = "crowd: {groups: {one: {arc: {radius: 2}}}}\n"


def write_protocol(folder, text, name="study.yaml"):
    path = folder / name
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def protocol_of(folder, text):
    return load_protocol(write_protocol(folder, text))


def stimuli_of(folder, text, participant=""):
    trials = all_trials(protocol_of(folder, text), participant=participant)
    return [build_stimulus(trial) for trial in trials]


def members(stimulus_or_attempt, *groups):
    bodies = stimulus_or_attempt.scenery.bodies
    return [index for index, body in enumerate(bodies) if body.group in groups]
