"""How simulated walkers differ from each other, and from one trial to the next.

The defaults are plausible assumptions, not measurements of people.
"""

import hashlib
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from vrlab.models.model import Model

_WIDEST_DRAW = 2.0  # standard deviations


def seeded(*labels: object) -> np.random.Generator:
    """The same numbers for the same labels, on any computer."""
    digest = hashlib.sha256("\0".join(map(str, labels)).encode("utf-8")).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "little"))


@dataclass(frozen=True)
class WalkerTraits:
    """One individual. The defaults are a walker with no sway and no noise."""

    heading_gain: float = 1.0  # multiplies the model's free parameters that affect heading
    speed_gain: float = 1.0  # and those that affect speed
    eye_height: float = 1.65
    sway: float = 0.0  # metres to each side, once a stride
    bob: float = 0.0  # metres up and down, once a step
    tracker_noise: float = 0.0  # the rest are as in `Population`
    start_position: float = 0.0
    start_heading: float = 0.0
    start_speed: float = 0.0
    perceptual_noise: float = 0.0

    def personal(self, model: Model) -> Model:
        """The model with this individual's parameters."""
        gains = {"heading": self.heading_gain, "speed": self.speed_gain}
        gains["both"] = (self.heading_gain * self.speed_gain) ** 0.5
        values = model.values
        return model.with_values(
            {
                one.name: float(np.clip(values[one.name] * gains[one.affects], *one.limits))
                for one in model.parameters
                if one.role == "free"
            }
        )


class Population(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    gain_sd: float = Field(
        default=0.04,
        ge=0,
        le=1,
        description="Between walkers: SD of the log of a factor on the model's free parameters.",
    )
    perceptual_noise: float = Field(
        default=0.04,
        ge=0,
        le=1,
        description="Within a trial: SD of a slow error in the crowd's seen velocity, in m/s.",
    )
    start_position: float = Field(
        default=0.04, ge=0, le=0.1, description="Between trials: SD about the start pole, in m."
    )
    start_heading: float = Field(
        default=1.0, ge=0, le=20, description="Between trials: SD of the first heading, in degrees."
    )
    start_speed: float = Field(
        default=0.02, ge=0, le=0.3, description="Between trials: SD of the first speed, as a share."
    )
    sway: float = Field(default=0.02, ge=0, le=0.1, description="Mean sway to each side, in m.")
    bob: float = Field(default=0.018, ge=0, le=0.1, description="Mean rise of the head, in m.")
    tracker_noise: float = Field(
        default=0.0005, ge=0, le=0.02, description="SD of each sample's position, in m."
    )

    @classmethod
    def ideal(cls) -> "Population":
        """No differences, no sway and no noise."""
        return cls.model_validate(dict.fromkeys(cls.model_fields, 0.0))

    def draw(self, *labels: object) -> WalkerTraits:
        """One individual; the same one for the same labels."""
        draws = seeded("traits", *labels).standard_normal(5).clip(-_WIDEST_DRAW, _WIDEST_DRAW)
        heading, speed, height, sway, bob = draws.tolist()
        return WalkerTraits(
            heading_gain=round(float(np.exp(self.gain_sd * heading)), 4),
            speed_gain=round(float(np.exp(self.gain_sd * speed)), 4),
            eye_height=round(1.6 + 0.08 * height, 3),
            sway=round(self.sway * (1 + 0.2 * sway), 5),
            bob=round(self.bob * (1 + 0.2 * bob), 5),
            tracker_noise=self.tracker_noise,
            start_position=self.start_position,
            start_heading=self.start_heading,
            start_speed=self.start_speed,
            perceptual_noise=self.perceptual_noise,
        )
