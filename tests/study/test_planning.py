import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vrlab as api
from tests.support.cluster import cluster
from tests.support.studies import SMALL_PROTOCOL, read_table, write_protocol
from vrlab.study.planning.participants import Noise, simulate_participant
from vrlab.study.planning.studies import Crossing, draw_studies, picked_shares
from vrlab.study.statistics.anova import compute_anova

FAINT = SMALL_PROTOCOL.replace("[0, 2, 4]", "[0, 1]").replace("[-10, 10]", "[-8, 8]")


def design_of(**factors):
    table = pd.DataFrame(itertools.product(*factors.values()), columns=list(factors))
    return table.assign(condition=table.index.astype(str), is_control=False)


def test_the_batched_anova_is_the_one_that_analyze_runs():
    design = design_of(a=[1, 2, 3], group=["x", "y"], b=["p", "q"])
    crossing = Crossing.of(design, ["a", "group", "b"], ["group"])
    study = np.random.default_rng(2).normal(size=(1, 2, 7, 6)) * np.arange(1, 7) + np.arange(6)
    rows = [
        design.loc[crossing.places[group]].assign(participant=f"{group}{who}", value=values)
        for group in range(2)
        for who, values in enumerate(study[0, group])
    ]
    expected = compute_anova(pd.concat(rows), value="value", within=["a", "b"], between=["group"])
    found = crossing.test(study)
    assert set(found) == set(expected["effect"])
    for row in expected.itertuples():
        assert np.ravel(found[row.effect]) == pytest.approx([row.p_corrected, row.partial_eta2])


@pytest.mark.parametrize("difference", [0.0, 0.8])
def test_power_is_that_of_the_noncentral_t(difference):
    random, size = np.random.default_rng(3), 12
    pool = random.normal(size=(20, 2))
    crossing = Crossing.of(design_of(a=[1, 2]), ["a"], [])
    centre = np.array([0, difference])
    drawn = draw_studies(crossing, centre=centre, pool=pool, size=size, count=8000, random=random)
    power = np.mean(np.concatenate([crossing.test(batch)["a"][0] < 0.05 for batch in drawn]))
    shift = difference / np.std(pool[:, 1] - pool[:, 0], ddof=1) * size**0.5
    critical = stats.t.ppf(0.975, size - 1)
    expected = stats.nct.sf(critical, size - 1, shift) + stats.nct.cdf(-critical, size - 1, shift)
    assert power == pytest.approx(expected, abs=0.015)


def test_identical_models_share_the_win():
    errors = np.random.default_rng(4).uniform(1, 2, (10, 1)) + np.array([0, 0, 5])
    shares = picked_shares(errors, size=8, count=50, random=np.random.default_rng(0))
    assert shares.tolist() == [0.5, 0.5, 0]


def test_the_command_reports_power_recovery_and_differences(vrlab, tmp_path, monkeypatch):
    command = ("plan", write_protocol(tmp_path, FAINT), "--walkers", 12, "--workers", 1)
    outcome = vrlab(*command, "--participants", "4,12,48", "--out", tmp_path)
    assert outcome.code == 0, outcome.err
    assert "simulated" in (tmp_path / "report.html").read_text(encoding="utf-8")
    power = read_table(tmp_path, "power").set_index(["true_model", "participants"])["power"]
    assert power["visual", 4] < power["visual", 12] < power["visual", 48]
    assert power["constant-velocity"].to_numpy() == pytest.approx(0.05, abs=0.025)
    recovery = read_table(tmp_path, "recovery")
    assert recovery.groupby(["true_model", "participants"])["share"].sum().round(6).eq(1).all()
    right = recovery.query("true_model == picked == 'constant-velocity' and participants == 48")
    assert right["share"].item() > 0.95
    differences = read_table(tmp_path, "differences")
    assert differences["perturbed"].iloc[[0, -1]].tolist() == [1, 0]
    assert "perceptual_noise" in set(read_table(tmp_path, "assumptions")["trait"])

    # Other sizes need nobody to walk again.
    monkeypatch.delattr("vrlab.study.planning.participants.walk_trial")
    monkeypatch.setattr("vrlab.workflows.results.write_plan_report", lambda plan, out: out)
    assert vrlab(*command, "--participants", "12,20", "--out", tmp_path).code == 0
    again = read_table(tmp_path, "power").set_index(["true_model", "participants"])["power"]
    assert again["visual", 12] == power["visual", 12] < again["visual", 20]


def test_groups_of_participants_are_planned_too(tmp_path):
    text = FAINT.replace("repetitions:", "between: {far: [2, 6]}\nrepetitions:")
    protocol = write_protocol(tmp_path, text.replace("radius: 2", "radius: $far"))
    plan = api.plan(protocol, models="metric", participants=[9], walkers=5, studies=50, workers=1)
    assert set(plan.power["effect"]) == {"far", "perturbed", "far × perturbed"}
    assert set(plan.power["participants"]) == set(plan.recovery["participants"]) == {8}
    assert "studies have 8 participants" in " ".join(plan.notes)


def test_a_cluster_gives_the_same_plan_and_fit(small_study, tmp_path):
    protocol = write_protocol(tmp_path, FAINT)

    def results(**where):
        models = "metric,constant-velocity"
        plan = api.plan(protocol, models=models, walkers=4, studies=20, **where)
        fit = api.fit(small_study, models="metric", splits=2, resamples=0, **where)
        return plan.tables() | fit.tables()

    here = results(workers=1)
    with cluster(tmp_path, workers=1) as (address, _, _):
        for name, table in results(scheduler=address).items():
            pd.testing.assert_frame_equal(table, here[name], check_exact=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--participants", "a dozen"), "give whole numbers"),
        (("--participants", "2"), "from 3 to 1000"),
        (("--studies", 10**9), "from 10 to 100000"),
        (("--noise", "swey=0.1"), 'Did you mean "sway"'),
        (("--noise", "sway=0,1"), "--noise sway is 0,1"),
    ],
)
def test_bad_options_are_explained(vrlab, tmp_path, options, message):
    outcome = vrlab("plan", "starter", *options, "--out", tmp_path)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize("seed", [1, 2])
def test_a_small_pool_responds_no_more_and_no_less_than_the_model(tmp_path, monkeypatch, seed):
    responses = {}

    def watched(cohort, task):
        result = simulate_participant(cohort, task)
        responses[task[1]] = np.nanmax(result["means"])
        return result

    monkeypatch.setattr("vrlab.study.planning.plan.simulate_participant", watched)
    noise = dict.fromkeys(Noise.model_fields, 0.0) | {"response_sd": 0.3}
    protocol = write_protocol(tmp_path, FAINT)
    api.plan(protocol, models="metric", walkers=6, studies=10, noise=noise, seed=seed, workers=1)
    factors = np.array([responses[number] for number in range(1, 7)]) / responses[0]
    assert factors.mean() == pytest.approx(1, abs=0.01)
    assert factors.std(ddof=1) == pytest.approx(0.3, abs=0.05)
