"""Rewrite the tables of docs/published-results.md from fresh predictions.

    python tools/published_results.py [PROTOCOL...]

Human figures are the papers' own. Everything else is `vrlab.predict` at default settings.
"""

import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import vrlab

PAGE = Path(__file__).resolve().parent.parent / "docs" / "published-results.md"
CROWD = ["visual", "visual-motion", "metric", "topological", "double-decay"]
FOLLOWING = ["expansion", "speed-matching"]

Row = tuple[str, str, pd.Series]  # what is measured, the human figure, and each model's


def table(rows: Iterable[Row], models: Sequence[str], *, decimals: int = 2) -> str:
    lines = [["", "Human", *(f"`{model}`" for model in models)], ["---"] * (len(models) + 2)]
    for label, human, values in rows:
        lines.append([label, human, *(f"{values[model]:z.{decimals}f}" for model in models)])
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def means(rows: pd.DataFrame, chosen: str, column: str = "final_heading") -> pd.Series:
    return rows.query(chosen).groupby("source")[column].mean()


def line(rows: pd.DataFrame, chosen: str) -> tuple[pd.Series, pd.Series]:
    """Intercept and slope of final heading against distance."""
    wide = rows.query(chosen).pivot_table("final_heading", "distance", "source")
    slope, intercept = np.polyfit(wide.index, wide, 1)
    return pd.Series(intercept, wide.columns), pd.Series(slope, wide.columns)


def error_gaps(prediction: vrlab.Analysis, chosen: str, other: str, errors: str) -> str:
    apart = prediction.differences.query(f"model == 'visual' and other == '{other}' and {chosen}")
    return (
        f"\n\nPublished heading RMSE: {errors}. Our `visual` and `{other}` are "
        f"{apart['heading_rmse'].mean():.2f}° apart."
    )


def doing_nothing(prediction: vrlab.Analysis, chosen: str, *, floor: float) -> pd.Series:
    """The error of walking straight on, were people each model plus noise of this size."""
    names = prediction.design.query(chosen)["condition"]
    series = prediction.condition_series[prediction.condition_series["condition"].isin(names)]
    squares = (series["heading"] ** 2).groupby([series["source"], series["condition"]]).mean()
    return np.sqrt(squares + floor**2).groupby("source").mean()


def dachner2022_exp1(prediction: vrlab.Analysis) -> str:
    rows = prediction.conditions
    intercept, slope = line(rows, "distance > 0")
    by_size = rows.pivot_table("final_heading", "size", "source")
    found = [
        ("Final heading at 1.8 m (°)", "9.55", means(rows, "distance == 1.8")),
        ("at 8 m", "5.16", means(rows, "distance == 8")),
        ("Line: intercept (°)", "10.8", intercept),
        ("slope (°/m)", "-0.722", slope),
        ("Range over crowd sizes (°)", "no effect", by_size.max() - by_size.min()),
    ]
    return table(found, CROWD)


def dachner2022_exp2(prediction: vrlab.Analysis) -> str:
    rows = prediction.conditions.query("turn > 0")
    intercept, slope = line(rows, "row == 'near'")
    found = [
        ("Near row: intercept (°)", "7.33", intercept),
        ("slope (°/m)", "-0.81", slope),
        ("Middle row (°)", "close to 0", means(rows, "row == 'middle'")),
        ("Far row (°)", "close to 0", means(rows, "row == 'far'")),
    ]
    errors = "visual 2.47°, omniscient (with a double decay) 3.45°, a gap of 0.98°"
    return table(found, CROWD) + error_gaps(prediction, "turn > 0", "double-decay", errors)


def rio2018_exp2(prediction: vrlab.Analysis) -> str:
    some = "0 < perturbed < 12 and perturbation == "
    found = [
        (
            f"{label}: near row minus far row",
            "above 0",
            means(prediction.conditions, f"{some}'{kind}' and row == 'near'", column)
            - means(prediction.conditions, f"{some}'{kind}' and row == 'far'", column),
        )
        for label, kind, column in (
            ("Heading (°)", "heading", "final_heading"),
            ("Speed (m/s)", "speed", "speed_response"),
        )
    ]
    turned = "perturbation == 'heading' and perturbed > 0"
    errors = "visual 1.97°, metric 2.08°, a gap of 0.11°"
    return table(found, CROWD) + error_gaps(prediction, turned, "metric", errors)


