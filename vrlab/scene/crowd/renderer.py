"""Draws the avatars among a trial's bodies."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from panda3d.core import CardMaker, NodePath

from vrlab.core.arrays import Array
from vrlab.stimulus.types import Body, CrowdFrame


class CrowdRenderer:
    def __init__(self, parent: NodePath) -> None:
        self._root = parent.attach_new_node("crowd")
        self._figures: dict[int, NodePath] = {}

    @contextmanager
    def warm_up(self) -> Iterator[None]:
        yield

    def set_shadows(self, shown: bool) -> None:
        pass

    def prepare(self, bodies: Sequence[Body], *, shadows: bool = True) -> None:
        self._root.node().remove_all_children()
        self._figures = {}
        for index, body in enumerate(bodies):
            if body.kind == "avatar":
                card = CardMaker(body.id)
                card.set_frame(-body.width / 2, body.width / 2, 0, body.height)
                card.set_color(0.5, 0.1, 0.1, 1)
                self._figures[index] = self._root.attach_new_node(card.generate())
                self._figures[index].set_two_sided(True)
        self.hide()

    def update(
        self, frame: CrowdFrame, eye: Array, gaze: Array | None = None, half_angle: float = 1.4
    ) -> None:
        self._root.show()
        for index, figure in self._figures.items():
            figure.set_pos(*frame.position[index], 0 if frame.visible[index] else -100)
            figure.set_h(-np.degrees(frame.heading[index]))

    def hide(self) -> None:
        self._root.hide()
