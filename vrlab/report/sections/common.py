"""Blocks that the reports of analyses, fits and plans share."""

import re
from collections.abc import Mapping

import pandas as pd

from vrlab.core.wording import listed
from vrlab.report.page import Block, Files, Section, Text


def caveat_blocks(caveats: Mapping[str, str]) -> list[Block]:
    """Each sentence once, with the models that it applies to."""
    models: dict[str, list[str]] = {}
    for model, caveat in caveats.items():
        for sentence in filter(None, re.split(r"(?<=\.) ", caveat)):
            models.setdefault(sentence, []).append(model)
    shared: dict[str, list[str]] = {}
    for sentence, names in models.items():
        shared.setdefault(listed(names), []).append(sentence)
    return [Text(f"On {names}: {' '.join(text)}", "note") for names, text in shared.items()]


def files_section(tables: Mapping[str, pd.DataFrame]) -> Section:
    return Section(
        "Files",
        [
            Text("Every table lies beside this page, and every figure in its figures folder."),
            Files([f"{name}.csv" for name, table in tables.items() if len(table)]),
        ],
    )
