"""All that the participant sees."""

import math
from pathlib import Path

import numpy as np
from panda3d.core import AntialiasAttrib, Camera, NodePath, PerspectiveLens, Quat

from vrlab.recording.samples import HeadSample
from vrlab.scene.boundary import Boundary
from vrlab.scene.crowd.renderer import CrowdRenderer
from vrlab.scene.engine import Engine
from vrlab.scene.granite import make_granite
from vrlab.scene.notice import Notice
from vrlab.scene.poles import MarkerPoles, PoleBodies
from vrlab.scene.surroundings import Surroundings
from vrlab.session.view import Phase, Pole, Room, View
from vrlab.stimulus.types import CrowdFrame, Scenery

NEAR, FAR = 0.05, 500.0
_REHEARSAL_HEAD = HeadSample(0, 0, 0, 1.6, 0, 0, 0, 1, True)


def place_camera(camera: NodePath, head: HeadSample) -> None:
    camera.set_pos_quat((head.x, head.y, head.z), Quat(head.qw, head.qx, head.qy, head.qz))


class World:
    """The scene in the lab frame. `prepare` does all loading; `show` only moves things."""

    def __init__(self, engine: Engine, *, live: bool = True) -> None:
        """A `live` world loads all avatars with the first, so that later trials start at once."""
        self._engine = engine
        self._live = live
        self.root = NodePath("world")
        self.root.set_antialias(AntialiasAttrib.M_multisample)
        self.granite = make_granite(anisotropy=engine.anisotropy)
        self._surroundings = Surroundings(self.root, self.granite)
        self._markers = MarkerPoles(self.root, self.granite)
        self._poles = PoleBodies(self.root, self.granite)
        self.crowd: CrowdRenderer | None = None  # loaded when first needed
        self.half_angle = 1.5  # radians about the gaze, beyond which no camera can see an avatar
        self._boundary = Boundary(self.root)
        self._notice = Notice(self.root)
        self._warnings = "Stop"
        self._backstage = engine.make_target(32, 32, self.make_camera("backstage"))
        self._backstage.output.set_active(False)
        place_camera(self._backstage.camera, _REHEARSAL_HEAD)
        self.prepare(Scenery())

    @property
    def synoptic(self) -> bool:
        """Whether both eyes are to look from the head's centre."""
        return self._scenery.synoptic

    def make_camera(self, name: str = "eye", *, fov: float = 90.0, aspect: float = 1.0) -> NodePath:
        """`fov` is the horizontal field of view in degrees, `aspect` the width over the height."""
        lens = PerspectiveLens()
        lens.set_fov(fov, 2 * math.degrees(math.atan(math.tan(math.radians(fov / 2)) / aspect)))
        lens.set_near_far(NEAR, FAR)
        return self.root.attach_new_node(Camera(name, lens))

    def set_lettering(self, font: Path | None, warnings: str) -> None:
        """The letters of `warnings` are made now, as they may be needed at any moment."""
        self._notice.set_font(font)
        self._warnings = warnings
        self._rehearse()

    def set_room(self, room: Room | None) -> None:
        self._boundary.set_room(room)
        self._rehearse()

    def prepare(self, scenery: Scenery) -> None:
        self._scenery = scenery
        self._surroundings.prepare(scenery)
        self._poles.prepare(scenery.bodies)
        self._has_avatars = any(body.kind == "avatar" for body in scenery.bodies)
        if self._has_avatars and self.crowd is None:
            self.crowd = CrowdRenderer(self.root, anisotropy=self._engine.anisotropy)
            if self._live:
                self.crowd.load_all()
        if self.crowd is not None:
            self.crowd.prepare(scenery.bodies)
            self.crowd.set_shadows(scenery.ground)
            with self.crowd.warm_up():
                self._engine.render_only(self._backstage)
        self._rehearse()
        self._engine.garbage.settle()

    def show(self, view: View, head: HeadSample, *, own_eyes: bool = True) -> None:
        """Unless the cameras are the head's `own_eyes`, what is behind it is drawn too."""
        self._markers.show(view.poles)
        # On a ground a scaled body keeps its footing, and with it that cue to its true distance.
        pivot = 0.0 if self._scenery.ground else head.z
        if view.crowd is None:
            self._poles.hide()
        else:
            self._poles.show(view.crowd, pivot, waiting=view.crowd_waiting)
        if self.crowd is not None:
            if view.crowd is None or view.crowd_waiting or not self._has_avatars:
                self.crowd.hide()
            else:
                gaze = np.array(Quat(head.qw, head.qx, head.qy, head.qz).get_forward())
                eye = np.array(head[1:4])
                self.crowd.update(view.crowd, eye, gaze if own_eyes else None, self.half_angle)
        self._boundary.show(view.boundary)
        self._notice.show(view, head)

    def _rehearse(self) -> None:
        """Draw all else that a trial may show, unseen: drivers compile and upload on first use."""
        count = len(self._scenery.bodies)
        ones, pole = np.ones(count), Pole(0, 3, 0.2, 3, (0, 0, 0))
        poles = np.array([body.kind == "pole" for body in self._scenery.bodies], bool)
        position = np.tile((0.0, 3.0), (count, 1))
        crowd = CrowdFrame(position, position, 0 * ones, ones, ones, ones, poles)
        view = View(Phase.WALK, (pole,), crowd, message=self._warnings, warning=True, boundary=1.0)
        self.show(view, _REHEARSAL_HEAD)
        self._engine.render_only(self._backstage)
        self.show(View(Phase.PAUSED), _REHEARSAL_HEAD)
