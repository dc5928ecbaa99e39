"""What a crowd costs in a stereo frame, beside stock Panda3D Actors with the same meshes.

Our work is timed inside the real session loop, as CPU time: the trial sequence, the stimulus,
logging (the writer's thread too), animation, culling and the scene's update. The drawing is
timed apart from it. Needs OpenGL and the `panda3d-gltf` package, but no display.
"""

import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from unittest import mock

import gltf
import numpy as np
from direct.actor.Actor import Actor
from panda3d.core import (
    AmbientLight,
    DirectionalLight,
    Filename,
    NodePath,
    RenderState,
    TextureStage,
    Thread,
)
from staged_session import RATE, StagedDevice, run_staged

from vrlab.avatars.catalogue import load_catalogue
from vrlab.avatars.character_file import read_character, write_character
from vrlab.protocol.loading import bundled_protocols, load_protocol
from vrlab.scene.crowd.renderer import CrowdRenderer
from vrlab.scene.engine import Engine
from vrlab.scene.world import World, place_camera
from vrlab.session.view import View
from vrlab.stimulus.types import CrowdFrame, Scenery

EYE_SIZE = (720, 800)
DOT = b"P6 1 1 255 abc"  # a picture of one pixel
MORE_RINGS = "".join(
    f"    ring_{radius}: {{count: {count}, ring: {{radius: {radius}}}}}\n"
    for radius, count in ((5, 25), (7, 35), (9, 40), (11, 50), (13, 55), (15, 65))
)


class StockCrowd:
    """An Actor for each body, posed from its own walk clip and skinned as Panda3D does unaided."""

    def __init__(self, parent: NodePath, scenery: Scenery) -> None:
        self.root = parent.attach_new_node("actors")
        for light in (AmbientLight("sky"), DirectionalLight("sun")):
            self.root.set_light(self.root.attach_new_node(light))
        stage = TextureStage("colour")
        stage.set_texcoord_name("0")
        self.actors = []
        for body in scenery.bodies:
            path = Filename.from_os_specific(str(load_catalogue()[body.avatar].path))
            actor = Actor(NodePath(gltf.load_model(path)))
            actor.reparent_to(self.root)
            # The loader adds texture stages that only a shader can use.
            picture = next(one for one in actor.find_all_textures() if one.get_x_size() > 1)
            actor.set_texture(stage, picture)
            for node in actor.find_all_matches("**/+GeomNode"):
                node.node().set_geom_state(0, RenderState.make_empty())
            geoms = actor.find_all_matches("**/+GeomNode")
            vertices = [
                geom.get_vertex_data() for path in geoms for geom in path.node().get_geoms()
            ]
            self.actors.append((actor, actor.get_anim_control("walk"), vertices))

    def pose(self, crowd: CrowdFrame) -> None:
        for index, (actor, clip, _) in enumerate(self.actors):
            actor.set_pos_hpr(
                *crowd.position[index], 0, 180 - np.degrees(crowd.heading[index]), 0, 0
            )
            clip.pose(crowd.phase[index] % 1 * (clip.get_num_frames() - 1))

    def skin(self, which: np.ndarray) -> None:
        """What Panda3D does on the CPU for each Actor that a camera sees."""
        for index in which:
            actor, _, vertices = self.actors[index]
            actor.update(force=True)  # else it waits for the next drawn frame
            for data in vertices:
                data.animate_vertices(True, Thread.get_current_thread())


def in_view(moment: tuple) -> np.ndarray:
    """The bodies that a headset's 110° would take in."""
    view, head = moment
    dx, dy = (view.crowd.position - (head.x, head.y)).T
    return np.flatnonzero(np.cos(np.arctan2(dx, dy) - head.facing) > np.cos(np.radians(62)))


def milliseconds(work: Callable[[tuple], object], moment: tuple) -> float:
    """The CPU time of all threads."""
    started = time.process_time()
    work(moment)
    return 1000 * (time.process_time() - started)


def stubbed_world(engine: Engine, folder: Path) -> World:
    """Every mesh is cut to one triangle, so that the driver has next to nothing to draw."""
    catalogue = {}
    for name, avatar in load_catalogue().items():
        character = read_character(avatar.path)
        details = tuple(replace(one, triangles=one.triangles[:1]) for one in character.details)
        catalogue[name] = replace(avatar, path=folder / avatar.path.name)
        write_character(catalogue[name].path, replace(character, details=details, texture=DOT))
    world = World(engine)
    world.crowd = CrowdRenderer(world.root, catalogue=catalogue)
    world.crowd.load_all()
    return world


class TimedDevice(StagedDevice):
    """Has Panda3D cull and issue two tiny eyes in each frame, which also cools the caches."""

    def __init__(self, protocol: Path, engine: Engine, world: World) -> None:
        super().__init__(load_protocol(protocol), engine, world)
        self.eyes = [engine.make_target(8, 8, world.make_camera(), samples=1) for _ in range(2)]
        self.frames: list[tuple[float, float]] = []
        self.moments: list[tuple] = []

    def note(self, view: View, seconds: float) -> None:
        started = time.thread_time()
        for eye in self.eyes:
            place_camera(eye.camera, self.frame.head)
        self.engine.render()
        self.frames.append((seconds, time.thread_time() - started))
        if len(self.frames) % 50 == 0:
            self.moments.append((self.scenery, (view, self.frame.head)))


