"""Bastien & Romanczuk's (2020) model for spheres in space: their Equations 5 to 7.

    s'  = γ (v0 − s) + α0 ∬ cos θ cos φ (−V + α1 (∂V/∂φ)²) dφ dθ
    ψ'  =              β0 ∬ cos θ sin φ (−V + β1 (∂V/∂φ)²) dφ dθ
    vz' =              λ0 ∬ sin θ       (−V + λ1 (∂V/∂φ)²) dφ dθ

Along each row of equal elevation θ the integrals are exact, as in the plane. Rows are summed
by the midpoint rule.
"""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from vrlab.core.arrays import Array
from vrlab.models.compiling import kernel, part
from vrlab.models.model import Model
from vrlab.models.optics import add_arc, merge_spans
from vrlab.models.records import FASTEST_SPEED, FASTEST_TURN, SPAN, Records
from vrlab.models.sorting import sort_spans

ROWS = 256

# Another body as one observer sees it: the sine and cosine of its elevation, the cosine of its
# angular radius, and the elevations between which it lies.
_CAP = np.dtype(
    [(name, "f8") for name in ("azimuth", "sine", "cosine", "rim_cosine", "low", "high")]
)


class SpaceGroup:
    """A swarm in space, with the attributes of `LiveGroup`, and `z` and `climb` besides."""

    def __init__(
        self,
        model: Model,
        *,
        position: ArrayLike,
        heading: ArrayLike,
        speed: ArrayLike,
        width: float,
        field_of_view: float = 2 * math.pi,
        method: Literal["rk4", "euler"] = "euler",
        rows: int = ROWS,
    ) -> None:
        count = len(np.asarray(position))
        self._state = np.zeros((count, 6))
        self._state[:, :3], self._state[:, 3], self._state[:, 4] = position, heading, speed
        self.xy = self._state[:, :2]
        self.z, self.heading, self.speed, self.climb = self._state[:, 2:].T
        self.time = 0.0
        self.diverged = False
        self._values = model.values
        self._euler = method == "euler"
        self._view = (float(width), min(field_of_view / 2, math.pi), rows)
        self._scratch = (np.zeros(count, _CAP), np.zeros(2 * count, SPAN))

    def step(self, dt: float, *, steps: int = 1) -> None:
        for _ in range(steps):
            if self.diverged:
                return
            state = self._state
            k1 = self.rates(state)
            if self._euler:  # semi-implicit, as in the plane
                after = state + dt * k1
                after[:, :3] = state[:, :3] + dt * _velocity(after)
            else:
                k2 = self.rates(state + dt / 2 * k1)
                k3 = self.rates(state + dt / 2 * k2)
                after = state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + self.rates(state + dt * k3))
            bounded = np.abs(after[:, 4:]).max() < FASTEST_SPEED
            self.diverged = not (bounded and np.abs(k1[:, 3]).max() < FASTEST_TURN)
            if not self.diverged:
                state[:] = after
                self.time += dt

    def rates(self, state: Array) -> Array:
        """Of rows of x, y, z, heading, speed and climb."""
        p = self._values
        area, edges = np.zeros((2, len(state), 3))
        _integrate(state, *self._view, bool(p["solid_angle"]), area, edges, *self._scratch)
        pull = edges * (p["beta1"], p["alpha1"], p["lambda1"]) - area
        rates = np.hstack([_velocity(state), pull * (p["beta0"], p["alpha0"], p["lambda0"])])
        rates[:, 4] += p["gamma"] * (p["v0"] - state[:, 4])
        rates[:, 5] -= p["gamma_z"] * state[:, 5]
        return rates


def _velocity(state: Array) -> Array:
    heading, speed, climb = state[:, 3:].T
    return np.column_stack([speed * np.sin(heading), speed * np.cos(heading), climb])


@kernel
def _integrate(
    state: Array,
    width: float,
    rim: float,
    rows: int,
    solid_angle: bool,
    area: Array,
    edges: Array,
    caps: Records,
    spans: Records,
) -> None:
    """Add each observer's integrals of V and of its edges: rightward, forward and upward."""
    height = math.pi / rows
    for i in range(len(state)):
        lowest, highest = _find_caps(state, i, width, caps)
        for row in range(rows):
            elevation = (row + 0.5) * height - math.pi / 2
            if not lowest < elevation < highest:
                continue
            up, level = math.sin(elevation), math.cos(elevation)
            count = _cut_row(caps, elevation, up, level, spans)
            sort_spans(spans, count)
            weight = height * level if solid_angle else height
            place = 0
            while place < count:
                first, last, place = merge_spans(spans, count, place)
                for side in (-1.0, 1.0):
                    edge = spans[first].left if side < 0 else spans[last].right
                    angle = min(max(edge, -rim), rim)
                    sine, cosine = math.sin(angle), math.cos(angle)
                    area[i, 0] -= weight * level * side * cosine
                    area[i, 1] += weight * level * side * sine
                    area[i, 2] += weight * up * side * angle
                    if abs(edge) < rim:
                        edges[i, 0] += weight * level * sine
                        edges[i, 1] += weight * level * cosine
                        edges[i, 2] += weight * up


@part
def _find_caps(state: Array, observer: int, width: float, caps: Records) -> tuple[float, float]:
    """Fill `caps`, and return the lowest and highest elevation that any of them reaches."""
    lowest, highest = math.inf, -math.inf
    sine, cosine = math.sin(state[observer, 3]), math.cos(state[observer, 3])
    for j in range(len(state)):
        cap = caps[j]
        cap.low = cap.high = math.inf
        if j == observer:
            continue
        dx, dy = state[j, 0] - state[observer, 0], state[j, 1] - state[observer, 1]
        dz, level = state[j, 2] - state[observer, 2], math.sqrt(dx * dx + dy * dy)
        elevation = math.atan2(dz, level)
        radius = math.atan2(width / 2, math.sqrt(level * level + dz * dz))
        cap.azimuth = math.atan2(dx * cosine - dy * sine, dx * sine + dy * cosine)
        cap.sine, cap.cosine = math.sin(elevation), math.cos(elevation)
        cap.rim_cosine = math.cos(radius)
        cap.low, cap.high = elevation - radius, elevation + radius
        lowest, highest = min(lowest, cap.low), max(highest, cap.high)
    return lowest, highest


@part
def _cut_row(caps: Records, elevation: float, up: float, level: float, spans: Records) -> int:
    """The spans that the caps cover at one elevation, by the spherical law of cosines."""
    count = 0
    for j in range(len(caps)):
        cap = caps[j]
        if cap.low < elevation < cap.high:
            reach = (cap.rim_cosine - up * cap.sine) / (level * cap.cosine)
            if reach <= -1:  # round the pole: the whole row, with no edges
                count = add_arc(spans, count, 0.0, 2 * math.pi, 0.0, j)
            elif reach < 1:
                count = add_arc(spans, count, cap.azimuth, 2 * math.acos(reach), 0.0, j)
    return count
