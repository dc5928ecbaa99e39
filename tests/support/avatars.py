"""Bundled avatars, and walking one of them through the crowd's own animator."""

import functools

import numpy as np
from scipy.integrate import cumulative_trapezoid

from vrlab.avatars.animation import CrowdAnimator, Wardrobe
from vrlab.avatars.catalogue import load_catalogue
from vrlab.avatars.character_file import read_character
from vrlab.avatars.gait import bake_gait
from vrlab.avatars.stride import stride_rate

RATE = 90


@functools.cache
def character(name):
    return read_character(load_catalogue()[name].path)


def animator_of(person, count=1):
    wardrobe = Wardrobe(1)
    return CrowdAnimator(wardrobe, [wardrobe.add(person, bake_gait(person))] * count)


def walk(person, speed, heading, phase=0.0, *, remember=True):
    """Each frame's skinning matrices, for a speed and heading given at `RATE`."""
    animator = animator_of(person)
    rates = (
        speed * np.sin(heading),
        speed * np.cos(heading),
        stride_rate(speed=speed, leg_length=person.leg_length),
    )
    x, y, strides = cumulative_trapezoid(rates, dx=1 / RATE, initial=0)
    frames = []
    for now in range(len(speed)):
        if not remember:
            animator.forget()
        animator.step(
            position=np.array([[x[now], y[now]]]),
            heading=heading[now],
            speed=speed[now],
            phase=phase + strides[now],
            scale=1,
            visible=True,
            eye=(0, 0, 1.6),
        )
        frames.append(animator.matrices(0).copy())
    return np.array(frames)


def shoe_paths(person, frames):
    """(frames, vertices, 3) of all that is within 3 cm of the soles."""
    low = person.positions[:, 2] < 0.03
    points = np.column_stack([person.positions[low], np.ones(low.sum())])
    share = np.zeros((len(points), frames.shape[1]))
    np.add.at(share, (np.arange(len(points))[:, None], person.joints[low]), person.weights[low])
    return np.tensordot(
        frames, share[:, :, None] * points[:, None], axes=([1, 3], [1, 2])
    ).swapaxes(1, 2)


def longest_slide(paths, contact=0.005):
    """The farthest that any vertex gets from where it touched down, while it stays down."""
    down = paths[..., 2] < contact
    assert down.any(axis=1).all(), "both feet left the ground"
    landed, worst = paths[0, :, :2], 0.0
    for now in range(1, len(paths)):
        held = down[now] & down[now - 1]
        landed = np.where(held[:, None], landed, paths[now, :, :2])
        worst = max(worst, np.linalg.norm(paths[now, :, :2] - landed, axis=1).max())
    return worst
