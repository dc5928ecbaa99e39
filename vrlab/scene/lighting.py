"""The one daylight that the ground, the poles and the avatars share. Light is linear."""

import math

from vrlab.stimulus.types import Colour

# High, so that a crowd is lit much alike whichever way it crosses the room.
_ELEVATION, _AZIMUTH = math.radians(58), math.radians(125)

SUN_DIRECTION = (
    math.cos(_ELEVATION) * math.sin(_AZIMUTH),
    math.cos(_ELEVATION) * math.cos(_AZIMUTH),
    math.sin(_ELEVATION),
)
SUN_LIGHT = (0.86, 0.81, 0.72)
SKY_LIGHT = (0.60, 0.66, 0.76)
GROUND_LIGHT = (0.38, 0.37, 0.36)


def to_linear(colour: Colour) -> Colour:
    """An sRGB colour as amounts of light."""
    red, green, blue = (
        part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in colour
    )
    return red, green, blue


def glsl_vector(parts: tuple[float, ...]) -> str:
    return f"vec{len(parts)}({', '.join(f'{part:.6f}' for part in parts)})"


LIGHTING_GLSL = f"""
const vec3 SUN_DIRECTION = {glsl_vector(SUN_DIRECTION)};
const vec3 SUN_LIGHT = {glsl_vector(SUN_LIGHT)};
const vec3 SKY_LIGHT = {glsl_vector(SKY_LIGHT)};
const vec3 GROUND_LIGHT = {glsl_vector(GROUND_LIGHT)};

vec3 ambient_light(vec3 normal) {{
    return mix(GROUND_LIGHT, SKY_LIGHT, 0.5 + 0.5 * normal.z);
}}

vec3 daylight(vec3 normal) {{
    return ambient_light(normal) + SUN_LIGHT * max(dot(normal, SUN_DIRECTION), 0.0);
}}
"""
