"""What a factor may be called. It becomes a column of every table, and a `$name`."""

import re

NAME = r"[^\W\d]\w*"

# This list may never grow: a protocol that once opened must always open.
TABLE_COLUMNS = frozenset(
    """participant trial source model condition segment excluded time id x y z speed heading
    session block attempt practice repetition control onset key n participants trials
    final_heading final_speed speed_change delay heading_rmse speed_rmse position_error
    final_heading_low final_heading_high final_speed_low final_speed_high
    mirrored_heading mirrored_speed mirrored_speed_change onset_time flag speed_response
    speed_response_low speed_response_high speed_change_low speed_change_high is_control perturbs
    base_speed heading_mae speed_mae acceleration_rmse heading_r speed_r acceleration_r bound other
    heading_difference speed_difference separation sample_rate dropped_frames longest_gap
    tracked_share onset_error mean_speed rule status""".split()  # noqa: SIM905
)


def name_problem(name: str) -> str | None:
    if not re.fullmatch(NAME, name) or len(name) > 60:
        plain = re.sub(r"\W+", "_", name[:60]).strip("_")
        guess = f' Did you mean "{plain}"?' if re.fullmatch(NAME, plain) else ""
        return f'"{name[:60]}" cannot be a name: use up to 60 letters, digits and "_".{guess}'
    if name.casefold() in TABLE_COLUMNS:
        return (
            f'a factor cannot be called "{name}", as the result tables have a column of that name. '
            f'Did you mean "crowd_{name}"?'
        )
    return None
