"""The models written again in plain NumPy, straight from their equations, as oracles."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import ndtr

from vrlab.models.scenario import Scenario, WalkerState


def direction(heading):
    return np.stack([np.sin(heading), np.cos(heading)], axis=-1)


def crowd_scenario(distance, eccentricity, *, turn=0.0, speed_change=0.0, view=90, rate=90):
    """9 s at 1 m/s; from 2 s on, neighbours turn by `turn` degrees or change their speed."""
    time = np.arange(9 * rate + 1) / rate
    ramp = ndtr((time - 2.25) / 0.083)[:, None] * np.ones(len(distance))
    velocity = (1 + ramp * speed_change)[..., None] * direction(ramp * np.radians(turn))
    travelled = (np.cumsum(velocity, axis=0) - (velocity + velocity[0]) / 2) / rate
    start = np.asarray(distance)[:, None] * direction(np.radians(eccentricity))
    width = np.full(len(distance), 0.4)
    walker = WalkerState(0, 0, 0, 1)
    return Scenario(time, start + travelled, velocity, width, walker, np.radians(view))


def three_rows(seed, *, near=2.0, row=0):
    """Twelve neighbours in three jittered rows 2 m apart, one of which turns by 10°."""
    rng = np.random.default_rng(seed)
    rows = np.repeat([0, 1, 2], 4)
    distance = near + 2 * rows + rng.normal(0, 0.15, 12)
    eccentricity = np.tile([-32, -11, 11, 32], 3) + rng.normal(0, 8, 12)
    return crowd_scenario(distance, eccentricity, turn=10.0 * (rows == row))


def wrapped(angle):
    return (angle + np.pi) % (2 * np.pi) - np.pi


def visibility_by_pieces(distance, eccentricity, angle):
    """Cut the field at every edge, and give each piece to the nearest body over it: O(n²)."""
    edges = np.sort(wrapped(np.concatenate([eccentricity - angle / 2, eccentricity + angle / 2])))
    size = np.diff(edges, append=edges[0] + 2 * np.pi)
    covers = np.abs(wrapped((edges + size / 2)[:, None] - eccentricity)) < angle / 2
    owner = np.where(covers, distance, np.inf).argmin(axis=1)
    return np.bincount(owner, size * covers.any(axis=1), len(distance)) / angle


def _visual(offset, relative, velocity, width, heading, turn_rate, speed, occlusion=True):
    d = np.hypot(offset[:, 0], offset[:, 1])
    beta = np.arctan2(offset[:, 0], offset[:, 1]) - heading
    psi_rate = (offset[:, 1] * relative[:, 0] - offset[:, 0] * relative[:, 1]) / d**2 - turn_rate
    theta_rate = -width * (offset * relative).sum(axis=1) / d / (d**2 + width**2 / 4)
    v = np.ones(len(d))
    if occlusion:
        v = visibility_by_pieces(d, beta, 2 * np.arctan(width / (2 * d)))
        v[v < 0.15] = 0
    n, cos, sin = np.count_nonzero(v), np.cos(beta), np.sin(beta)
    return (
        v @ (14.38 * cos * psi_rate - 59.71 * sin * theta_rate) / n,
        v @ (-0.18 * sin * psi_rate - 0.72 * cos * theta_rate) / n,
    )


def _alignment(weights):
    def law(offset, relative, velocity, width, heading, turn_rate, speed):
        w = weights(np.hypot(*offset.T))
        n = max(np.count_nonzero(w), 1)
        return (
            -3.25 * turn_rate - 3.15 / n * w @ np.sin(heading - np.arctan2(*velocity.T)),
            -3.61 / n * w @ (speed - np.hypot(*velocity.T)),
        )

    return law


def _fast_decay(d):
    return 9.2 / (np.exp(1.3 * d) + 9.2) * (d <= 5)


LAWS = {
    "visual": _visual,
    "visual-motion": lambda *state: _visual(*state, occlusion=False),
    "metric": _alignment(_fast_decay),
    "topological": _alignment(lambda d: np.maximum(1.03 - 0.07 * (d.argsort().argsort() + 1), 0)),
    "double-decay": _alignment(lambda d: np.exp(-0.26 * d.min()) * _fast_decay(d - d.min())),
}


def solve(name, scenario, **tolerances):
    """x, y, heading, turn rate and speed at the scenario's times, by SciPy's RK45."""
    time, start, law = scenario.time, scenario.start, LAWS[name]
    motion = np.concatenate([scenario.position, scenario.velocity], axis=2)
    interval, least_cosine = time[1] - time[0], np.cos(scenario.field_of_view / 2)

    def rates(t, state):
        _, _, heading, turn_rate, speed = state
        place = (t - time[0]) / interval
        i = min(int(place), len(time) - 2)
        now = motion[i] + (place - i) * (motion[i + 1] - motion[i])
        forward = np.array([np.sin(heading), np.cos(heading)])
        offset = now[:, :2] - state[:2]
        seen = offset @ forward >= least_cosine * np.hypot(offset[:, 0], offset[:, 1])
        response = (0.0, 0.0)
        if seen.any():
            velocity = now[seen, 2:]
            relative = velocity - speed * forward
            response = law(offset[seen], relative, velocity, scenario.width[seen], *state[2:])
        return speed * forward[0], speed * forward[1], turn_rate, *response

    first = [start.x, start.y, start.heading, start.turn_rate, start.speed]
    return solve_ivp(rates, (time[0], time[-1]), first, "RK45", time, **tolerances).y


def retina(xy, heading, *, rays, width=1.0):
    """(agents, rays): whether each ray, fanned evenly about the heading, meets another body."""
    offset = xy[None] - xy[:, None]
    distance = np.hypot(offset[..., 0], offset[..., 1])
    np.fill_diagonal(distance, np.inf)
    beta = np.arctan2(offset[..., 0], offset[..., 1]) - heading[:, None]
    least_cosine = np.cos(np.arctan(width / (2 * distance)))
    angles = ((np.arange(rays) + 0.5) / rays - 0.5) * 2 * np.pi
    cosine = direction(beta) @ direction(angles).T
    return angles, (cosine > least_cosine[..., None]).any(axis=1)


def projection_by_retina(xy, heading, speed, values, *, rays):
    """Each agent's turn rate and acceleration."""
    angles, field = retina(xy, heading, rays=rays)
    pixel = 2 * np.pi / rays
    edges = (field != np.roll(field, 1, axis=1)) @ direction(angles - pixel / 2)
    area = field @ direction(angles) * pixel
    return (
        values["beta0"] * (values["beta1"] * edges[:, 0] - area[:, 0]),
        values["alpha0"] * (values["alpha1"] * edges[:, 1] - area[:, 1])
        + values["gamma"] * (values["v0"] - speed),
    )
