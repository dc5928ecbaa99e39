"""Bastien & Romanczuk's (2020) model in the plane. V(φ) is 1 wherever another body is seen.

    s' = γ (v0 − s) + α0 ∫ cos φ (−V + α1 (∂V/∂φ)² + α2 ∂V/∂t) dφ
    ψ' =              β0 ∫ sin φ (−V + β1 (∂V/∂φ)² + β2 ∂V/∂t) dφ

The squared derivative counts each edge once, and ∂V/∂t lives on the moving edges, so every
integral is a sum over the edges of the merged field.
"""

import math

from vrlab.core.arrays import Array
from vrlab.models.optics import add_spans, bearing_rate, expansion, merge_spans
from vrlab.models.records import Record, Records
from vrlab.models.sorting import sort_spans


def projection(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    count = 0
    for i in range(len(others)):
        if not math.isnan(others[i].distance):
            count = add_spans(spans, count, others[i], i)
    sort_spans(spans, count)

    rim = walker.field_of_view / 2
    area_cos = area_sin = edges_cos = edges_sin = 0.0
    # Of ∂V/∂t: the part due to the others' motion, and the part per unit of own turning.
    flow_cos = flow_sin = spin_cos = spin_sin = 0.0
    place = 0
    while place < count:
        first, last, place = merge_spans(spans, count, place)
        for side in (-1.0, 1.0):
            span = spans[first if side < 0 else last]
            edge = span.left if side < 0 else span.right
            angle = min(max(edge, -rim), rim)
            sine, cosine = math.sin(angle), math.cos(angle)
            area_cos += side * sine
            area_sin -= side * cosine
            if abs(edge) >= rim:  # the rim of the view, or the cut straight behind, is no edge
                continue
            edges_cos += cosine
            edges_sin += sine
            if p.alpha2 or p.beta2:
                other = others[span.owner]
                outward = side * bearing_rate(walker, other) + expansion(walker, other) / 2
                flow_cos += cosine * outward
                flow_sin += sine * outward
                spin_cos -= cosine * side
                spin_sin -= sine * side

    # Turning moves the edges, so the turn rate stands on both sides of its equation.
    drive = p.beta0 * (-area_sin + p.beta1 * edges_sin + p.beta2 * flow_sin)
    walker.turn = drive / (1 - p.beta0 * p.beta2 * spin_sin)
    turning = walker.turn_rate if walker.heading_is_given else walker.turn
    walker.acceleration = p.gamma * (p.v0 - walker.speed) + p.alpha0 * (
        -area_cos + p.alpha1 * edges_cos + p.alpha2 * (flow_cos + spin_cos * turning)
    )
