"""From a protocol to one participant's trials, in order."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from vrlab.protocol.design import Order
from vrlab.protocol.draws import Draws
from vrlab.protocol.factors import label
from vrlab.protocol.protocol import Condition, Protocol, Trial

Item = TypeVar("Item")
Planned = tuple[Condition, int]  # and its repetition


def participant_number(participant: str) -> int | None:
    """The last number in an ID, as 7 in "P07"; it sets the group and the Latin square's row."""
    numbers = re.findall(r"[0-9]+", participant)
    return int(numbers[-1][-18:]) if numbers else None


def order_trials(
    protocol: Protocol, *, participant: str, number: int | None = None, layout_seed: int = 0
) -> list[Trial]:
    """All sessions' trials, with practice.

    `number` stands in for the one in the ID. A `layout_seed` other than 0 gives the same design
    with other layouts, for simulations.
    """
    if number is None:
        number = participant_number(participant)
    if number is None:
        number = int(Draws(protocol.seed, "number", participant).uniform(1)[0] * 2**40)
    row, group = divmod(number - 1, len(protocol.groups))
    orderer = _Orderer(protocol, Draws(protocol.seed, "order", participant), row)
    maker = _Maker(protocol, participant, layout_seed)
    conditions = protocol.groups[group]
    trials: list[Trial] = []
    block = 0
    for session, blocks in enumerate(orderer.sessions(conditions), start=1):
        opening = len(trials)
        for repetition, condition in _practice(protocol, conditions, blocks[0][0][0], session):
            trials.append(
                maker.trial(len(trials) + 1, condition, repetition, session, block + 1, True)
            )
        done = 0
        for planned in blocks:
            block += 1
            for place, (condition, repetition) in enumerate(planned):
                trial = maker.trial(len(trials) + 1, condition, repetition, session, block)
                rest = protocol.file.rest
                if rest and done and (done % rest.every if rest.every else place) == 0:
                    trial = replace(trial, rest=rest.seconds)
                trials.append(trial)
                done += 1
        shown = ""
        for index in range(opening, len(trials)):
            if (text := trials[index].settings.instructions) != shown:
                trials[index], shown = replace(trials[index], instructions=text), text
    return trials


def all_trials(protocol: Protocol, *, participant: str = "", layout_seed: int = 0) -> list[Trial]:
    """Every repetition of every condition of every group, as written, without practice."""
    maker = _Maker(protocol, participant, layout_seed)
    planned = [
        (condition, repetition)
        for repetition in range(1, protocol.file.repetitions + 1)
        for group in protocol.groups
        for condition in group
    ]
    return [maker.trial(number, *each) for number, each in enumerate(planned, start=1)]


def latin_square_row(size: int, row: int) -> list[int]:
    """A row of Williams's square, in which each item follows each other equally often.

    That takes `size` rows, or twice as many if `size` is odd.
    """
    first = [(place + 1) // 2 if place % 2 else -(place // 2) for place in range(size)]
    items = [(item + row) % size for item in first]
    return items[::-1] if size % 2 and row // size % 2 else items


@dataclass(frozen=True)
class _Maker:
    protocol: Protocol
    participant: str
    layout_seed: int

    def trial(
        self,
        number: int,
        condition: Condition,
        repetition: int,
        session: int = 1,
        block: int = 1,
        practice: bool = False,
    ) -> Trial:
        turn = f"{'p' if practice else 'r'}{repetition}"
        # By levels and not by place, so that adding a level leaves the others' layouts alone.
        levels = label(dict(sorted(condition.within.items())))
        return Trial(
            number=number,
            key=f"{condition.key}-{turn}",
            participant=self.participant,
            practice=practice,
            session=session,
            block=block,
            repetition=repetition,
            factors=condition.factors,
            condition=dict(condition.folded.condition),
            heading_sign=condition.folded.heading_sign,
            speed_sign=condition.folded.speed_sign,
            seed=f"{self.protocol.seed}/{self.layout_seed}/{levels}/{turn}",
            settings=condition.settings,
        )


@dataclass(frozen=True)
class _Orderer:
    protocol: Protocol
    draws: Draws
    row: int

    def sessions(self, conditions: Sequence[Condition]) -> Iterator[list[list[Planned]]]:
        """The blocks of each session."""
        file = self.protocol.file
        by_level: dict[str, list[Condition]] = {}
        for condition in conditions:
            by_level.setdefault(_block_of(self.protocol, condition), []).append(condition)
        shares = [self._shares(each, file.sessions * file.blocks) for each in by_level.values()]
        for session in range(file.sessions):
            yield [
                share[turn]
                for turn in range(session * file.blocks, (session + 1) * file.blocks)
                for share in self._arranged(shares, file.block_order, turn)
            ]

    def _shares(self, conditions: Sequence[Condition], count: int) -> list[list[Planned]]:
        """The repetitions, one after another, cut into equal parts."""
        file = self.protocol.file
        planned = [
            (condition, repetition + 1)
            for repetition in range(file.repetitions)
            for condition in self._arranged(conditions, file.order, repetition)
        ]
        cuts = [len(planned) * part // count for part in range(count + 1)]
        shares = [planned[cuts[part] : cuts[part + 1]] for part in range(count)]
        return list(map(self.draws.shuffled, shares)) if file.order == "shuffled" else shares

    def _arranged(self, items: Sequence[Item], order: Order, turn: int) -> list[Item]:
        if order == "latin-square":
            return [items[index] for index in latin_square_row(len(items), self.row + turn)]
        return self.draws.shuffled(items) if order == "shuffled" else list(items)


def _block_of(protocol: Protocol, condition: Condition) -> str:
    return label({name: condition.within[name] for name in protocol.file.block_by})


def _practice(
    protocol: Protocol, conditions: Sequence[Condition], first: Condition, session: int
) -> list[tuple[int, Condition]]:
    """The same for everyone who starts with the same block."""
    allowed = [condition for condition in conditions if condition.for_practice]
    block = _block_of(protocol, first)
    fitting = [condition for condition in allowed if _block_of(protocol, condition) == block]
    count = protocol.file.practice.trials
    chosen = Draws(protocol.seed, "practice", session).dealt(fitting or allowed, count)
    return list(enumerate(chosen, start=(session - 1) * count + 1))
