"""Blocks that the reports of analyses, fits and plans share."""

from collections.abc import Mapping

import pandas as pd

from vrlab.report.labels import listed
from vrlab.report.page import Block, Files, Section, Text


def caveat_blocks(caveats: Mapping[str, str]) -> list[Block]:
    """Each caveat once, with the models that it applies to."""
    models: dict[str, list[str]] = {}
    for model, caveat in caveats.items():
        models.setdefault(caveat, []).append(model)
    return [Text(f"{listed(names)}: {text}", "note") for text, names in models.items() if text]


def files_section(tables: Mapping[str, pd.DataFrame]) -> Section:
    return Section(
        "Files",
        [
            Text("Every table lies beside this page, and every figure in its figures folder."),
            Files([f"{name}.csv" for name, table in tables.items() if len(table)]),
        ],
    )
