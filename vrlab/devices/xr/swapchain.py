"""The runtime's images for one eye, and copying our picture into them."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from OpenGL import GL
from OpenGL.raw.GL.VERSION.GL_1_1 import glGetIntegerv  # the wrapped one is far slower

from vrlab.core.errors import DeviceError
from vrlab.devices.xr.openxr import check, create, listed, raw, xr

# Best first. Our pictures are sRGB; the runtime takes every other format to hold linear light.
FORMATS = {
    "GL_SRGB8_ALPHA8": 0x8C43,
    "GL_SRGB8": 0x8C41,
    "GL_RGBA16F": 0x881A,
    "GL_RGBA16": 0x805B,
    "GL_RGB10_A2": 0x8059,
    "GL_RGBA8": 0x8058,
}
_WAIT_NANOSECONDS = 500_000_000


def choose_format(session: Any, runtime_name: str) -> str:
    offered = listed(ctypes.c_int64, raw.xrEnumerateSwapchainFormats, session)
    for name, code in FORMATS.items():
        if code in offered:
            return name
    raise DeviceError(
        f"The active OpenXR runtime, {runtime_name}, offers no colour format that vrlab can draw "
        f"(it has {', '.join(map(hex, offered))}). Update it, or use SteamVR as the runtime."
    )


def clear_gl_errors() -> None:
    """SteamVR leaves errors behind, which would be blamed on the next call."""
    for _ in range(16):
        if GL.glGetError() == GL.GL_NO_ERROR:
            return


class Swapchain:
    def __init__(self, session: Any, size: tuple[int, int], format_name: str) -> None:
        self._size = width, height = size
        self._linear = "SRGB" not in format_name
        usage = xr.SwapchainUsageFlags
        wanted = xr.SwapchainCreateInfo(
            usage_flags=usage.COLOR_ATTACHMENT_BIT | usage.SAMPLED_BIT | usage.TRANSFER_DST_BIT,
            format=FORMATS[format_name],
            sample_count=1,
            width=width,
            height=height,
            face_count=1,
            array_size=1,
            mip_count=1,
        )
        self._handle = create(xr.Swapchain, raw.xrCreateSwapchain, session, wanted)
        images = listed(
            xr.SwapchainImageOpenGLKHR,
            raw.xrEnumerateSwapchainImages,
            self._handle,
            base=xr.SwapchainImageBaseHeader,
        )
        self._textures = [image.image for image in images]
        self.whole = xr.SwapchainSubImage(
            self._handle, xr.Rect2Di(xr.Offset2Di(0, 0), xr.Extent2Di(width, height))
        )
        self._wait = xr.SwapchainImageWaitInfo(_WAIT_NANOSECONDS)
        self._acquired: int | None = None
        self._ready = False
        self._framebuffers: tuple[int, ...] = ()

    def acquire(self) -> bool:
        """Whether an image is ours to fill. After a time-out, the same one is awaited again."""
        if self._acquired is None:
            index = create(ctypes.c_uint32, raw.xrAcquireSwapchainImage, self._handle, None)
            self._acquired = index.value
        if not self._ready:
            result = check(raw.xrWaitSwapchainImage, self._handle, self._wait)
            self._ready = result != xr.Result.TIMEOUT_EXPIRED
        return self._ready

    def fill(self, texture: int) -> None:
        """Copy a texture into the acquired image. Call it inside `panda_state_kept`."""
        assert self._acquired is not None
        if not self._framebuffers:
            self._framebuffers = tuple(int(name) for name in GL.glGenFramebuffers(2))
        sides = (GL.GL_READ_FRAMEBUFFER, GL.GL_DRAW_FRAMEBUFFER)
        textures = (texture, self._textures[self._acquired])
        for side, framebuffer, name in zip(sides, self._framebuffers, textures, strict=True):
            GL.glBindFramebuffer(side, framebuffer)
            GL.glFramebufferTexture2D(side, GL.GL_COLOR_ATTACHMENT0, GL.GL_TEXTURE_2D, name, 0)
        # Switched on, the copy decodes sRGB; off, it moves the bytes as they are.
        _switch(GL.GL_FRAMEBUFFER_SRGB, self._linear)
        whole = (0, 0, *self._size)
        GL.glBlitFramebuffer(*whole, *whole, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
        GL.glFramebufferTexture2D(sides[1], GL.GL_COLOR_ATTACHMENT0, GL.GL_TEXTURE_2D, 0, 0)

    def release(self) -> None:
        self._acquired, self._ready = None, False
        check(raw.xrReleaseSwapchainImage, self._handle, None)


@contextmanager
def panda_state_kept() -> Iterator[None]:
    """Panda3D remembers what it last set, and would not set it again."""
    clear_gl_errors()
    read, draw = (ctypes.c_int * 1)(), (ctypes.c_int * 1)()
    glGetIntegerv(GL.GL_READ_FRAMEBUFFER_BINDING, read)
    glGetIntegerv(GL.GL_DRAW_FRAMEBUFFER_BINDING, draw)
    switches = {name: GL.glIsEnabled(name) for name in (GL.GL_SCISSOR_TEST, GL.GL_FRAMEBUFFER_SRGB)}
    GL.glDisable(GL.GL_SCISSOR_TEST)
    try:
        yield
    finally:
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, read[0])
        GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, draw[0])
        for name, on in switches.items():
            _switch(name, on)


def _switch(name: int, on: int) -> None:
    (GL.glEnable if on else GL.glDisable)(name)
