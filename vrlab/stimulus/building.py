"""From a trial to its stimulus."""

import copy
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.models.scenario import BODY_WIDTH
from vrlab.protocol.draws import Draws
from vrlab.protocol.protocol import Trial
from vrlab.stimulus.casting import cast_avatars
from vrlab.stimulus.changes import draw_changes
from vrlab.stimulus.crowd import CrowdStimulus, Player
from vrlab.stimulus.describing import (
    describe_body,
    describe_procedure,
    describe_scenery,
    first_change,
)
from vrlab.stimulus.hooks import Hook, HookTrial, load_hook
from vrlab.stimulus.layout import lay_out
from vrlab.stimulus.script import Script, write_script
from vrlab.stimulus.tables import Tables
from vrlab.stimulus.types import CrowdFrame, TrialFacts

if TYPE_CHECKING:
    from vrlab.stimulus.recorded import RecordedCrowd

_COMPANY = 2.5  # metres; recorded people who start this near may lead the participant
_POLE_LEG = 0.9  # poles have a gait phase too, which nothing draws


def build_stimulus(trial: Trial) -> CrowdStimulus:
    """Bodies come group by group as the file lists them, and recorded people last."""
    settings, crowd = trial.settings, trial.settings.crowd
    places = lay_out(trial)
    owners = [name for name, group in crowd.groups.items() for _ in range(group.size)]
    ids = [f"{name}-{k + 1}" for name, group in crowd.groups.items() for k in range(group.size)]
    changes = draw_changes(trial, owners, places)
    script = write_script(trial, owners, changes)
    recorded = _recorded_crowd(trial, script)
    if recorded:
        owners += [recorded.group] * len(recorded.ids)
        ids += [f"{recorded.group}-{walker}" for walker in recorded.ids]
    perturbed = np.zeros(len(owners), dtype=bool)
    for change in changes:
        perturbed[: len(places)] |= change.moves

    avatars = cast_avatars(trial, owners, places)
    poles = [crowd.pole_of(crowd.groups[name]) for name in owners]
    # To a model, an avatar is as wide whoever plays it, so that casting changes no path.
    widths = np.array([pole.width if pole else BODY_WIDTH for pole in poles])
    legs = np.array([avatar.leg_length if avatar else _POLE_LEG for avatar in avatars])
    tables = _fill_tables(script, places, recorded, widths)
    onset, offset = first_change(trial, changes)

    hook, view, rewritten = None, None, False
    if settings.hook:
        hook = load_hook(settings.path(settings.hook))
        view = _hook_view(trial, tables, owners, perturbed, onset)
        scripted = view.position.copy()
        rewritten = hook.rewrite(view, tables)
        _refuse_overruled(trial, tables, owners, tables.columns()[0] - scripted)
        perturbed = view.perturbed
    tables.fill_phase(Draws(trial.seed, "phase").uniform(len(owners)), legs)
    tables.visible.flags.writeable = False

    leads = np.ones(len(owners), dtype=bool)
    own_path = np.column_stack((np.zeros_like(script.time), crowd.speed * script.progress))
    if recorded:
        own_path = recorded.own_path
        near = np.hypot(*recorded.position[0].T) < _COMPANY
        leads[len(places) :] = near & recorded.visible[0]
    perturbs = settings.perturbs()
    facts = TrialFacts(
        number=trial.number,
        key=trial.key,
        practice=trial.practice,
        session=trial.session,
        block=trial.block,
        factors=dict(trial.factors),
        condition=dict(trial.condition),
        onset=onset,
        offset=offset,
        onsets=tuple(change.onset for change in changes) or (onset,),
        perturbs="both" if perturbs == "none" and (recorded or rewritten) else perturbs,
        control=not (perturbed.any() or recorded or rewritten),
        heading_sign=trial.heading_sign,
        speed_sign=trial.speed_sign,
        base_speed=recorded.own_speed if recorded else crowd.speed,
        leader=f"{crowd.leader}-1" if crowd.leader else ids[0] if len(ids) == 1 else None,
    )
    bodies = [
        describe_body(settings, name=name, group=group, avatar=avatar, perturbed=moves)
        for name, group, avatar, moves in zip(ids, owners, avatars, perturbed.tolist(), strict=True)
    ]
    return CrowdStimulus(
        facts=facts,
        scenery=describe_scenery(settings, bodies),
        procedure=describe_procedure(settings),
        tables=tables,
        own_path=own_path,
        leads=leads,
        new_player=_live_players(trial, tables, owners, widths, legs, hook, view),
        notes=recorded.notes if recorded else (),
    )


