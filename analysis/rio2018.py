"""Rio, Dachner & Warren (2018), Experiment 2: near neighbours count for more than far ones."""

import sys
from pathlib import Path

import pandas as pd

import vrlab

pd.set_option("display.max_columns", None, "display.width", 200)
logs = Path(sys.argv[1] if len(sys.argv) > 1 else "logs")
folders = list(logs.glob("rio2018-exp2"))
if not folders:
    print(f"No sessions of this paper in {logs}; see analysis/README.md.")

for folder in folders:
    analysis = vrlab.analyze(folder)
    print(f"\n{analysis.title}, {analysis.source} participants")
    for kind, column in (("heading", "final_heading"), ("speed", "speed_response")):
        rows = analysis.conditions[analysis.conditions["perturbation"] == kind]
        print(f"Response to a change of {kind}:")
        print(rows.pivot_table(column, ["row", "perturbed"], "source", sort=False).round(3))
    print(analysis.ranking[["model", "heading_rmse", "speed_rmse", "position_error"]].round(3))
    tests = vrlab.statistics(analysis)
    if not tests.model_tests.empty:
        print(tests.model_tests.round(3))
    print(*tests.explanations, sep="\n")
    print(vrlab.write_report(analysis, Path("results") / analysis.title))
