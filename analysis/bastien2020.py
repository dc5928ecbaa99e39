"""Bastien & Romanczuk (2020): can their model, made for swarms, follow a turning crowd?"""

import sys
from pathlib import Path

import pandas as pd

import vrlab

pd.set_option("display.max_columns", None, "display.width", 200)
logs = Path(sys.argv[1] if len(sys.argv) > 1 else "logs")
folder = logs / "dachner2022-exp1"
models = ["projection", "visual", "constant-velocity"]

if folder.is_dir():
    analysis = vrlab.analyze(folder, models=models)
    print(f"{analysis.title}, {analysis.source} participants")
    print(analysis.ranking[["model", "heading_rmse", "position_error"]].round(3))
else:
    analysis = vrlab.predict("dachner2022-exp1", models=models, layouts=5)
    print(f"No sessions in {folder}, so these are predictions.")
print(analysis.conditions.pivot_table("final_heading", "distance", "source", sort=False).round(2))
print(vrlab.write_report(analysis, Path("results") / "bastien2020"))
