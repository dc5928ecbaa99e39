"""Shoes, lofted from heel to toe on a last of the foot's length."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from tools.avatars.body import Body
from tools.avatars.paint import Part, Texels, bump, colour, mix, noise, within
from tools.avatars.surface import Surface
from vrlab.avatars.skeleton import JOINTS, LEGS, SIDE_SIGNS, smoothstep
from vrlab.core.arrays import Array

COLLAR = 0.085  # the skin below this height is never seen

# Along the last from heel (0) to toe (1), in shares of its length.
_STATIONS = (0.0, 0.12, 0.28, 0.42, 0.56, 0.7, 0.86, 1.0)
_HALF_WIDTH = PchipInterpolator(_STATIONS, (0.15, 0.15, 0.15, 0.155, 0.172, 0.182, 0.172, 0.15))
_HEIGHT = PchipInterpolator(_STATIONS, (0.345, 0.36, 0.37, 0.365, 0.29, 0.22, 0.185, 0.15))


def make_shoe(body: Body, side: int) -> Part:
    ankle, sign = body.joints[LEGS[side] + 2], SIDE_SIGNS[side]
    foot = body.skin.points[body.skin.points[:, 2] < 0.08, 1]
    heel, length = foot.min() - 0.005, np.ptp(foot) + 0.012
    trainers = body.person.shoes.kind == "trainers"
    flats = body.person.bottom.kind == "skirt" and not trainers
    sole = 0.025 if trainers else 0.009 if flats else 0.015

    along = ((1 - np.cos(np.linspace(0, np.pi, 44))) / 2)[:, None]
    back, front = np.clip(1 - along / 0.15, 0, 1), np.clip((along - 0.72) / 0.28, 0, 1)
    half = (
        length
        * _HALF_WIDTH(along)
        * np.sqrt((1 - back**2) * (1 - front ** (2.4 if trainers else 2)))
    )
    top = 0.27 * _HEIGHT(along) * (length / 0.27) ** 0.5
    top = sole + (top - sole) * (1 - front**6) ** 0.5 + 0.002
    if flats:
        half, top = 0.9 * half, top - 0.012 * smoothstep(0.3, 0.6, along)
    arc = np.linspace(0.12, np.pi / 2, 12)
    boxy = 0.8 - (0.0 if flats else 0.42) * smoothstep(0.55, 0.25, along)
    ones = np.ones_like(along)
    across = np.hstack([ones * [0, 0.9, 1.02, 1.03, 0.96], 0.96 * np.cos(arc).clip(0) ** boxy])
    height = np.hstack(
        [ones * [0, 0, 0.003, sole - 0.002, sole], sole + (top - sole) * np.sin(arc) ** 0.9]
    )
    across, height = (
        np.hstack([across, -across[:, -2:0:-1]]),
        np.hstack([height, height[:, -2:0:-1]]),
    )

    spring = 0.011 * smoothstep(0.72, 1.15, along) * 1.4 + 0.004 * back**3
    x = ankle[0] + half * across + sign * (0.006 * bump(along - 0.6, 0.25) - 0.008 * front**2)
    y = heel + length * along + (0.024 if flats else 0.012) * back * (height / 0.09) ** 3
    points = np.dstack([x, y, height + spring])
    surface = Surface.from_grid(points, along=along, height=height, across=half * across, top=top)
    weights = body.foot_weights(surface.points, np.zeros((len(surface.points), JOINTS)))
    base = colour(body.person.shoes.colour)

    def paint(texels: Texels) -> Array:
        along, height, top = (texels.values[name] for name in ("along", "height", "top"))
        across = np.abs(texels.values["across"])
        upper = np.tile(base, (len(along), 1))
        trim = 0.35 * base if base.mean() > 0.3 else 0.45 * base + 0.25
        collar = np.minimum(
            height - 0.086 + 0.008 * bump(along - 0.24, 0.1), (0.41 - along) * length
        )
        laced = within(0.016 - across) * (along > 0.41) * (along < 0.68) * (height > top - 0.02)
        light = 1 + 0.05 * noise(texels.points, 300) + 0.07 * noise(texels.points, 35)
        counter = (along - 0.24) * length + 0.7 * (height - sole)
        for edge in (
            counter,
            (along - 0.8) * length,
            np.where((along > 0.4) & (along < 0.7), across - 0.022, 1),
        ):
            light *= 1 - 0.4 * bump(edge, 0.0013) + 0.15 * bump(edge - 0.003, 0.0015)
        if trainers:
            upper = mix(upper, 0.8 * base, within(-counter))
            tab = within(0.014 - across) * (along < 0.1) * within(height - 0.06)
            stripe = within(0.005 - np.abs((along - 0.42) * length - 1.1 * (height - 0.045))) * (
                across > 0.027
            )
            upper = mix(upper, trim, tab + stripe)
        else:
            light *= 1 + 0.7 * bump(texels.normals[:, 2] - 0.65, 0.22) * (along > 0.7)
            light *= 1 - 0.4 * bump(across, 0.0013) * (along < 0.1)
        laces = within(0.003 - np.abs((along * length + 0.35 * across) % 0.015 - 0.0075))
        upper = mix(upper, 0.4 * base, laced)
        upper = mix(upper, colour("d8d6d0") if trainers else 0.9 * base, laced * laces)
        upper = mix(upper * light[:, None], colour("1e1c1c"), within(collar, 0.004))
        if flats:  # cut low, so that the last's instep and ankle are the foot itself
            cut = height - np.interp(
                along, (0, 0.3, 0.6, 0.76, 0.8), (0.066, 0.048, 0.038, 0.045, 0.07)
            )
            upper = mix(
                np.outer(1 + 0.06 * noise(texels.points, 35), base),
                colour(body.person.skin),
                within(cut),
            )

        rubber = colour("d9d6cd") if trainers else colour("2c2420")
        paint = mix(upper, rubber, within(sole - height))
        paint *= (1 - 0.45 * bump(height - sole, 0.0016) - 0.15 * bump(height - 0.011, 0.001))[
            :, None
        ]
        grooves = within(0.002 - np.abs((along * length + 0.5 * across) % 0.014 - 0.007))
        tread = np.outer(
            1 - 0.4 * grooves - 0.35 * bump(along - 0.38, 0.07),
            colour("77726a" if trainers else "4a4038"),
        )
        return mix(paint, tread, within(0.0035 - height))

    return Part(surface.carrying(weights=weights), paint, 420, sharpness=1.15)
