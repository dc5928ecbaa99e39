"""Reading Monado's pictures and the validation layer's output."""

import numpy as np

# Monado's remote headset, as its compositor's window shows it.
EYE_WIDTH, EYE_HEIGHT = 480, 540
FOCAL_LENGTH = EYE_WIDTH / 2 / np.tan(np.radians(85 / 2))  # pixels


def bearing_of_column(column):
    """Degrees to the right of straight ahead."""
    return np.degrees(np.arctan((np.asarray(column) + 0.5 - EYE_WIDTH / 2) / FOCAL_LENGTH))


def validation_errors(output):
    assert "Core Validation Layer is initialized" in output, "the layer was not active"
    return [line for line in output.splitlines() if "VALID_" in line and "VALID_DEBUG" not in line]


def patch(right, ahead, width, *, below, above):
    """The rows and columns that show an upright rectangle, given in metres from the eye."""
    scale = FOCAL_LENGTH / ahead
    rows = EYE_HEIGHT / 2 + scale * np.array([-above, below])
    columns = EYE_WIDTH / 2 + scale * (right + np.array([-width, width]) / 2)
    return slice(*rows.round().astype(int)), slice(*columns.round().astype(int))


def disparity(left, right, where):
    """By how many pixels what the left eye has at `where` lies farther left for the right eye."""
    shifts = np.arange(-30, 31)
    costs = [
        np.mean((left[where] - np.roll(right[where[0]], shift, 1)[:, where[1]]) ** 2)
        for shift in shifts
    ]
    best = 1 + np.argmin(costs[1:-1])
    before, at, after = costs[best - 1 : best + 2]
    return shifts[best] + (before - after) / (2 * (before - 2 * at + after))
