"""Draws the avatars among a trial's bodies: one instanced call for each mesh in view."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
from panda3d.core import GeomEnums, NodePath, Texture

from vrlab.avatars.animation import MAX_DETAILS, CrowdAnimator, Wardrobe
from vrlab.avatars.catalogue import Avatar, load_catalogue
from vrlab.avatars.character_file import read_character
from vrlab.avatars.gait import bake_gait
from vrlab.core.arrays import Array
from vrlab.core.errors import InputError, suggest
from vrlab.scene.crowd.people import make_person, make_texture, people_shader
from vrlab.scene.crowd.shadows import make_shadows
from vrlab.stimulus.types import Body, CrowdFrame

Vector = Sequence[float] | Array


class CrowdRenderer:
    """`parent` is in the lab frame. One update a frame serves every camera."""

    def __init__(
        self,
        parent: NodePath,
        *,
        catalogue: Mapping[str, Avatar] | None = None,
        anisotropy: int = 1,
    ) -> None:
        self._catalogue = load_catalogue() if catalogue is None else catalogue
        self._anisotropy = anisotropy
        self._wardrobe = Wardrobe(len(self._catalogue))
        self._loaded: dict[str, int] = {}
        self._root = parent.attach_new_node("crowd")
        self._poses = Texture("poses")
        self._root.set_shader_input("poses", self._poses)
        self._people = self._root.attach_new_node("people")
        self._people.set_shader(people_shader())
        self._shadows = make_shadows(self._root)
        self._batches: dict[int, NodePath] = {}
        self._unsent: list[int] = []
        self._counts = np.zeros(len(self._catalogue) * MAX_DETAILS, np.int64)
        self._triangles = np.zeros_like(self._counts)
        self._drawn = 0
        self._on_ground = True
        self.prepare(())

    @property
    def triangles(self) -> int:
        """People's triangles in one camera's picture of the last update."""
        return int(self._counts @ self._triangles)

    @property
    def draw_calls(self) -> int:
        """For one camera's picture of the last update."""
        return int(np.count_nonzero(self._counts)) + (self._drawn > 0 and self._on_ground)

    def load_all(self) -> None:
        """Load the whole catalogue now, so that no `prepare` has to."""
        for name in self._catalogue:
            self._load(name)

    def prepare(self, bodies: Sequence[Body]) -> None:
        """Get ready for a trial, loading whoever is not loaded yet. It leaves nobody showing."""
        characters = [self._load(body.avatar) if body.kind == "avatar" else -1 for body in bodies]
        self._animator = CrowdAnimator(self._wardrobe, characters)
        texels = self._animator.table.size // 4
        self._poses.setup_buffer_texture(
            texels, Texture.T_float, Texture.F_rgba32, GeomEnums.UH_dynamic
        )
        self._shadows.set_instance_count(len(bodies))
        nothing = np.zeros(len(bodies))
        position = np.zeros((len(bodies), 2))
        nobody = CrowdFrame(position, position, nothing, nothing, nothing, nothing, nothing > 0)
        self.update(nobody, (0, 0, 0))  # compiles the kernels, the first time
        self.hide()

    def set_shadows(self, on_ground: bool) -> None:
        """On a ground people cast shadows and scale about their feet, else about eye height."""
        self._on_ground = on_ground
        if on_ground:
            self._shadows.show()
        else:
            self._shadows.hide()

    @contextmanager
    def warm_up(self) -> Iterator[None]:
        """A frame rendered within this puts every newly loaded mesh and texture on the card.

        It also has the driver compile both shaders. All matrices are zero, so nothing is seen.
        """
        self._poses.set_ram_image(np.zeros_like(self._animator.table))
        counts = np.zeros_like(self._counts)
        counts[self._unsent] = 1
        self._unsent = []
        self._show(counts, 1)
        try:
            yield
        finally:
            self.hide()

    def update(
        self,
        frame: CrowdFrame,
        eye: Vector,
        gaze: Vector | None = None,
        half_angle: float = math.radians(80),
    ) -> None:
        """Pose everyone within `half_angle` of the unit vector `gaze`; without one, everyone."""
        drawn = self._animator.step(
            position=frame.position,
            heading=frame.heading,
            speed=frame.speed,
            phase=frame.phase,
            scale=frame.scale,
            visible=frame.visible,
            eye=eye,
            gaze=gaze,
            half_angle=half_angle,
            pivot=0.0 if self._on_ground else eye[2],
        )
        used = self._animator.table[: self._animator.first_row + drawn].data.cast("B")
        memoryview(self._poses.modify_ram_image())[: len(used)] = used
        self._show(self._animator.counts, drawn)

    def hide(self) -> None:
        self._root.hide()
        self._drawn = 0
        self._animator.forget()

    def _show(self, counts: np.ndarray, drawn: int) -> None:
        # Nodes are touched only when someone enters or leaves the view or changes level.
        for batch in (counts != self._counts).nonzero()[0].tolist():
            node, count = self._batches[batch], int(counts[batch])
            if count:
                if count != node.get_instance_count():
                    node.set_instance_count(count)
                node.reparent_to(self._people)
            else:
                node.detach_node()
            self._counts[batch] = count
        if drawn and not self._drawn:
            self._root.show()
        elif self._drawn and not drawn:
            self._root.hide()
        self._drawn = drawn

    def _load(self, name: str) -> int:
        if name in self._loaded:
            return self._loaded[name]
        if name not in self._catalogue:
            raise InputError(f'There is no avatar "{name}". {suggest(name, self._catalogue)}')
        character = read_character(self._catalogue[name].path)
        texture = make_texture(character, anisotropy=self._anisotropy)
        index = self._loaded[name] = self._wardrobe.add(character, bake_gait(character))
        for level, detail in enumerate(character.details[:MAX_DETAILS]):
            batch = index * MAX_DETAILS + level
            node = self._batches[batch] = make_person(character, level)
            node.set_texture(texture)
            node.set_shader_input("batch", batch)
            node.set_instance_count(1)
            self._unsent.append(batch)
            self._triangles[batch] = len(detail.triangles)
        return index
