import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrlab.study.statistics.anova import compute_anova
from vrlab.study.statistics.bayes import jzs_bayes_factor
from vrlab.study.statistics.checks import NotTestable
from vrlab.study.statistics.likelihood import fit_mixed
from vrlab.study.statistics.mixed import compute_mixed_model
from vrlab.study.statistics.paired import compare_levels, holm


@pytest.fixture(scope="module")
def pingouin():
    import pingouin

    pingouin.options["round"] = None
    return pingouin


def column(table, name):
    """pingouin's column names have hyphens in some releases and underscores in others."""
    return table.rename(columns=lambda text: text.replace("-", "_"))[name].to_numpy(dtype=float)


def study(people=11, seed=1):
    random = np.random.default_rng(seed)
    offset, slope = random.normal(size=(2, people))
    rows = [
        {
            "participant": f"p{person}",
            "group": "ab"[person % 2],
            "distance": distance,
            "row": row,
            "side": side,
            "y": offset[person]
            - (0.5 + 0.3 * slope[person]) * distance
            + (row == "near") * (0.6 + 0.1 * distance)
            + random.normal(),
        }
        for person, distance, row, side in itertools.product(
            range(people), (2, 4, 6, 9), ("near", "middle", "far"), ("left", "right")
        )
    ]
    return pd.DataFrame(rows)


@pytest.mark.parametrize(
    ("t", "n", "n2", "expected"),
    [(2.244, 10, 10, 2.05), (3.202, 10, 10, 8.73), (2.81, 30, 30, 6.45), (1.15, 10, None, 1 / 1.9)],
)
def test_bayes_factors_match_the_published_ones(t, n, n2, expected):
    assert jzs_bayes_factor(t=t, n=n, n2=n2) == pytest.approx(expected, rel=0.005)


@given(t=st.floats(-8, 8), n=st.integers(3, 80))
def test_bayes_factors_match_pingouin(pingouin, t, n):
    expected = float(pingouin.bayesfactor_ttest(t, n, paired=True))
    assert jzs_bayes_factor(t=t, n=n) == pytest.approx(expected, rel=0.005)


def test_three_way_anova_matches_statsmodels():
    from statsmodels.stats.anova import AnovaRM

    within = ["distance", "row", "side"]
    ours = compute_anova(study(), value="y", within=within)
    theirs = AnovaRM(study(), "y", "participant", within).fit().anova_table
    theirs = theirs.loc[ours["effect"].str.replace(" × ", ":")]
    np.testing.assert_allclose(ours[["F", "df1", "df2", "p"]], theirs, rtol=1e-8)


@pytest.mark.filterwarnings("ignore")
def test_sphericity_and_effect_sizes_match_pingouin(pingouin):
    data, within = study(), ["distance", "side"]
    ours = compute_anova(data, value="y", within=within)
    for name, size in (("partial_eta2", "np2"), ("generalized_eta2", "ng2")):
        theirs = pingouin.rm_anova(data, "y", within, "participant", effsize=size)
        np.testing.assert_allclose(ours[name], column(theirs, size))
    np.testing.assert_allclose(ours["epsilon"], column(theirs, "eps"))
    np.testing.assert_allclose(ours["p_corrected"], column(theirs, "p_GG_corr"))
    mauchly = pingouin.sphericity(data, "y", "row", "participant").pval
    ours = compute_anova(data, value="y", within=["row"])
    assert ours["p_sphericity"].item() == pytest.approx(mauchly)


@pytest.mark.parametrize("people", [6, 12])
def test_sphericity_of_many_levels_and_few_people_matches_pingouin(pingouin, people):
    data = pd.DataFrame(itertools.product(range(people), range(5)), columns=["participant", "a"])
    data["y"] = np.random.default_rng(5).normal(size=len(data)) * (1 + data["a"] / 3)
    theirs = pingouin.sphericity(data, "y", "a", "participant").pval
    ours = compute_anova(data, value="y", within=["a"])
    assert ours["p_sphericity"].item() == pytest.approx(theirs, rel=0.01)


def test_a_between_factor_matches_pingouin(pingouin):
    data = study(people=12)
    ours = compute_anova(data, value="y", within=["distance"], between=["group"])
    theirs = pingouin.mixed_anova(data, "y", "distance", "participant", "group")
    assert ours["effect"].tolist() == ["group", "distance", "group × distance"]
    np.testing.assert_allclose(ours["F"], column(theirs, "F"))
    np.testing.assert_allclose(ours["p"], column(theirs, "p_unc"))


