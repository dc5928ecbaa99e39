"""A program for the rig: opens the headset, shows what `exhibit.json` asks for, and prints
all that the device reports as lines of JSON."""

import ctypes
import json
import sys
from pathlib import Path

import numpy as np
from panda3d.core import OmniBoundingVolume

from vrlab.devices.xr import runtime, swapchain
from vrlab.devices.xr.device import XrDevice
from vrlab.devices.xr.openxr import raw
from vrlab.devices.xr.system import native
from vrlab.scene.meshes import make_square
from vrlab.scene.shaders import make_shader
from vrlab.session.lab import load_lab
from vrlab.session.view import Phase, Status, View
from vrlab.stimulus.types import Body, CrowdFrame, Scenery

REQUEST = Path("exhibit.json")
STATUS = Status("exhibit", 1, 1, 1, False, {}, 0.0, "good", 90.0, 90.0, 0)
_CARD_VERTEX = (
    "in vec4 p3d_Vertex; void main() { gl_Position = vec4(4. * p3d_Vertex.xy - 2., 0, 1); }"
)
_CARD_FRAGMENT = "uniform vec3 light; out vec4 pixel; void main() { pixel = vec4(light, 1.0); }"


def say(**facts):
    print(json.dumps(facts), flush=True)


def make_card(world):
    """Fills the view with a known amount of linear light."""
    card = make_square("card")
    card.reparent_to(world.root)
    card.set_shader(make_shader(_CARD_VERTEX, _CARD_FRAGMENT))
    card.set_two_sided(True)
    card.node().set_bounds(OmniBoundingVolume())
    card.node().set_final(True)
    return card


def make_pole(x, y, colour):
    at, one = np.array([[x, y]]), np.ones(1)
    body = Body("pole", "poles", "pole", 0.2, 3.0, colour=tuple(colour))
    return (body,), CrowdFrame(at, at, one, one, one, one, one > 0)


def spoil(name, change):
    """Let `change(*arguments)` alter what one of the runtime's calls did."""
    real = getattr(raw, name)

    def call(*arguments):
        result = real(*arguments)
        change(*arguments)
        return result

    setattr(raw, name, call)


def make_meagre():
    """No sRGB formats, no optional extensions, and an OpenGL error left after every frame."""
    del swapchain.FORMATS["GL_SRGB8_ALPHA8"], swapchain.FORMATS["GL_SRGB8"]
    native.TIME_EXTENSION = runtime.REFRESH_RATE = "none"
    spoil("xrEndFrame", lambda *_: ctypes.CDLL("libGL.so.1").glEnable(0))


def lose_tracking(session, flags):
    """Monado never does. `flags` says what is still known of the head and eyes in the room."""

    def in_views(_session, question, state, *_):
        if bytes(question.space) == bytes(session.stage):
            state._obj.view_state_flags = flags

    spoil("xrLocateViews", in_views)
    spoil("xrLocateSpace", lambda *arguments: setattr(arguments[-1]._obj, "location_flags", flags))


def main(lab_file, kind="usual"):
    if kind == "meagre":
        make_meagre()
    device = XrDevice(load_lab(Path(lab_file)))
    samples = []
    device.start(samples.append, None)
    say(runtime=device.info.runtime, details=device.info.details)
    card, shown = make_card(device._world), None
    while (wanted := json.loads(REQUEST.read_text("utf-8"))) != "quit":
        if wanted != shown:
            shown = wanted
            card.hide()
            bodies, crowd = make_pole(*wanted["pole"]) if "pole" in wanted else ((), None)
            device.prepare(Scenery(bodies, False, "void", synoptic=wanted.get("synoptic", False)))
            if "light" in wanted:
                card.set_shader_input("light", tuple(wanted["light"]))
                card.show()
            if "flags" in wanted:
                lose_tracking(device._session, wanted["flags"])
            if wanted.get("fault") == "exit":
                raw.xrRequestExitSession(device._session.handle)
        frame = device.wait_frame()
        message = "Stop. Please stand still." if "fault" in wanted else ""
        device.present(
            View(Phase.WALK, crowd=crowd, message=message, warning=bool(message)), STATUS
        )
        say(
            shown=shown,
            head=frame.head,
            sample=samples[-1] if samples else None,
            now=frame.now,
            period=frame.period,
            displayed=frame.displayed,
            events=[event.happening for event in frame.events],
            commands=[command.action for command in frame.commands],
        )
    device.close()
    say(times=[sample.time for sample in samples])


if __name__ == "__main__":
    main(*sys.argv[1:])