def one_trial(engine: Engine, world: World, protocol: Path, out: Path) -> tuple[TimedDevice, float]:
    """The device with its timings, and the CPU seconds of the recorder's thread."""
    device = TimedDevice(protocol, engine, world)
    writer = []
    run = threading.Thread.run

    def timed(thread: threading.Thread) -> None:
        run(thread)
        writer.append(time.thread_time())

    with mock.patch.object(threading.Thread, "run", timed):
        run_staged(device, out, trials=1)
    for eye in device.eyes:
        eye.close()
    return device, sum(writer)


def our_work(engine: Engine, world: World, protocol: Path, out: Path) -> tuple[TimedDevice, float]:
    """The mean of all our CPU work in a frame.

    The same trial is walked three times. A frame that is slow through our doing is slow each
    time, so its middle time keeps that, and drops most of what other programs add.
    """
    devices, writer = zip(
        *(one_trial(engine, world, protocol, out / run) for run in "abc"), strict=True
    )
    runs = 1000 * np.array([device.frames for device in devices])
    ours, issuing = np.median(runs, axis=0).T
    mean = ours.mean() + 1000 * np.median(writer) / len(ours)
    median, worst = np.percentile(ours, [50, 99])
    raw = np.divide(*np.percentile(runs[..., 0], [99, 50]))
    print(
        f"{len(devices[0].scenery.bodies)} avatars, our work: {mean:.2f} ms a frame, the writer's "
        f"thread included\n    frame thread: median {median:.2f} ms, 99th percentile {worst:.2f} "
        f"({worst / median:.2f} x; over all runs' frames {raw:.2f} x; aim: 2)\n"
        "    then Panda3D's cull and OpenGL calls for both eyes, the driver's share included: "
        f"{np.median(issuing):.2f} ms"
    )
    return devices[0], mean


def main() -> None:
    with tempfile.TemporaryDirectory() as name, Engine() as engine:
        folder = Path(name)
        print(f"{engine.renderer}; rio2018-exp2 at {RATE} frames a second, simulated walker")
        thirty, larger = bundled_protocols()["rio2018-exp2"], folder / "three-hundred.yaml"
        text = thirty.read_text("utf-8").replace("  groups:\n", "  groups:\n" + MORE_RINGS)
        text = text.replace("repetitions: 4", "repetitions: 2").replace("[0, 3, 6, 9, 12]", "[6]")
        larger.write_text(text, "utf-8")
        stubs = stubbed_world(engine, folder)
        few, ours = our_work(engine, stubs, thirty, folder)
        many, ours_many = our_work(engine, stubs, larger, folder)
        print(f"300 avatars cost {ours_many / ours:.2f} x what 30 do (aim: 3)")

        world = World(engine, live=True)
        ready = []
        for scenery, (view, head) in (many.moments[-5], few.moments[-1]):
            started = time.process_time()
            world.prepare(scenery)
            ready.append(time.process_time() - started)
            world.show(view, head)
            print(
                f"{len(scenery.bodies)} avatars, both eyes: {2 * world.crowd.triangles:,} "
                f"triangles in {2 * world.crowd.draw_calls} draw calls"
            )
        print(f"loading all avatars: {ready[0]:.1f} s; a later trial: {1000 * ready[1]:.0f} ms")
        compare_with_stock(engine, world, scenery, [moment for _, moment in few.moments], ours)


def compare_with_stock(
    engine: Engine, world: World, scenery: Scenery, moments: list[tuple], ours: float
) -> None:
    stock = StockCrowd(world.root, scenery)
    for label, which in (("all 30", lambda _: range(30)), ("only those in view", in_view)):

        def animate(moment: tuple, which: Callable = which) -> None:
            stock.pose(moment[0].crowd)
            stock.skin(which(moment))

        cost = np.median([milliseconds(animate, moment) for moment in moments])
        print(f"stock, animating {label}: {cost:.1f} ms; ours is 1/{cost / ours:.0f} (aim: 1/20)")

    aspect = EYE_SIZE[0] / EYE_SIZE[1]
    eyes = [engine.make_target(*EYE_SIZE, world.make_camera(fov=100, aspect=aspect)) for _ in "lr"]
    world.half_angle = np.radians(65)  # the corners of those eyes, as a headset would set it

    def draw(moment: tuple) -> None:
        view, head = moment
        for eye, side in zip(eyes, (-0.032, 0.032), strict=True):
            place_camera(eye.camera, head)
            eye.camera.set_x(eye.camera, side)
        if not stock.root.is_hidden():
            stock.pose(view.crowd)
            view = replace(view, crowd=None)
        world.show(view, head)
        engine.render()
        eyes[1].pixels()  # waits for the driver to finish

    spent = []
    for moment in moments:  # in turns, so that both meet the same machine
        for switch in (stock.root.show, stock.root.hide):
            switch()
            spent.append(milliseconds(draw, moment))
    whole_stock, whole = np.median(np.reshape(spent, (-1, 2))[1:], axis=0)
    print(
        f"whole frames, two eyes of {EYE_SIZE[0]} x {EYE_SIZE[1]}: ours {whole:.0f} ms, stock "
        f"{whole_stock:.0f} ms ({whole / whole_stock:.2f} x; aim: 1)"
    )


if __name__ == "__main__":
    main()
