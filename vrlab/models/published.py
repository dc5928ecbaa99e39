"""The built-in models with their published parameters. The equations are in `laws/`."""

import math
from dataclasses import replace
from functools import partial

from vrlab.models.model import Model, Parameter

_NOT_NEGATIVE = (0.0, math.inf)
LONGEST_DELAY = 2.0

_heading = partial(Parameter, affects="heading")
_speed = partial(Parameter, affects="speed")

_VISUAL_MOTION = Model(
    name="visual-motion",
    law="visual.visual_motion",
    summary="cancels the neighbours' angular velocity and expansion, ignoring occlusion",
    citation="Dachner, Wirth, Richmond & Warren (2022), with the signs of Wirth et al. (2023)",
    caveats=("The visual models back away from people who walk toward them.",),
    steers_heading=True,
    steers_speed=True,
    parameters=(
        _heading("c1", 14.38, "1/s", "turning per angular velocity", (0.5, 60)),
        _heading("c2", 59.71, "1/s", "turning per expansion", (0, 300)),
        _speed("c3", 0.18, "m/s", "acceleration per angular velocity", (0, 5)),
        _speed("c4", 0.72, "m/s", "acceleration per expansion", (0, 30)),
        Parameter(
            "relative_expansion", 0, "", "use θ'/θ in the speed law", (0, 1), "option", "speed"
        ),
        _heading(
            "alone_damping", 0, "1/s", "damps turning while nobody is in view", (0, 20), "fixed"
        ),
    ),
)

_VISUAL = replace(
    _VISUAL_MOTION,
    name="visual",
    law="visual.visual",
    summary="cancels the neighbours' angular velocity and expansion, weighted by visibility",
    parameters=(
        *_VISUAL_MOTION.parameters,
        Parameter(
            "threshold", 0.15, "", "least visibility that counts", (0, 0.9), "fixed", limits=(0, 1)
        ),
    ),
)

_ALIGNMENT = (
    _heading("k", 3.15, "1/s²", "turning per heading difference", (0.05, 40)),
    _speed("c", 3.61, "1/s", "acceleration per speed difference", (0.01, 20)),
    _heading("b", 3.25, "1/s", "damping of turning; our assumption", (0.1, 20)),
)
_FAST_DECAY = (
    Parameter("decay", 1.3, "1/m", "fall of weight", (0, 5), "fixed", limits=_NOT_NEGATIVE),
    Parameter("a", 9.2, "", "scale of the weight", (0.1, 100), "fixed", limits=(1e-9, math.inf)),
    Parameter("radius", 5, "m", "reach of the weight", (1, 30), "fixed", limits=_NOT_NEGATIVE),
)

_METRIC = Model(
    name="metric",
    law="alignment.metric",
    summary="matches the neighbours' heading and speed, weighted by distance",
    citation="Rio, Dachner & Warren (2018), as given by Wirth et al. (2023)",
    caveats=(
        "The papers give the metric, topological and double-decay models no damping, and "
        "without it their heading swings for ever. The damping b (default 3.25 /s) is our "
        "assumption, and it changes their results.",
    ),
    steers_heading=True,
    steers_speed=True,
    wants_given_speed=True,
    uses_depth=True,
    parameters=(*_ALIGNMENT, *_FAST_DECAY),
)

_TOPOLOGICAL = replace(
    _METRIC,
    name="topological",
    law="alignment.topological",
    summary="matches the neighbours' heading and speed, weighted by rank in distance",
    citation="Wirth et al. (2023)",
    parameters=(
        *_ALIGNMENT,
        Parameter("intercept", 1.03, "", "weight at rank 0", (0.1, 2), "fixed"),
        Parameter("slope", -0.07, "", "change of weight per rank", (-0.5, 0), "fixed"),
    ),
)

_DOUBLE_DECAY = replace(
    _METRIC,
    name="double-decay",
    law="alignment.double_decay",
    summary="like metric, with a slow decay to the nearest neighbour and the fast one beyond",
    citation="reconstructed from Dachner, Wirth, Richmond & Warren (2022)",
    caveats=(
        *_METRIC.caveats,
        "double-decay is a reconstruction from the paper's description. Its slow decay is "
        "fitted to the published line of Dachner 2022 Experiment 1, so agreement with that "
        "experiment is no evidence for it.",
    ),
    parameters=(
        *_METRIC.parameters,
        Parameter("slow_decay", 0.26, "1/m", "fall of weight to the nearest; our fit", (0, 2)),
    ),
)

