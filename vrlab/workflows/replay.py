"""From recorded sessions to a replay, in a window or as video."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vrlab.avatars.catalogue import changed_avatars, load_catalogue, own_folder
from vrlab.core.errors import DeviceError, InputError
from vrlab.core.progress import progress
from vrlab.core.wording import counted
from vrlab.models.model import Model
from vrlab.protocol.factors import label
from vrlab.recording.reading import Attempt, SessionRecord, find_sessions, read_session
from vrlab.scene.playback import Playback
from vrlab.scene.replay.clip import Clip, Route
from vrlab.session.lab import lab_from_dict
from vrlab.study import walks
from vrlab.study.replays import only_following, replay
from vrlab.tracks.motion import Motion

_BRIDGED_GAP = 0.25  # seconds
_SOURCES = {"simulated": "Simulated participant.", "desktop": "Walked at a desk."}
_STEPS = 100  # of the progress bar, for each attempt


@dataclass(frozen=True)
class Choice:
    """An attempt to replay. Calling it reads the attempt and runs the models."""

    session: SessionRecord
    attempt: Attempt
    models: Sequence[Model] = ()

    def __call__(self) -> Clip:
        session, attempt = self.session, self.attempt
        playback = Playback(attempt)
        time, xy = playback.path
        motion = self._motion()
        heading, speed = np.full((2, len(time)), np.nan)
        if motion is not None:
            heading, speed = (sampled := motion.at(time)).heading, sampled.speed
        models, remark = self._model_routes(motion, playback) if self.models else ((), "")
        spoilt = f"{attempt.status.capitalize()}: {attempt.reason.rstrip('.')}."
        if changed := self.changed_avatars():
            remark += f" Not the avatar that was shown: {', '.join(changed)}."
        caveats = (_SOURCES.get(session.source), attempt.status != "finished" and spoilt, remark)
        trial = f"trial {attempt.trial}" + " (practice)" * attempt.facts.practice
        trial += f", attempt {attempt.number}" * (attempt.number > 1)
        return Clip(
            playback,
            title=f"{session.protocol}  ·  {session.participant}  ·  {trial}",
            condition=label(attempt.facts.factors),
            caveat=" ".join(part.strip() for part in caveats if part),
            onsets=() if attempt.facts.control else attempt.facts.onsets,
            participant=Route("participant", time, xy, heading, speed),
            models=models,
            room=lab_from_dict(lab).room if (lab := session.lab_of(attempt)) else None,
        )

    def changed_avatars(self) -> list[str]:
        return changed_avatars({b.avatar: b.avatar_digest for b in self.attempt.scenery.bodies})

    def _motion(self) -> Motion | None:
        track, session = self.attempt.track(), self.session
        if len(track.time) < 2:
            return None
        return walks.filter_track(
            track, session.analysis, rate=session.sample_rate, gap=_BRIDGED_GAP
        )

    def _model_routes(
        self, motion: Motion | None, playback: Playback
    ) -> tuple[tuple[Route, ...], str]:
        """The models as `analyze` runs them, and what to say of any that are missing."""
        attempt, settings = self.attempt, self.session.analysis
        if motion is None or not walks.is_long_enough(attempt.facts, settings, end=attempt.end):
            return (), "Too short for the models."
        walk = walks.trial_walk(
            labels=walks.TrialLabels(self.session.participant, ""),
            facts=attempt.facts,
            scenery=attempt.scenery,
            crowd=playback.crowd,
            walker=motion.at(walks.trial_times(attempt.facts, settings, end=attempt.end)),
            settings=settings,
        )
        if math.isnan(walk.scenario.start.speed):
            return (), "No tracking where the models start."
        routes, diverged = [], []
        for model in self.models:
            (series,) = replay(model, [walk], following=only_following(self.models))
            if series is None:
                diverged.append(model.name)
                continue
            xy = attempt.placement.to_lab(series[[walks.X, walks.Y]].T)
            time = walk.scenario.time + walk.onset
            routes.append(Route(model.name, time, xy, series[walks.HEADING], series[walks.SPEED]))
        return tuple(routes), f"Diverged: {', '.join(diverged)}." if diverged else ""


def choose_attempts(
    path: Path,
    trials: Sequence[int],
    models: Sequence[Model],
    *,
    report: Callable[[str], None] = print,
) -> list[Choice]:
    """Those at or below a path, in the order run; with `trials`, only those trials'."""
    if not path.exists():
        raise InputError("there is no such folder. Check the name.", file=path)
    folder = path.parent if path.is_file() else path
    sessions = [read_session(found) for found in find_sessions([folder])]
    if not sessions:
        raise InputError(
            "holds no recorded session. Name a folder made by vrlab run, such as "
            "logs/PROTOCOL/PARTICIPANT, or one attempt in it.",
            file=path,
        )
    choices = [Choice(session, one, models) for session in sessions for one in session.attempts]
    named = [choice for choice in choices if choice.attempt.folder.samefile(folder)]
    choices = named or choices
    if not choices:
        raise InputError("has no attempt yet. Run a trial first.", file=path)
    recorded = sorted({choice.attempt.trial for choice in choices})
    if absent := sorted(set(trials) - set(recorded)):
        raise InputError(
            f"has no recording of trial {absent[0]}. It has {counted(len(recorded), 'trial')}, "
            f"numbered from {recorded[0]} to {recorded[-1]}.",
            file=path,
        )
    choices = [choice for choice in choices if not trials or choice.attempt.trial in trials]
    watchable = []
    for choice in choices:
        try:
            if choice.attempt.status != "finished":  # it may have been cut off at once
                Playback(choice.attempt)
            watchable.append(choice)
        except InputError as error:
            if not watchable and choice is choices[-1]:
                raise
            report(f"Left out {choice.attempt.folder}: {error.problem}")
    for name in dict.fromkeys(name for choice in watchable for name in choice.changed_avatars()):
        if name not in load_catalogue():
            raise InputError(
                f'shows the lab\'s own avatar "{name}", which this computer lacks. Copy the avatar '
                f"folder of the computer that ran the session to {own_folder()}.",
                file=path,
            )
        report(f'The avatar "{name}" has since been replaced, and is drawn as it is now.')
    return watchable


