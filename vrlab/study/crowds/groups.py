"""Tests of whether groups of files differ.

The file is the unit: intervals and pairs within one recording are not independent.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from vrlab.study.statistics.checks import NotTestable, is_rounding_error
from vrlab.study.statistics.mixed import compute_mixed_model

_COLUMNS = ["measure", "effect", "test", "statistic", "df", "p", "note"]
_FILE_MEASURES = ("density", "nearest_neighbour", "speed", "heading_difference")


def compare_groups(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row per measure and effect; one that cannot be tested has the reason in `note`."""
    rows = [
        {"measure": measure.replace("_", " "), "effect": "group"}
        | _one_way(tables["crowd_files"], measure)
        for measure in _FILE_MEASURES
    ]
    for by in ("distance", "rank"):
        measure = f"heading difference by {by}"
        try:
            table = tables[f"heading_by_{by}"]
            _require_replicates(table)
            tests = compute_mixed_model(
                table, value="heading_difference", factors=["group", by], subject="file"
            )
        except NotTestable as reason:
            rows.append({"measure": measure, "effect": "group", "note": f"not tested: {reason}"})
            continue
        tests = tests.rename(columns={"chi2": "statistic"})
        rows += tests.assign(measure=measure, test="mixed model, χ²").to_dict("records")
    return pd.DataFrame(rows, columns=_COLUMNS)


def _require_replicates(table: pd.DataFrame) -> None:
    files = table.groupby("group")["file"].nunique()
    if len(files) < 2:
        raise NotTestable("fewer than two groups have this measure.")
    if files.min() < 2:
        raise NotTestable(f'each group needs at least 2 files, and "{files.idxmin()}" has 1.')


def _one_way(files: pd.DataFrame, measure: str) -> dict[str, object]:
    from scipy.stats import f_oneway

    files = files.dropna(subset=measure)
    samples = [values.to_numpy() for _, values in files.groupby("group")[measure]]
    try:
        _require_replicates(files)
        if is_rounding_error(float(max(map(np.std, samples))), values=np.concatenate(samples)):
            raise NotTestable("the files of each group do not vary.")
    except NotTestable as reason:
        return {"note": f"not tested: {reason}"}
    result = f_oneway(*samples)
    df = f"{len(samples) - 1}, {len(files) - len(samples)}"
    return {"test": "ANOVA, F", "statistic": result.statistic, "df": df, "p": result.pvalue}