def wirth2023(
    turned: str, *, sign: str, floor: float, ceiling: float, errors: str
) -> Callable[[vrlab.Analysis], str]:
    def describe(prediction: vrlab.Analysis) -> str:
        high, low = (
            means(prediction.conditions, f"{turned} and density == '{density}'")
            for density in ("high", "low")
        )
        found = [
            ("High minus low density (°)", sign, high - low),
            (
                f"Error of doing nothing (°), given the floor of {floor}°",
                str(ceiling),
                doing_nothing(prediction, turned, floor=floor),
            ),
        ]
        return table(found, CROWD) + error_gaps(prediction, turned, "metric", errors)

    return describe


def dachner2021_exp5(prediction: vrlab.Analysis) -> str:
    rows = prediction.conditions.query("turn > 0 and 0 < perturbed <= 4")
    found = [
        (
            f"{row.capitalize()} row turns: hidden minus visible (°)",
            human,
            means(rows, f"row == '{row}' and occlusion == 'hidden'")
            - means(rows, f"row == '{row}' and occlusion == 'visible'"),
        )
        for row, human in (("near", "above 0"), ("far", "below 0"))
    ]
    return table(found, CROWD)


def dachner2021_exp2(prediction: vrlab.Analysis) -> str:
    rows = prediction.conditions
    ahead = rows.query("eccentricity == 0 and turn == 0 and change != 0")
    ahead = ahead.assign(size=ahead["speed_response"].abs())
    beside = rows.query("change == 0 and turn > 0 and abs(eccentricity) == 60")
    speeds = [
        (f"Speed change (m/s), pole ahead: {label}", human, means(ahead, chosen, "size"))
        for label, human, chosen in (
            ("toward", "larger", "change < 0"),
            ("away", "smaller", "change > 0"),
            ("at 1 m", "larger", "distance == 1"),
            ("at 4 m", "smaller", "distance == 4"),
        )
    ]
    # Turns are mirrored to the right, so a pole on the left turns toward the walker.
    headings = [
        (f"Heading (°), pole at 60° and {distance} m: {label}", human, means(beside, chosen))
        for distance in (1, 4)
        for label, human, chosen in (
            ("toward", "larger", f"distance == {distance} and eccentricity < 0"),
            ("away", "smaller", f"distance == {distance} and eccentricity > 0"),
        )
    ]
    return table(speeds + headings, ["visual", "metric", "double-decay"])


def rio2014_exp1(prediction: vrlab.Analysis) -> str:
    delay = 1000 * means(prediction.coupling, "not is_control", "delay")
    return table([("Delay behind the leader (ms)", "420", delay)], FOLLOWING, decimals=0)


def rio2014_exp2(prediction: vrlab.Analysis) -> str:
    human = {"expansion": ("-0.30", "-0.02", "+0.14"), "disparity": ("-0.03", "-0.06", "-0.09")}
    found = [
        (
            f"Speed change (m/s), {cue} says {speed} m/s",
            figure,
            means(prediction.conditions, f"{cue} == {speed}", "speed_change"),
        )
        for cue, figures in human.items()
        for speed, figure in zip((0.4, 0.8, 1.2), figures, strict=True)
    ]
    return table(found, FOLLOWING)


SECTIONS = {
    "dachner2022-exp1": dachner2022_exp1,
    "dachner2022-exp2": dachner2022_exp2,
    "rio2018-exp2": rio2018_exp2,
    "wirth2023-exp1": wirth2023(
        "perturbation == 'heading' and perturbed > 0",
        sign="above 0",
        floor=1.21,
        ceiling=3.98,
        errors="visual 1.96°, metric 2.06°, a gap of 0.10°",
    ),
    "wirth2023-exp2": wirth2023(
        "perturbed > 0",
        sign="below 0",
        floor=0.75,
        ceiling=2.55,
        errors="visual 1.18°, metric 1.48°, a gap of 0.30°",
    ),
    "dachner2021-exp5": dachner2021_exp5,
    "dachner2021-exp2": dachner2021_exp2,
    "rio2014-exp1": rio2014_exp1,
    "rio2014-exp2": rio2014_exp2,
}


def main() -> None:
    page = PAGE.read_text(encoding="utf-8")
    for name in sys.argv[1:] or SECTIONS:
        models = FOLLOWING if name.startswith("rio2014") else CROWD
        block = SECTIONS[name](vrlab.predict(name, models=models, examples=0))
        marked = rf"(<!-- {name} -->\n).*?(<!-- end -->)"
        page, count = re.subn(marked, rf"\g<1>{block}\n\g<2>", page, flags=re.DOTALL)
        if count != 1:
            raise SystemExit(f"{PAGE} needs one block marked <!-- {name} -->")
        PAGE.write_text(page, encoding="utf-8", newline="\n")
        print(name, flush=True)


if __name__ == "__main__":
    main()