def watch_attempts(choices: Sequence[Choice], *, above: bool) -> None:
    from vrlab.scene.replay.player import watch

    try:
        watch(choices, above=above)
    except DeviceError as error:
        raise DeviceError(f"{error} To write a video instead, add --out FOLDER.") from None


def write_videos(
    choices: Sequence[Choice],
    out: Path,
    *,
    above: bool,
    height: int,
    rate: int,
    report: Callable[[Path], None],
) -> None:
    """A file for each attempt in the folder `out`; or all in one, if `out` names an MP4 file."""
    from vrlab.scene.engine import Engine
    from vrlab.scene.replay.video import Recorder

    files = {out: choices}
    if out.suffix.casefold() != ".mp4":
        files = {}
        for choice in choices:
            names = (*choice.session.folder.resolve().parts[-2:], choice.attempt.folder.name)
            path = out / f"{'-'.join(names)}{'-above' * above}.mp4"
            while path in files:  # the same participant, in two folders of logs
                path = path.with_stem(f"{path.stem}-again")
            files[path] = [choice]
    size = (round(height * 8 / 9) * 2, height // 2 * 2)  # 16:9, and even for the encoder
    description = f"Filming {counted(len(choices), 'attempt')}"
    with Engine() as engine, progress(description, total=_STEPS * len(choices)) as advance:
        recorder = Recorder(engine, size=size, rate=rate, above=above)
        for path, clips in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            recorder.record(clips, path, advance, steps=_STEPS)
            report(path)
