"""The two eyes: a camera, a picture and a swapchain each."""

import ctypes
import math
from typing import TYPE_CHECKING, Any

from vrlab.devices.xr.lifecycle import Session
from vrlab.devices.xr.openxr import STEREO, check, raw, xr
from vrlab.devices.xr.poses import HAS_ORIENTATION, HAS_POSITION, StageToLab
from vrlab.devices.xr.swapchain import Swapchain, panda_state_kept
from vrlab.recording.samples import HeadSample
from vrlab.scene.engine import Engine
from vrlab.scene.world import World, place_camera

if TYPE_CHECKING:  # vrlab.scene must be the one to load Panda3D
    from panda3d.core import Lens

_MOST_CANT = math.radians(20)  # by which a display is turned outward


def set_frustum(lens: "Lens", left: float, right: float, up: float, down: float) -> None:
    """Angles in radians from the eye's axis; left and down are negative."""
    left, right, up, down = (math.tan(angle) for angle in (left, right, up, down))
    lens.set_film_size(right - left, up - down)
    lens.set_focal_length(1.0)
    lens.set_film_offset((right + left) / 2, (up + down) / 2)


class Stereo:
    def __init__(
        self,
        session: Session,
        engine: Engine,
        world: World,
        to_lab: StageToLab,
        *,
        sizes: list[tuple[int, int]],
        format_name: str,
    ) -> None:
        self._session, self._engine, self._world, self._to_lab = session, engine, world, to_lab
        self.targets = [
            engine.make_target(*size, world.make_camera(f"{side} eye"))
            for side, size in zip(("left", "right"), sizes, strict=True)
        ]
        self._swapchains = [Swapchain(session.handle, size, format_name) for size in sizes]
        self._views = (xr.View * 2)(xr.View(), xr.View())
        self._frusta: list[tuple[float, ...]] = [(), ()]
        self._state = xr.ViewState()
        self._question = xr.ViewLocateInfo(STEREO)
        self._layer_views = (xr.CompositionLayerProjectionView * 2)(
            *(xr.CompositionLayerProjectionView(sub_image=s.whole) for s in self._swapchains)
        )
        self._layer = xr.CompositionLayerProjection(views=self._layer_views)
        self._flags = 0  # of the eyes' poses in the room

    def begin(self, display_time: int) -> bool:
        """Find the eyes and take an image for each. False if this frame cannot be shown."""
        flags = self._flags = self._locate(display_time, self._session.stage)
        if not flags & HAS_ORIENTATION:
            # The picture is then fixed to the head, so that the warning can still be read.
            flags = self._locate(display_time, self._session.head)
        if not flags & HAS_ORIENTATION:
            return False
        self._layer.space = self._question.space
        # The true poses even when synoptic: given others, a compositor may shift the picture.
        for view, shown in zip(self._views, self._layer_views, strict=True):
            shown.fov, shown.pose.orientation = view.fov, view.pose.orientation
            if flags & HAS_POSITION:
                shown.pose.position = view.pose.position
        return all(swapchain.acquire() for swapchain in self._swapchains)

    def aim(self, head: HeadSample, *, synoptic: bool) -> None:
        """Give each camera its eye's own pose and frustum; if synoptic, the head's position."""
        for index, (view, target) in enumerate(zip(self._views, self.targets, strict=True)):
            fov = view.fov
            frustum = (fov.angle_left, fov.angle_right, fov.angle_up, fov.angle_down)
            if frustum != self._frusta[index]:
                self._frusta[index] = frustum
                set_frustum(target.camera.node().get_lens(), *frustum)
                self._widen_culling(frustum)
            flags = self._flags & ~HAS_POSITION if synoptic else self._flags
            place_camera(target.camera, self._to_lab.sample(head.time, view.pose, flags, head))

    def set_drawing(self, drawing: bool) -> None:
        for target in self.targets:
            target.output.set_active(drawing)

    def hand_over(self) -> Any:
        """Copy both pictures to the runtime, and return the layer that shows them."""
        gsg = self._engine.gsg
        textures = [
            target.texture.prepare_now(0, gsg.get_prepared_objects(), gsg).get_native_id()
            for target in self.targets
        ]
        with panda_state_kept():
            for swapchain, texture in zip(self._swapchains, textures, strict=True):
                swapchain.fill(texture)
        for swapchain in self._swapchains:
            swapchain.release()
        return self._layer

    def _widen_culling(self, frustum: tuple[float, ...]) -> None:
        """A very wide headset must not lose avatars from its corners."""
        left, right, up, down = (abs(math.tan(angle)) for angle in frustum)
        corner = math.atan(math.hypot(max(left, right), max(up, down)))
        self._world.half_angle = max(self._world.half_angle, corner + _MOST_CANT)

    def _locate(self, display_time: int, space: Any) -> int:
        self._question.display_time, self._question.space = display_time, space
        answer = (ctypes.byref(self._state), 2, ctypes.byref(ctypes.c_uint32()), self._views)
        check(raw.xrLocateViews, self._session.handle, self._question, *answer)
        return int(self._state.view_state_flags.value)