def _recorded_crowd(trial: Trial, script: Script) -> "RecordedCrowd | None":
    for name, group in trial.settings.crowd.groups.items():
        if group.recorded:
            from vrlab.stimulus.recorded import replay_crowd

            return replay_crowd(trial, name, script)
    return None


def _fill_tables(
    script: Script, places: Array, recorded: "RecordedCrowd | None", widths: Array
) -> Tables:
    tables = Tables(script.time, widths=widths, decoupled=script.specified_path is not None)
    position, specified, heading, speed, _ = tables.columns()
    placed = len(places)
    np.add(script.path.take(script.course, axis=1), places, out=position[:, :placed])
    if script.specified_path is not None:
        np.add(script.specified_path.take(script.course, axis=1), places, out=specified[:, :placed])
    heading[:, :placed] = script.heading.take(script.course, axis=1)
    speed[:, :placed] = script.speed.take(script.course, axis=1)
    if recorded:
        position[:, placed:] = specified[:, placed:] = recorded.position
        heading[:, placed:], speed[:, placed:] = recorded.heading, recorded.speed
        tables.visible[:, placed:] = recorded.visible
    return tables


def _refuse_overruled(trial: Trial, tables: Tables, owners: Sequence[str], shift: Array) -> None:
    """A hook may move where a steered body starts, but its path from then on is the model's."""
    crowd = trial.settings.crowd
    for name, group in crowd.groups.items():
        if group.model:
            start = crowd.start.seconds if group.model.start is None else group.model.start
            later = shift[tables.time >= start][:, np.array(owners) == name]
            if later.size and np.ptp(later, axis=0).max() > 1e-6:
                raise trial.settings.error(
                    ["hook"],
                    f'the hook changes paths in group "{name}" after its model takes over, so they '
                    "would never be shown. Leave that group to its model, or remove the model.",
                )


def _hook_view(
    trial: Trial, tables: Tables, owners: Sequence[str], perturbed: BoolArray, onset: float
) -> HookTrial:
    return HookTrial(
        factors=dict(trial.factors),
        onset=onset,
        groups=np.array(owners),
        perturbed=perturbed,
        time=tables.time.copy(),
        position=tables.columns()[0].copy(),
        visible=tables.visible.copy(),
        random=Draws(trial.seed, "hook"),
    )


def _live_players(
    trial: Trial,
    tables: Tables,
    owners: list[str],
    widths: Array,
    legs: Array,
    hook: Hook | None,
    view: HookTrial | None,
) -> Callable[[], Player] | None:
    """A maker of players that each start the trial afresh; None if the script is all there is."""
    settings = trial.settings
    names = [name for name, group in settings.crowd.groups.items() if group.model and group.size]
    if not names and not (hook and hook.react):
        return None

    def new_player() -> Player:
        own_tables, own_view, steering = tables.copy(), copy.deepcopy(view), None
        if names:
            from vrlab.stimulus.responsive import Steering

            steering = Steering(settings, names, owners, own_tables, widths=widths, legs=legs)

        def play(time: float, head: Array) -> CrowdFrame:
            if steering:
                steering.advance(time, head)
            frame = own_tables.frame(time, head)
            return hook.alter(own_view, frame, time, head) if hook and own_view else frame

        return play

    return new_player
