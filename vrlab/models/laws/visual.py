"""The visual model of Dachner et al. (2022), with the signs of Wirth et al. (2023).

    φ'' = (1/n) Σ v [  c1 cos β ψ' − c2 sin β θ' ]
    s'  = (1/n) Σ v [ −c3 sin β ψ' − c4 cos β θ' ]

ψ' is the rate of change of eccentricity, so it includes the walker's own turning.
"""

from vrlab.core.arrays import Array
from vrlab.models.compiling import part
from vrlab.models.optics import bearing_rate, expansion, measure_visibility, visual_angle
from vrlab.models.records import Record, Records


def visual(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    measure_visibility(others, spans)
    gains = (p.c1, p.c2, p.c3, p.c4)
    _cancel_motion(walker, others, gains, p.relative_expansion, p.alone_damping, p.threshold)


def visual_motion(
    walker: Record, others: Records, spans: Records, memory: Array, p: Record
) -> None:
    for i in range(len(others)):
        others[i].visibility = 1.0
    gains = (p.c1, p.c2, p.c3, p.c4)
    _cancel_motion(walker, others, gains, p.relative_expansion, p.alone_damping, 0.0)


@part
def _cancel_motion(
    walker: Record,
    others: Records,
    gains: tuple[float, float, float, float],
    relative_expansion: float,
    alone_damping: float,
    threshold: float,
) -> None:
    c1, c2, c3, c4 = gains
    turning = speeding = 0.0
    count = 0
    for i in range(len(others)):
        other = others[i]
        if not other.in_view or other.visibility < threshold:
            continue
        drift = bearing_rate(walker, other) - walker.turn_rate
        looming = expansion(walker, other)
        weight = other.visibility / other.distance
        turning += weight * (c1 * other.ahead * drift - c2 * other.right * looming)
        if relative_expansion:
            looming /= visual_angle(other)
        speeding -= weight * (c3 * other.right * drift + c4 * other.ahead * looming)
        count += 1
    if count:
        walker.turn_acceleration = turning / count
        walker.acceleration = speeding / count
    else:
        walker.turn_acceleration = -alone_damping * walker.turn_rate
