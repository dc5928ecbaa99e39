"""Panda3D, opened on a window or offscreen: one OpenGL context, its render targets, and sound."""

import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from panda3d.core import (
    EventQueue,
    FrameBufferProperties,
    GraphicsEngine,
    GraphicsOutput,
    GraphicsPipe,
    GraphicsPipeSelection,
    NodePath,
    RenderState,
    SamplerState,
    Texture,
    TransformState,
    WindowProperties,
    load_prc_file_data,
)

from vrlab.core.errors import DeviceError
from vrlab.scene.garbage import GarbageControl
from vrlab.scene.sounds import Sounds
from vrlab.session.view import Phase, View

SAMPLES = 4
ANISOTROPY = 16
_OLDEST_OPENGL = (3, 2)
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swrast", "software", "basic render")
_CLOSE_REQUEST = "vrlab-close"
_SETTINGS = """
notify-level-x11display fatal
notify-level-egldisplay fatal
notify-level-device fatal
notify-level-audio fatal
notify-level-movies fatal
notify-level-text error
notify-level-ffmpeg fatal
print-pipe-types false
audio-library-name p3openal_audio
textures-power-2 none
model-cache-dir
auto-flip true
# Otherwise Windows paths must be in their true case and long form, or the font goes missing.
vfs-case-sensitive false
# A headset's runtime may leave OpenGL errors behind, for which Panda3D would shut down.
gl-max-errors -1
"""


@dataclass(frozen=True)
class Target:
    """A camera's picture: anti-aliased, and resolved into an sRGB texture."""

    output: GraphicsOutput
    texture: Texture
    camera: NodePath

    @property
    def samples(self) -> int:
        return max(1, int(self.output.get_fb_properties().get_multisamples()))

    def resize(self, width: int, height: int) -> None:
        size = (max(width, 1), max(height, 1))
        if tuple(self.output.get_size()) != size:
            self.output.set_size(*size)

    def pixels(self) -> NDArray[np.uint8]:
        """The last frame drawn, as sRGB rows from the top: (height, width, 3)."""
        self.output.get_engine().extract_texture_data(self.texture, self.output.get_gsg())
        shape = (self.texture.get_y_size(), self.texture.get_x_size(), -1)
        stored = np.frombuffer(self.texture.get_ram_image(), np.uint8).reshape(shape)
        picture = stored[::-1, :, 2::-1].copy()
        self.texture.clear_ram_image()
        return picture

    def close(self) -> None:
        self.output.clear_render_textures()
        self.output.get_engine().remove_window(self.output)
        self.texture.release_all()