def test_paired_tests_match_pingouin(pingouin):
    ours = compare_levels(study(), value="y", factor="distance")
    theirs = pingouin.pairwise_tests(
        study(), "y", within="distance", subject="participant", padjust="holm"
    )
    np.testing.assert_allclose(ours["t"], column(theirs, "T"))
    np.testing.assert_allclose(ours["p_holm"], column(theirs, "p_corr"))
    np.testing.assert_allclose(ours["bf10"], column(theirs, "BF10"), rtol=0.005)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=12))
def test_holm_matches_statsmodels_and_passes_over_gaps(p):
    from statsmodels.stats.multitest import multipletests

    corrected = holm(np.array([np.nan, *p]))
    assert np.isnan(corrected[0])
    np.testing.assert_allclose(corrected[1:], multipletests(p, method="holm")[1])


@pytest.mark.filterwarnings("ignore")
def test_likelihood_ratio_matches_a_model_written_as_a_formula():
    from statsmodels.formula.api import mixedlm

    data = study().query("side == 'left'").iloc[3:]  # with empty cells
    data = data.assign(d=data["distance"] - data["distance"].mean())
    data = data.assign(r1=data["row"].map({"near": 1, "middle": 0, "far": -1}))
    data = data.assign(r2=data["row"].map({"near": 0, "middle": 1, "far": -1}))
    full, reduced = (
        mixedlm(formula, data, groups="participant", re_formula="~d").fit(reml=False)
        for formula in ("y ~ d + r1 + r2 + d:r1 + d:r2", "y ~ r1 + r2 + d:r1 + d:r2")
    )
    ours = compute_mixed_model(data, value="y", factors=["distance", "row"]).set_index("effect")
    assert ours.loc["distance", "chi2"] == pytest.approx(2 * (full.llf - reduced.llf), abs=0.02)
    assert ours.loc["distance", "estimate"] == pytest.approx(full.params["d"], abs=1e-3)
    assert ours["df"].tolist() == [1, 2, 2]


def test_a_mixed_model_is_fitted_when_participants_do_not_differ():
    """The random variances are then zero, and the fit is that of least squares."""
    from statsmodels.formula.api import ols

    data = study().query("side == 'left' and row == 'near'")
    for _, rows in data.groupby("participant"):
        own = ols("y ~ distance", rows).fit()
        data.loc[rows.index, "y"] = own.resid - 0.5 * rows["distance"]
    plain = ols("y ~ distance", data).fit()
    centred = data["distance"].to_numpy() - data["distance"].mean()
    columns = np.column_stack([np.ones(len(data)), centred])
    subjects = pd.factorize(data["participant"])[0]
    ours = fit_mixed(data["y"].to_numpy(), fixed=columns, random=columns, subjects=subjects)
    assert ours.converged
    assert ours.deviance == pytest.approx(-2 * plain.llf, abs=1e-4)


def test_too_few_participants_get_an_explanation():
    with pytest.raises(NotTestable, match="at least 3 participants, and there are 2"):
        compute_anova(study(people=2), value="y", within=["row"])
    with pytest.raises(NotTestable, match="at least 3 participants, and there is 1"):
        compare_levels(study(people=1), value="y", factor="row")
    with pytest.raises(NotTestable, match="at least 5 participants"):
        compute_mixed_model(study(people=4), value="y", factors=["row"])


def test_an_empty_cell_is_named():
    data = study().query("not (participant == 'p3' and row == 'far' and distance == 6)")
    with pytest.raises(NotTestable, match="p3 has nothing usable at distance = 6, row = far"):
        compute_anova(data, value="y", within=["distance", "row"])


def test_an_empty_cell_lends_a_paired_test_no_effect_of_another_factor():
    data = study().assign(y=lambda rows: rows["y"] + 100 * (rows["row"] == "far"))
    data = data.query("not (participant == 'p3' and row == 'far' and distance == 2)")
    ours = compare_levels(data, value="y", factor="distance", across=["row", "side"])
    means = data.query("participant != 'p3'").pivot_table("y", "participant", "distance")
    assert ours["n"].tolist() == [10, 10, 10, 11, 11, 11]
    assert ours["difference"][0] == pytest.approx((means[2] - means[4]).mean())


def test_levels_that_share_no_cell_are_not_compared():
    data = study().query("(distance == 2) == (row == 'far')")
    pairs = compare_levels(data, value="y", factor="distance", across=["row"])
    assert pairs["p"].isna().tolist() == [True] * 3 + [False] * 3
    assert pairs["evidence"][0] == "not tested: under 3 participants have both levels at every row"


def test_identical_levels_are_not_tested():
    data = study().assign(y=lambda rows: rows["participant"].str.len() * 1.0)
    pairs = compare_levels(data, value="y", factor="row")
    assert pairs["p"].isna().all()
    assert pairs["evidence"].str.startswith("not tested").all()
    with pytest.raises(NotTestable, match="exactly the same"):
        compute_anova(data, value="y", within=["row"])
