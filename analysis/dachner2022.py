"""Dachner, Wirth, Richmond & Warren (2022): how a neighbour's influence decays with distance."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import vrlab

pd.set_option("display.max_columns", None, "display.width", 200)
logs = Path(sys.argv[1] if len(sys.argv) > 1 else "logs")
folders = sorted(logs.glob("dachner2022-exp[12]"))
if not folders:
    print(f"No sessions of this paper in {logs}; see analysis/README.md.")

for folder in folders:
    analysis = vrlab.analyze(folder)
    print(f"\n{analysis.title}, {analysis.source} participants")
    turned = analysis.conditions.query("turn > 0")
    if "row" in analysis.factors:
        print(
            turned.pivot_table("final_heading", ["row", "distance"], "source", sort=False).round(2)
        )
        turned = turned.query("row == 'near'")
    for source, means in turned.groupby("source", sort=False):
        slope, intercept = np.polyfit(means["distance"], means["final_heading"], 1)
        print(f"{source}: final heading = {intercept:.2f} {slope:+.3f} d")
    tests = vrlab.statistics(analysis)
    print("" if tests.anova.empty else tests.anova.round(3), *tests.explanations, sep="\n")
    print(analysis.ranking[["model", "heading_rmse", "position_error"]].round(3))
    print(vrlab.write_report(analysis, Path("results") / analysis.title))
