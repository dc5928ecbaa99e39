"""A scripted participant on the Monado rig. It acts on the run's recorded events, never on a
timetable, so a slow machine only makes it slower."""

import csv
import math
import time

import numpy as np


def read_rows(path):
    """The complete lines of a table that may still be growing."""
    text = path.read_text("utf-8") if path.exists() else ""
    return list(csv.DictReader(text[: text.rfind("\n") + 1].splitlines()))


def press_trigger(rig, program, until):
    """Again and again, for longer each time: a slow frame can miss a short press."""
    seconds, changed = 0.3, time.monotonic()
    rig.head.trigger = True

    def pressing():
        nonlocal seconds, changed
        if time.monotonic() - changed > seconds:
            rig.head.trigger = not rig.head.trigger
            seconds, changed = 1.2 * seconds, time.monotonic()
        return until()

    result = program.wait_for(pressing, "the trigger's effect")
    rig.head.trigger = False
    return result


def shows_warning(eyes):
    """Whether a large red panel stands before both eyes."""
    red, green, blue = np.moveaxis(np.array(eyes, int), -1, 0)
    return bool(((red > 150) & (green < 30) & (blue < 30)).mean(axis=(1, 2)).min() > 0.005)


class Run:
    """One `vrlab run` on the headset."""

    def __init__(self, rig, protocol, participant, *options):
        self.rig, self.head = rig, rig.head
        self._earlier, self._taken = self._event_files(), 0
        common = ("--participant", participant, "--device", "xr", "--lab", "lab.yaml")
        self.program = rig.vrlab("run", protocol, *common, "--out", "logs", *options)

    def events(self):
        return [row for path in self._event_files() - self._earlier for row in read_rows(path)]

    def take(self, *names, take=True):
        """The next event with one of these names, if it has come. Not taken, it comes again."""
        for index, event in enumerate(self.events()):
            if index >= self._taken and event["event"] in names:
                self._taken = index + take
                return event
        return None

    def expect(self, *names, take=True):
        return self.program.wait_for(lambda: self.take(*names, take=take), " or ".join(names))

    def next_placement(self):
        """The `placed` event, reading any instructions on the way."""
        event = self.expect("instructions", "placed")
        if event["event"] == "instructions":
            event = press_trigger(self.rig, self.program, lambda: self.take("placed"))
        return event

    def skip_practice(self, count):
        for _ in range(count):
            self.next_placement()
            self.rig.press("k")
            self.expect("skip")

    def start_trial(self):
        """Stand at the pole until Begin. Returns the trial's number and the pole's placement."""
        event = self.next_placement()
        while event["event"] == "placed":  # it is placed anew after a stop
            place = tuple(map(float, event["detail"].split()))
            self.head.go_to(*place)
            event = self.expect("begin", "placed")
        return int(event["trial"]), place

    def walk(self, place, *, metres, speed=1.2):
        """Set off from the pole in a straight line."""
        x, y, direction = place
        angle = math.radians(direction)
        dx, dy = speed * math.sin(angle), speed * math.cos(angle)
        self.head.move(lambda t: (x + dx * t, y + dy * t, direction), metres / speed)

    def see_warning(self):
        self.program.wait_for(lambda: shows_warning(self.rig.eyes()), "the warning")

    def _event_files(self):
        return set(self.rig.folder.glob("logs/*/*/runs/run-*-events.csv"))