class Engine:
    """Give `window` a size to open one; without it, no display is needed where EGL is there."""

    def __init__(
        self,
        *,
        window: tuple[int, int] | None = None,
        title: str = "vrlab",
        vsync: bool = False,
        sound: bool = False,
    ) -> None:
        load_prc_file_data("vrlab", f"{_SETTINGS}sync-video {str(vsync).lower()}\n")
        if sys.platform == "darwin":
            load_prc_file_data("vrlab", "gl-version 3 2")
        self.graphics = GraphicsEngine.get_global_ptr()
        self.host = self._open_window(window, title) if window else self._open_offscreen()
        self.gsg = self.host.get_gsg()
        self.renderer: str = self.gsg.get_driver_renderer()
        self.gl_version: str = self.gsg.get_driver_version()
        self.software = any(name in self.renderer.lower() for name in _SOFTWARE_RENDERERS)
        # Mesa's software filter takes seconds a frame; mipmaps alone blur more but hold as still.
        self.anisotropy = 1 if self.software else ANISOTROPY
        self.close_requested = False  # set when the window's close button is pressed
        version = (self.gsg.get_driver_version_major(), self.gsg.get_driver_version_minor())
        if version < _OLDEST_OPENGL:
            self.graphics.remove_all_windows()
            raise DeviceError(
                f"The graphics driver ({self.renderer}) offers OpenGL {self.gl_version}; vrlab "
                "needs 3.2. Install the driver from the graphics card's maker, and sit at the "
                "machine itself: a remote desktop may hide the card."
            )
        self.sounds = Sounds(wanted=sound)
        self.garbage = GarbageControl()
        self._events = EventQueue.get_global_event_queue()
        self._warned = False

    def make_target(
        self,
        width: int,
        height: int,
        camera: NodePath,
        *,
        samples: int | None = None,
        flat: bool = False,
    ) -> Target:
        """A `flat` target is for a canvas: plain colours, drawn after the other targets."""
        if samples is None:
            samples = 1 if flat else SAMPLES
        wanted = FrameBufferProperties()
        wanted.set_rgba_bits(8, 8, 8, 8)
        wanted.set_srgb_color(not flat)
        wanted.set_depth_bits(24)
        wanted.set_multisamples(samples if samples > 1 else 0)
        output = self.graphics.make_output(
            self.host.get_pipe(),
            camera.get_name(),
            -5 if flat else -10,
            wanted,
            WindowProperties(size=(width, height)),
            GraphicsPipe.BF_refuse_window | GraphicsPipe.BF_resizeable,
            self.gsg,
            self.host,
        )
        if output is None:
            raise DeviceError(
                f"The graphics driver ({self.renderer}) cannot draw a picture of {width} x "
                f"{height} pixels. Choose a lower resolution, or update the driver."
            )
        texture = Texture(camera.get_name())
        form = Texture.F_rgba8 if flat else Texture.F_srgb_alpha
        texture.setup_2d_texture(width, height, Texture.T_unsigned_byte, form)
        texture.set_wrap_u(SamplerState.WM_clamp)
        texture.set_wrap_v(SamplerState.WM_clamp)
        output.add_render_texture(texture, GraphicsOutput.RTM_bind_or_copy)
        output.set_clear_color((0, 0, 0, 1))
        output.make_display_region().set_camera(camera)
        return Target(output, texture, camera)

    def render(self) -> None:
        """Draw every active target and the window, and take in the window's events."""
        self.graphics.render_frame()
        TransformState.garbage_collect()
        RenderState.garbage_collect()
        while not self._events.is_queue_empty():
            if self._events.dequeue_event().name == _CLOSE_REQUEST:
                self.close_requested = True

    def render_only(self, target: Target) -> None:
        """Draw one target, leaving the window and every other picture as they are."""
        before = [(output, output.is_active()) for output in self.graphics.get_windows()]
        for output, _ in before:
            output.set_active(output == target.output)
        self.render()
        for output, active in before:
            output.set_active(active)

    def accompany(self, view: View) -> None:
        """Start a frame's sounds, and keep garbage collection out of the trial."""
        if view.warning and not self._warned:
            self.sounds.hush()  # nothing may talk over a safety warning
        self._warned = view.warning
        self.sounds.play(view.sounds)
        self.sounds.update()
        self.garbage.hold(view.phase in (Phase.WAIT, Phase.WALK))

    def close(self) -> None:
        self.sounds.close()
        self.garbage.close()
        self.graphics.remove_all_windows()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open_window(self, size: tuple[int, int], title: str) -> GraphicsOutput:
        pipe = next(_pipes(offscreen=False), None)
        if pipe is None:
            raise DeviceError(
                "There is no display to open a window on, or no OpenGL library. Run this on the "
                "machine's own desktop (on Linux, DISPLAY must be set and libgl1 installed)."
            )
        properties = WindowProperties(size=size, title=title, origin=(-2, -2), foreground=True)
        window = self._open(pipe, properties, GraphicsPipe.BF_require_window)
        if window is None:
            raise DeviceError(
                "No OpenGL window could be opened. Install the driver from the graphics card's "
                "maker (on Linux, libgl1-mesa-dri will do)."
            )
        window.set_close_request_event(_CLOSE_REQUEST)
        return window

    def _open_offscreen(self) -> GraphicsOutput:
        for pipe in _pipes(offscreen=True):
            buffer = self._open(pipe, WindowProperties(size=(8, 8)), GraphicsPipe.BF_refuse_window)
            if buffer is not None:
                buffer.set_active(False)
                return buffer
        raise DeviceError(
            "OpenGL is not available. Install the graphics card's driver (on Debian or Ubuntu "
            "without a card: apt install libegl1 libgl1 libgl1-mesa-dri)."
        )

    def _open(
        self, pipe: GraphicsPipe, properties: WindowProperties, flags: int
    ) -> GraphicsOutput | None:
        wanted = FrameBufferProperties()
        wanted.set_rgba_bits(8, 8, 8, 0)
        wanted.set_back_buffers(1 if flags == GraphicsPipe.BF_require_window else 0)
        output = self.graphics.make_output(
            pipe, "host", 0, wanted, properties, flags | GraphicsPipe.BF_fb_props_optional
        )
        self.graphics.open_windows()
        if output is not None and not output.is_valid():
            self.graphics.remove_window(output)
            return None
        return output


def _pipes(*, offscreen: bool) -> Iterator[GraphicsPipe]:
    linux = sys.platform == "linux"
    # With no DISPLAY, Panda3D would try :0, which may be somebody else's screen.
    modules = ["pandagl"] if not linux or os.environ.get("DISPLAY") else []
    if linux and offscreen:
        modules.append("p3headlessgl")
    for module in modules:
        pipe = GraphicsPipeSelection.get_global_ptr().make_module_pipe(module)
        if pipe is not None and pipe.is_valid():
            yield pipe
