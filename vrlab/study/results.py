"""What `analyze`, `predict`, `fit` and `plan` find, as pandas tables.

Angles are degrees, positive to the right; lengths metres; times seconds. "<factors>" stands for
one column per factor. `x_low` and `x_high` bound the 95% interval of `x`, and are empty when
there is only one value. A table that does not apply has its columns and no rows.
"""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Literal

import pandas as pd

from vrlab.core.tables import write_table
from vrlab.models.model import Model
from vrlab.models.parameter_file import write_parameter_file
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.study.exclusions import ExclusionRules

Objective = Literal["rmse", "correlation"]


@dataclass(frozen=True)
class Outcome:
    """A dependent variable of the study, and the conditions in which it is tested."""

    column: str  # of `Analysis.participants` and `Analysis.conditions`
    trial_column: str  # the same, mirrored, in `Analysis.trials`
    label: str
    unit: str
    variable: Literal["heading", "speed"]  # its errors are `<variable>_rmse` and `_mae`
    conditions: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class _Result:
    title: str
    models: tuple[str, ...]
    notes: tuple[str, ...] = ()  # what was assumed, left out or repaired
    method: tuple[str, ...] = ()  # sentences for a Methods section that no setting implies
    caveats: dict[str, str] = field(default_factory=dict)  # by model; show beside comparisons

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its CSV file."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, pd.DataFrame)}

    def write_tables(self, folder: Path | str) -> None:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, table in self.tables().items():
            write_table(table, Path(folder) / f"{name}.csv")

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.title}; tables: {', '.join(self.tables())}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis(_Result):
    """Walkers beside the models that replay their trials.

    Trajectory files use the same tables: the focal walker is the `participant`, a segment is
    a `trial`, the one factor is `group`, time runs from the segment's start, and nothing is
    mirrored. A prediction has no observed rows; each set of layouts is a `participant`.
    """

    kind: Literal["sessions", "prediction", "trajectories"]
    source: str  # of the observed rows: human, desktop or simulated; empty in a prediction
    factors: tuple[str, ...]
    between: tuple[str, ...]  # the factors of which each participant meets one level
    outcomes: tuple[Outcome, ...]  # the first ranks the models
    settings: AnalysisSettings  # as really used
    exclusion_rules: ExclusionRules
    sample_rate: float  # Hz, to which positions were resampled

    design: pd.DataFrame
    """A row per condition, in order: `condition` (its label in every table), <factors> (mirrored
    ones folded; empty where a factor does not apply), `perturbs` (heading, speed, both or
    none), `is_control`, `base_speed`."""

    trials: pd.DataFrame
    """A row per attempt and source; practice is in `quality`. `participant`, `trial`, `source`,
    <factors> (not folded), `final_heading` (signed, from the trial's initial direction),
    `final_speed`, `excluded` (empty, or the reason), `mirrored_heading`, `mirrored_speed` (minus
    the base speed), `speed_change` (the perturbation's last second minus the second before it),
    `mirrored_speed_change`, `condition`, `attempt`, `onset_time`, `flag` (a doubt that does not
    exclude)."""

    participants: pd.DataFrame
    """Means of the kept trials, mirrored: `participant`, `source`, `condition`, <factors>,
    `trials`, `final_heading`, `final_speed` (the base speed plus the next), `speed_response`
    (the mean `mirrored_speed`), `speed_change`."""

    conditions: pd.DataFrame
    """Means of `participants`: `source`, `condition`, <factors>, `participants`, `trials`, and
    `final_heading`, `final_speed`, `speed_response`, `speed_change`, each with `_low` and `_high`
    (over participants; over trials when there is one participant)."""

    participant_series: pd.DataFrame
    """Mirrored mean time series: `participant`, `source`, `condition`, `time` (from the
    perturbation), `x`, `y` (from the start pole), `heading`, `speed`."""

    condition_series: pd.DataFrame
    """Their means: `source`, `condition`, `time`, `x`, `y`, and `heading`, `speed`, each with
    `_low` and `_high`."""

    paths: pd.DataFrame
    """Kept trials as walked (in a prediction, the first set of layouts), not mirrored:
    `participant`, `trial`, `source`, `condition`, `time` (from the perturbation), `x`, `y`."""

    errors: pd.DataFrame
    """A row per model, participant and condition, or per model and segment: `model`,
    `participant`, `segment` (trajectory files only), `condition`, <factors>, `is_control`,
    `trials`, `heading_rmse`, `speed_rmse`, `position_error`, `heading_mae`, `speed_mae`,
    `acceleration_rmse`, and the trials' Fisher-z mean correlations `heading_r`, `speed_r`,
    `acceleration_r`. Segments also have `file`, `focal`, `leader`, `start` and `approached`."""

    bounds: pd.DataFrame
    """Errors of walking straight on at the base speed: `bound` (floor in control conditions,
    ceiling in the others), `participant`, `condition`, <factors>, `heading_rmse`, `speed_rmse`,
    `heading_mae`, `speed_mae`."""

    participant_errors: pd.DataFrame
    """What paired tests compare: `model` (also "floor" and "ceiling"), `participant` (for
    trajectory files, the walker), and the error and correlation columns of `errors`. Each is the
    mean over the conditions that perturb its variable, or else over all perturbed ones."""

    ranking: pd.DataFrame
    """Their means, best model first, then floor and ceiling: `model`, `rank` (empty for the
    bounds), `participants`, and each error and correlation with `_low` and `_high`."""

    coupling: pd.DataFrame
    """Trials with a leader: `participant`, `trial`, `source`, `condition`, `is_control`, `delay`
    (peak of the cross-correlation of accelerations; positive when the follower lags),
    `delay_r` (its height)."""

    differences: pd.DataFrame
    """How far two models are apart: `condition`, <factors>, `model`, `other`, `heading_rmse`,
    `speed_rmse` (between their mean time series), `heading_difference`, `speed_difference`
    (of final values)."""

    quality: pd.DataFrame
    """A row per attempt, practice included: `participant`, `trial`, `attempt`, `source`,
    `status`, `excluded`, `rule` (short name of the reason, for counting), `sample_rate`,
    `tracked_share`, `longest_gap`, `dropped_frames` (share), `onset_error`, `mean_speed`."""

    completeness: pd.DataFrame
    """A row per participant: `participant`, `source`, `planned`, `kept`, `excluded`, `not_run`
    (all without practice)."""

    example_walkers: pd.DataFrame
    """A few single trials: `example` (a caption), `participant`, `trial`, `condition`, `source`,
    `time` (from the perturbation), `x`, `y`, `heading`, `speed`; not mirrored."""

    example_neighbours: pd.DataFrame
    """The same trials' crowds, seen by the observed walker (in a prediction, the first model):
    `example`, `neighbour`, `perturbed`, `time`, `x`, `y`, `distance`, `eccentricity`,
    `visual_angle`, `angular_velocity`, `expansion_rate` (both deg/s), `visibility` (0 to 1;
    0 out of view)."""

    model_parameters: pd.DataFrame
    """As really used: `model`, `parameter`, `value`, `default`."""

    crowd: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Trajectory files only: the tables of `vrlab.study.crowds`, by name."""

    def tables(self) -> dict[str, pd.DataFrame]:
        return super().tables() | self.crowd


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(_Result):
    """Models fitted to the same trials. A `score` is the objective's value."""

    source: str  # human, desktop or simulated
    objective: Objective
    score_label: str  # such as "speed RMSE (m/s)"; only a correlation is better when higher
    settings: AnalysisSettings
    exclusion_rules: ExclusionRules
    trial_count: int
    participant_count: int
    splits: int  # random 75/25 splits
    resamples: int  # bootstrap samples
    seed: int

    parameters: pd.DataFrame
    """`model`, `parameter`, `unit`, `start`, `estimate`, `estimate_low`, `estimate_high`
    (bootstrap), `identified`, `warning` (why not)."""

    ranking: pd.DataFrame
    """Best held-out score first: `model`, `rank`, `free_parameters`, `start_score` (before
    fitting), `fitted_score`, `split_score` (held out, mean over the splits), `split_sd`,
    `participant_score` (held out, mean over left-out participants), and at the estimate
    `heading_rmse`, `speed_rmse`, `acceleration_r`. Includes `constant-velocity`."""

    folds: pd.DataFrame
    """`model`, `scheme` (split or participant), `fold` (a number, or the participant left out),
    `training_score`, `held_out_score`."""

    estimates: pd.DataFrame
    """Every refit: `model`, `scheme` (split, participant or bootstrap), `fold`, `parameter`,
    `value`."""

    profiles: pd.DataFrame
    """The score along each parameter, the others at their estimates: `model`, `parameter`,
    `value`, `score`."""

    quality: pd.DataFrame
    """As `Analysis.quality`."""

    example_walkers: pd.DataFrame
    """As `Analysis.example_walkers`, with the fitted models."""

    fitted: tuple[Model, ...]

    def write_parameters(self, path: Path | str) -> None:
        """The fitted values, as a file for `--parameters`."""
        write_parameter_file(self.fitted, Path(path))


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(_Result):
    """Many simulated studies of one protocol. It says nothing about real people."""

    factors: tuple[str, ...]
    outcomes: tuple[Outcome, ...]
    settings: AnalysisSettings
    studies: int  # simulated for each true model and number of participants
    pool: int  # simulated participants for each true model, from whom studies are drawn
    alpha: float
    seed: int

    assumptions: pd.DataFrame
    """The noise and individual differences: `trait`, `value`, `meaning` (with the unit)."""

    power: pd.DataFrame
    """`true_model`, `outcome` (its label), `effect`, `participants`, `power` with `_low` and
    `_high` (Monte Carlo error)."""

    sample_sizes: pd.DataFrame
    """`true_model`, `outcome`, `effect`, `participants` (the fewest tried with 80% power; empty
    if none), `effect_size` (partial eta squared)."""

    recovery: pd.DataFrame
    """`true_model`, `participants`, `picked` (the model of least error), `share`."""

    differences: pd.DataFrame
    """As `Analysis.differences`, largest first, with `separation`: the difference in the outcome
    over the standard deviation between simulated participants."""

    conditions: pd.DataFrame
    """As `Analysis.conditions`: what each model predicts without noise."""

    design: pd.DataFrame
    """As `Analysis.design`."""
