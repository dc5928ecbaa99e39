"""Rio, Rhea & Warren (2014): the control of speed in following one leader."""

import sys
from pathlib import Path

import pandas as pd

import vrlab

pd.set_option("display.max_columns", None, "display.width", 200)
logs = Path(sys.argv[1] if len(sys.argv) > 1 else "logs")
folders = sorted(logs.glob("rio2014-exp[12]"))
if not folders:
    print(f"No sessions of this paper in {logs}; see analysis/README.md.")

for folder in folders:
    analysis = vrlab.analyze(folder)
    print(f"\n{analysis.title}, {analysis.source} participants")
    if "expansion" in analysis.factors:
        for cue in ("expansion", "disparity"):
            print(f"Speed change by the speed that {cue} specifies:")
            print(
                analysis.conditions.pivot_table("speed_change", cue, "source", sort=False).round(3)
            )
    else:
        changes = analysis.coupling.query("source == @analysis.source and not is_control")
        delays = changes.merge(analysis.design[["condition", "distance"]]).groupby("distance")
        print("Mean delay behind the leader (s), which says little where the peak r is low:")
        print(delays[["delay", "delay_r"]].mean().round(2))
        # As in the paper, every model is fitted to all trials, with none held out.
        fit = vrlab.fit(folder, objective="correlation", splits=0, resamples=0)
        print(fit.ranking[["model", "free_parameters", "fitted_score"]].round(3))
        print(fit.parameters[["model", "parameter", "estimate", "identified"]].round(3))
    print(vrlab.write_report(analysis, Path("results") / analysis.title))
