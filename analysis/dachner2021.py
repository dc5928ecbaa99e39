"""Dachner (2021), thesis: the visual model, from one leader to an occluded crowd."""

import sys
from pathlib import Path

import pandas as pd

import vrlab

pd.set_option("display.max_columns", None, "display.width", 200)
logs = Path(sys.argv[1] if len(sys.argv) > 1 else "logs")
folders = sorted(logs.glob("dachner2021-exp[12578]"))
if not folders:
    print(f"No sessions of this paper in {logs}; see analysis/README.md.")

CONTRASTS = {  # protocol: the measure, and the factors to set it out by
    "dachner2021-exp2": ("speed_response", ["distance", "change"]),
    "dachner2021-exp5": ("final_heading", ["row", "occlusion"]),
    "dachner2021-exp7": ("speed_response", ["distance", "expansion"]),
    "dachner2021-exp8": ("speed_response", ["information", "viewing", "ground"]),
}

for folder in folders:
    analysis = vrlab.analyze(folder)
    print(f"\n{analysis.title}, {analysis.source} participants")
    if folder.name in CONTRASTS:
        measure, factors = CONTRASTS[folder.name]
        perturbed = analysis.conditions.merge(analysis.design.query("not is_control")["condition"])
        print(
            f"{measure}:",
            perturbed.pivot_table(measure, factors, "source", sort=False).round(3),
            sep="\n",
        )
    else:
        fit = vrlab.fit(folder, models="visual", resamples=0)
        print(fit.parameters[["parameter", "start", "estimate", "identified"]].round(2))
        print(
            f"Held-out {fit.score_label}:", fit.ranking[["model", "split_score"]].round(3), sep="\n"
        )
    print(analysis.ranking[["model", "heading_rmse", "speed_rmse"]].round(3))
    print(vrlab.write_report(analysis, Path("results") / analysis.title))
