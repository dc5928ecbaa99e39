"""A head for Monado's remote driver, moved in the frame of the room."""

import math
import random
import socket
import struct
import threading
import time

PORT = 4242
EYE_HEIGHT = 1.65
HALF_IPD = 0.0315  # Monado's own
_PACKET, _EYES, _HEAD, _OWN_EYES, _RIGHT_HAND = 376, (8, 56), 104, 132, 256
_TRIGGER_VALUE, _ACTIVE, _TRIGGER_CLICK = 72, 105, 112  # within a controller
_PERIOD = 0.004
_LONGEST_STEP = 0.05  # a script that was held up goes on from where it was; it never leaps
_NOISE = 0.0001  # metres: a perfectly still pose would count as frozen


class ScriptedHead:
    """Headings are in degrees, positive to the right.

    `tracker` is the true x, y and heading in the room of the tracker's origin. `sent` lists
    the monotonic time, x, y and heading of all that was sent.
    """

    def __init__(self):
        self.x = self.y = self.heading = self.pitch = 0.0
        self.z = EYE_HEIGHT
        self.tracker = (0.0, 0.0, 0.0)
        self.eyes = None  # or for each: ((left, right, up, down), turn), in degrees
        self.frozen = False
        self.trigger = False
        self.sent = []
        self.seconds_moved = 0.0
        self._lock = threading.Lock()
        self._packet = self._socket = self._move = None
        self._arrived = threading.Event()
        self._noise = random.Random(1)
        threading.Thread(target=self._run, daemon=True).start()

    def connect(self):
        try:
            link = socket.create_connection(("127.0.0.1", PORT))
        except ConnectionRefusedError:
            return False
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        greeting = link.recv(2 * _PACKET, socket.MSG_WAITALL)
        upright = struct.unpack_from("<4f", greeting, _PACKET + _HEAD) == (0, 0, 0, 1)
        assert upright, "this Monado's remote driver has another packet layout"
        self._packet, self._socket = bytearray(greeting[:_PACKET]), link
        return True

    def move(self, path, seconds):
        """Start along `path(t) -> (x, y, heading)`."""
        with self._lock:
            self._arrived.clear()
            self._move, self.seconds_moved = (path, seconds), 0.0

    def arrive(self):
        self._arrived.wait()

    def settle(self):
        """Stand for long enough that the last move has reached the application."""
        here = (self.x, self.y, self.heading)
        self.move(lambda t: here, 0.2)
        self.arrive()

    def go_to(self, x, y, heading=None, *, speed=2.0):
        """Glide there in a straight line, turning on the way."""
        x0, y0, heading0 = self.x, self.y, self.heading
        turn = 0.0 if heading is None else math.remainder(heading - heading0, 360)
        seconds = max(math.hypot(x - x0, y - y0) / speed, abs(turn) / 200, 0.05)

        def path(t):
            share = t / seconds
            return x0 + share * (x - x0), y0 + share * (y - y0), heading0 + share * turn

        self.move(path, seconds)
        self.arrive()

    def _run(self):
        before = time.monotonic()
        while True:
            time.sleep(_PERIOD)
            now = time.monotonic()
            with self._lock:
                self._advance(min(now - before, _LONGEST_STEP))
            before = now
            if (link := self._socket) and not self.frozen:
                try:
                    link.sendall(self._filled_packet())
                except OSError:  # Monado has been killed
                    if self._socket is link:
                        self._socket = None
                self.sent.append((now, self.x, self.y, self.heading))

    def _advance(self, step):
        if self._move:
            path, seconds = self._move
            self.seconds_moved = min(seconds, self.seconds_moved + step)
            self.x, self.y, self.heading = path(self.seconds_moved)
            if self.seconds_moved == seconds:
                self._move = None
                self._arrived.set()

    def _filled_packet(self):
        """In OpenXR's own terms, worked out apart from the code under test."""
        x0, y0, direction = self.tracker
        distance = math.hypot(self.x - x0, self.y - y0)
        bearing = math.atan2(self.x - x0, self.y - y0) - math.radians(direction)
        right, up, back = distance * math.sin(bearing), self.z, -distance * math.cos(bearing)
        position = [value + self._noise.gauss(0, _NOISE) for value in (right, up, back)]
        # A turn to the right is negative about y; looking up is positive about x.
        yaw, pitch = -math.radians(self.heading - direction) / 2, math.radians(self.pitch) / 2
        orientation = (
            math.cos(yaw) * math.sin(pitch),
            math.sin(yaw) * math.cos(pitch),
            -math.sin(yaw) * math.sin(pitch),
            math.cos(yaw) * math.cos(pitch),
        )
        packet = self._packet
        struct.pack_into("<7f", packet, _HEAD, *orientation, *position)
        struct.pack_into("<f", packet, _RIGHT_HAND + _TRIGGER_VALUE, self.trigger)
        packet[_RIGHT_HAND + _ACTIVE] = True
        packet[_RIGHT_HAND + _TRIGGER_CLICK] = self.trigger
        eyes = self.eyes
        packet[_OWN_EYES] = eyes is not None
        for start, side, (fov, turn) in zip(_EYES, (-1, 1), eyes or (), strict=False):
            half = -math.radians(turn) / 2
            pose = (0, math.sin(half), 0, math.cos(half), side * HALF_IPD, 0, 0)
            struct.pack_into("<11f", packet, start, *map(math.radians, fov), *pose)
        return packet
