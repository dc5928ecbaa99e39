"""Wirth, Dachner, Rio & Warren (2023): is the neighbourhood metric, topological or visual?"""

import sys
from pathlib import Path

import pandas as pd

import vrlab

pd.set_option("display.max_columns", None, "display.width", 200)
logs = Path(sys.argv[1] if len(sys.argv) > 1 else "logs")
folders = sorted(logs.glob("wirth2023-exp[12]"))
if not folders:
    print(f"No sessions of this paper in {logs}; see analysis/README.md.")

for folder in folders:
    analysis = vrlab.analyze(folder)
    print(f"\n{analysis.title}, {analysis.source} participants")
    turned = analysis.conditions[
        analysis.conditions["condition"].isin(analysis.outcomes[0].conditions)
    ]
    means = turned.pivot_table("final_heading", ["density", "perturbed"], "source", sort=False)
    print("Final heading, high minus low density:")
    print((means.loc["high"] - means.loc["low"]).round(2))
    print(analysis.ranking[["model", "heading_rmse", "heading_mae"]].round(2))
    tests = vrlab.statistics(analysis)
    for table in (tests.mixed_models, tests.model_tests):
        if not table.empty:
            print(table.round(3))
    print(*tests.explanations, sep="\n")
    print(vrlab.write_report(analysis, Path("results") / analysis.title))
