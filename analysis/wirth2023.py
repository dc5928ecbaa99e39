"""Wirth, Dachner, Rio & Warren (2023): is the neighbourhood metric, topological or visual?"""

import sys
from pathlib import Path

import vrlab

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
    tests = vrlab.statistics(analysis)
    print(tests.mixed_models.round(3).to_string(), *tests.explanations, sep="\n")
    print(analysis.ranking[["model", "heading_rmse", "heading_mae"]].round(2))
    print(tests.model_tests.round(3).to_string())
    print(vrlab.write_report(analysis, Path("results") / analysis.title))