_PROJECTION = Model(
    name="projection",
    law="projection.projection",
    summary="is repelled by the area of the visual field that others cover, drawn to its edges",
    citation="Bastien & Romanczuk (2020)",
    caveats=(
        "projection was published in body lengths and abstract time, for all-round vision, and "
        "was never fitted to people. Its defaults are the paper's polarised disc, read as "
        "metres and seconds; fit it before judging it.",
    ),
    steers_heading=True,
    steers_speed=True,
    sets_turn_rate=True,
    parameters=(
        _speed("alpha0", 0.5, "m/s²", "strength of the speed response", (0, 10)),
        _speed("alpha1", 0.08, "", "pull of edges on speed", (0, 1)),
        _speed("alpha2", 0, "s", "weight of ∂V/∂t on speed", (-20, 20), "fixed"),
        _heading("beta0", 0.1, "1/s", "strength of the turning response", (0, 10)),
        _heading("beta1", 0.08, "", "pull of edges on turning", (0, 1)),
        _heading("beta2", 0, "s", "weight of ∂V/∂t on turning", (-20, 20), "fixed"),
        _speed("gamma", 0.1, "1/s", "return to the preferred speed", (0, 10), "fixed"),
        _speed("v0", 1, "m/s", "preferred speed", (0, 2.5), "fixed"),
    ),
)

# For swarms alone: it runs in `vrlab.models.space`, not in the integrators of the plane.
PROJECTION_IN_SPACE = replace(
    _PROJECTION,
    law="space",
    parameters=(
        *(p for p in _PROJECTION.parameters if p.name not in ("alpha2", "beta2")),
        _speed("lambda0", 10, "m/s²", "strength of the vertical response", (0, 20)),
        _speed("lambda1", 0.08, "", "pull of edges on climbing", (0, 1)),
        _speed("gamma_z", 0, "1/s", "drag on climbing; 0 as printed", (0, 10), "fixed"),
        Parameter("solid_angle", 0, "", "weight each integral by cos θ", (0, 1), "option"),
    ),
)

_CONSTANT_VELOCITY = Model(
    name="constant-velocity",
    law="baseline.constant_velocity",
    summary="keeps its first heading and speed: the baseline that a model must beat",
)


def _following(name: str, equation: str, *parameters: Parameter, caveat: str = "") -> Model:
    return Model(
        name=name,
        law="following." + name.replace("-", "_"),
        summary=f"follows a leader with the acceleration {equation}",
        citation="Rio, Rhea & Warren (2014)",
        caveats=(caveat,) if caveat else (),
        steers_speed=True,
        follows_leader=True,
        uses_depth=name != "expansion",
        parameters=parameters,
    )


def _speed_gain(default: float, name: str = "c") -> Parameter:
    return _speed(name, default, "1/s", "acceleration per speed difference", (0.01, 10))


def _gap_gain(default: float, name: str = "c", least: float = 0.001) -> Parameter:
    return _speed(name, default, "1/s²", "acceleration per metre of gap error", (least, 10))


def _drag(default: float) -> Parameter:
    return _speed("d", default, "1/s", "deceleration per own speed", (-1, 2))


_FOLLOWING = (
    _following("speed-matching", "c Δv", _speed_gain(1.87)),
    _following("initial-distance", "c (Δx − first Δx)", _gap_gain(3.49)),
    _following(
        "free-distance",
        "c (Δx − x0)",
        _gap_gain(2.69),
        _speed("x0", 1.32, "m", "preferred gap", (0, 10)),
        caveat="free-distance's published x0 is 1.32 m for a start 1 m behind the leader (the "
        "default) and 3.93 m for a start 4 m behind.",
    ),
    _following(
        "velocity-distance",
        "c (Δx − α − β v)",
        _gap_gain(2.44),
        _speed("alpha", 0.35, "m", "preferred gap at rest", (-2, 10)),
        _speed("beta", 0.75, "s", "preferred gap per own speed", (0, 10)),
    ),
    _following(
        "ratio",
        "c v^M Δv / Δx^L",
        _speed_gain(2.09),
        _speed("M", 0.004, "", "exponent of own speed", (-1, 3)),
        _speed("L", 0.16, "", "exponent of the gap", (-1, 4)),
    ),
    _following(
        "linear",
        "c1 Δv + c2 (Δx − α − β v)",
        _speed_gain(2.11, "c1"),
        _gap_gain(0.02, "c2", least=0),
        _speed("alpha", 23.31, "m", "preferred gap at rest", (-30, 30)),
        _speed("beta", -16.91, "s", "preferred gap per own speed", (-30, 30)),
    ),
    _following("speed-damping", "c Δv − d v", _speed_gain(1.93), _drag(-0.15)),
    _following("distance-damping", "c (Δx − first Δx) − d v", _gap_gain(3.35), _drag(-0.07)),
    _following(
        "speed-delay",
        "c Δv(t − τ)",
        _speed_gain(1.83),
        replace(_speed("tau", 0.42, "s", "delay", (0, 1.5)), limits=(0, LONGEST_DELAY)),
        caveat="speed-delay's defaults are those of the paper's table (c 1.83, τ 0.42 s); its "
        "text gives c 1.52 with τ 0.301 s.",
    ),
    _following("expansion", "−b θ'", _speed("b", 13, "m/s", "braking per expansion", (0.01, 100))),
)

_CROWD = (_VISUAL, _VISUAL_MOTION, _METRIC, _TOPOLOGICAL, _DOUBLE_DECAY, _PROJECTION)

CROWD_MODELS = tuple(model.name for model in _CROWD)
FOLLOWING_MODELS = tuple(model.name for model in _FOLLOWING)
PUBLISHED = {model.name: model for model in (*_CROWD, _CONSTANT_VELOCITY, *_FOLLOWING)}
