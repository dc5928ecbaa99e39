import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import vrlab as api
from tests.support.studies import read_table, write_protocol
from vrlab.devices.simulated.traits import Population, WalkerTraits
from vrlab.models.catalogue import FOLLOWING_MODELS, get_model
from vrlab.protocol.loading import load_protocol
from vrlab.study.fitting import tasks
from vrlab.study.fitting.descent import Descent
from vrlab.study.fitting.identification import doubts
from vrlab.study.fitting.resampling import make_folds
from vrlab.study.fitting.space import Space
from vrlab.workflows.run import run_simulated

QUICK = {"splits": 4, "resamples": 20, "workers": 1}
# One neighbour, ahead or to the side, so that each term of the visual model has its own trials.
ONE_NEIGHBOUR = """
version: 1
factors:
  side: [0, 60]
  distance: [1, 2]
  turn: [-25, 25]
repetitions: 3
practice: 0
crowd:
  speed: 1.0
  start: {shape: sigmoid, over: 1.5}
  groups:
    leader: {count: 1, arc: {radius: $distance, eccentricities: [$side]}}
perturbations:
  - {at: 3, heading: $turn}
procedure: {duration: 7}
analysis: {mirror: [turn], model_lead: 1, field_of_view: 360}
"""


@pytest.fixture(scope="module")
def followers(tmp_path_factory):
    """Two simulated participants who match a leader's speed with c = 1.2, not 1.87."""
    logs = tmp_path_factory.mktemp("followers")
    api.simulate(
        "rio2014-exp1", out=logs, participants=2, model="speed-matching", parameters={"c": 1.2}
    )
    return logs


def test_the_command_recovers_a_gain_and_other_commands_read_it(vrlab, followers, tmp_path):
    out = tmp_path / "fit"
    outcome = vrlab("fit", followers, "--model", "speed-matching", "--workers", 1, "--out", out)
    assert outcome.code == 0, outcome.err
    assert (out / "report.html").is_file()
    [found] = read_table(out, "parameters").to_dict("records")
    assert found["estimate"] == pytest.approx(1.2, rel=0.1)
    assert found["estimate_low"] < found["estimate"] < found["estimate_high"]
    assert found["identified"]
    folds = read_table(out, "folds").query("model == 'speed-matching'")
    assert folds["scheme"].value_counts().to_dict() == {"split": 100, "participant": 2}
    best, nothing = read_table(out, "ranking").to_dict("records")
    assert best["fitted_score"] < best["start_score"] < nothing["split_score"]

    fitted = api.analyze(followers, models="speed-matching", parameters=out / "parameters.yaml")
    assert fitted.model_parameters["value"].item() == pytest.approx(found["estimate"])
    published = api.analyze(followers, models="speed-matching")
    assert fitted.ranking["speed_rmse"][0] < published.ranking["speed_rmse"][0]


def test_the_correlation_objective_recovers_it_too(followers):
    fit = api.fit(followers, models="speed-matching", objective="correlation", **QUICK)
    assert fit.parameters["estimate"].item() == pytest.approx(1.2, rel=0.1)
    assert fit.ranking["model"].tolist() == ["speed-matching", "constant-velocity"]
    assert 0.8 < fit.ranking["split_score"][0] <= 1


@pytest.mark.parametrize(
    ("model", "truth"), [("visual", {"c1": 6, "c2": 30}), ("metric", {"k": 5, "b": 2})]
)
def test_heading_laws_are_recovered(tmp_path, model, truth):
    protocol = write_protocol(tmp_path, ONE_NEIGHBOUR)
    sessions = api.simulate(protocol, out=tmp_path, participants=3, model=model, parameters=truth)
    found = api.fit(sessions, models=model, **QUICK).parameters.set_index("parameter")
    assert found["estimate"].to_dict() == pytest.approx(truth, rel=0.1)
    assert found["identified"].all()


def simulate_published(folder, walkers):
    protocol = load_protocol("dachner2022-exp1")
    for number, traits in enumerate(walkers):
        run_simulated(protocol, participant=f"S{number}", out=folder, traits=traits, trials=42)
    return folder


def test_the_published_gains_are_recovered_on_a_published_design_without_noise(tmp_path):
    logs = simulate_published(tmp_path, [WalkerTraits()])
    quick = {"models": "visual", "splits": 0, "resamples": 0, "workers": 1}
    far_off = api.fit(logs, parameters={"c1": 7, "c2": 90}, **quick)
    assert far_off.parameters["estimate"].tolist() == pytest.approx([14.38, 59.71], rel=0.1)
    assert far_off.parameters["identified"].all()
    assert not any("keeps its starting values" in note for note in far_off.notes)


def test_gains_that_noise_hides_are_doubted_without_a_bootstrap_too(tmp_path):
    logs = simulate_published(tmp_path, [Population().draw("noisy")])
    found = api.fit(logs, models="visual", splits=0, resamples=0, workers=1).parameters
    assert not found["identified"].any()
    assert found["warning"].str.contains("wide beside its value").all()


def test_a_fit_that_never_left_its_start_says_so(followers):
    quick = {"models": "speed-matching", "splits": 0, "resamples": 0, "workers": 1}
    first = api.fit(followers, **quick)
    again = api.fit(followers, parameters={"c": first.parameters["estimate"].item()}, **quick)
    kept = [any("keeps its starting values" in note for note in f.notes) for f in (first, again)]
    assert kept == [False, True]


def test_a_parameter_tied_to_one_at_its_limit_is_not_identified():
    model = get_model("visual")
    space = Space.of(model, model.parameters[:2])
    slopes = np.random.default_rng(1).normal(size=(50, 1)) * [1, -2]
    point = np.array([space.high[0], space.high[1] / 2])
    profiles = [np.arange(3.0)] * 2
    found = doubts(space, point=point, slopes=slopes, profiles=profiles, resampled=np.empty((0, 2)))
    assert "end of the range" in found[0]
    assert "trades off against c1" in found[1]


def test_an_interval_that_only_the_search_range_keeps_narrow_is_doubted():
    model = get_model("visual")
    space = Space.of(model, model.parameters[:1])
    top = space.values(space.high).item()
    given = {"point": space.high - 0.1, "slopes": np.ones((9, 1)), "profiles": [np.arange(3.0)]}
    resampled = top * np.linspace(0.6, 1.2, 50)[:, None]
    assert "cut off" in doubts(space, resampled=resampled.clip(max=top), **given)[0]
    assert doubts(space, resampled=resampled * 0.8, **given) == [""]


def test_parameters_that_the_data_cannot_fix_are_named(followers, tmp_path):
    path = tmp_path / "vague.py"
    path.write_text(
        "PARAMETERS = {'a': (1.0, 0.1, 5), 'b': (2.0, 0.1, 5), 'idle': (1.0, 0, 2)}\n"
        "def acceleration(me, others, p):\n"
        "    return p.a * p.b * (me.leader.speed - me.speed)\n",
        encoding="utf-8",
    )
    few = {"exclude": ["S02", *(f"S01:{trial}" for trial in range(10, 55))]}
    fit = api.fit(followers, models=str(path), exclusions=few, splits=0, resamples=0, workers=1)
    found = fit.parameters.set_index("parameter")
    assert found.loc["a", "estimate"] * found.loc["b", "estimate"] == pytest.approx(1.2, rel=0.2)
    assert not found["identified"].any()
    assert "no effect" in found.loc["idle", "warning"]
    assert "change of b makes up" in found.loc["a", "warning"]


def test_all_ten_following_models_are_ranked_on_real_single_file(reference_data):
    file = reference_data / "juelich" / "croma_female_16_1.txt"
    walkers = {"focal": "1,4,7,10,13"}
    fit = api.fit(file, models="following", crowd=walkers, splits=4, resamples=0, workers=1)
    ranking = fit.ranking.set_index("model")
    assert set(ranking.index) == {*FOLLOWING_MODELS, "constant-velocity"}
    assert ranking["split_score"].is_monotonic_increasing
    assert (ranking["fitted_score"] <= ranking["start_score"]).all()
    scores = ranking["fitted_score"]
    # A model that holds another as a special case must do at least as well.
    for general in ("ratio", "linear", "speed-damping", "speed-delay"):
        assert scores[general] <= scores["speed-matching"] + 1e-5
    assert scores["linear"] <= scores["velocity-distance"] + 1e-5
    assert scores["speed-matching"] < scores["initial-distance"] < scores["constant-velocity"]


@pytest.mark.parametrize(("name", "gain"), [("16_1", 0.86), ("20_2", 1.10)])
def test_the_best_gain_on_real_people_is_the_reference_one(reference_data, name, gain):
    file = reference_data / "juelich" / f"croma_female_{name}.txt"
    fit = api.fit(file, models="speed-matching", splits=0, resamples=0, workers=1)
    assert fit.parameters["estimate"].item() == pytest.approx(gain, rel=0.06)


def test_a_refit_lands_where_a_fit_from_scratch_does():
    random = np.random.default_rng(1)
    time = np.linspace(0, 3, 30)
    sizes, rates = random.lognormal((0.5, 0), 0.4, (40, 2)).T[..., None]
    data = sizes * np.exp(-rates * time) + random.normal(0, 0.1, (40, 30))

    def losses(point):
        return np.sqrt(np.mean((data - point[0] * np.exp(-point[1] * time)) ** 2, axis=1))

    descent = Descent(losses, np.zeros(2), np.full(2, 10.0), step=0.02, roughness=1e-9)
    surface = descent.minimise(np.array([5.0, 5.0]), np.full(40, 1 / 40))
    folds = make_folds(list("ABCDEFGH") * 5, splits=5, resamples=20, seed=1)
    exact = np.array(
        [minimize(lambda x, w=fold.weights: w @ losses(x), [1, 1], tol=1e-9).x for fold in folds]
    )
    quick = np.array([descent.refit(surface, fold.weights, tolerance=1e-5)[0] for fold in folds])
    assert (np.sqrt(np.mean((quick - exact) ** 2, axis=0)) < 0.15 * exact.std(axis=0)).all()


def test_folds_hold_out_a_quarter_or_one_participant_and_resample_whole_people():
    owners = np.repeat(list("ABCDEF"), 4)
    folds = make_folds(list(owners), splits=3, resamples=20, seed=5)
    for fold in folds:
        assert fold.weights.sum() == pytest.approx(1)
        if fold.scheme == "split":
            assert fold.held_out.sum() == 6
        elif fold.scheme == "participant":
            assert (fold.held_out == (owners == fold.name)).all()
        else:
            assert np.ptp(fold.weights.reshape(6, 4), axis=1).max() == 0
    assert len({fold.weights.tobytes() for fold in folds[:3]}) == 3


def test_workers_give_the_same_fit(followers):
    one, two = (
        api.fit(followers, models="speed-matching,expansion", **QUICK | {"workers": workers})
        for workers in (1, 2)
    )
    for name, table in one.tables().items():
        pd.testing.assert_frame_equal(table, two.tables()[name], check_exact=True)


def test_a_second_run_finds_the_first_ones_work(vrlab, followers, tmp_path, monkeypatch):
    monkeypatch.setattr("vrlab.workflows.results.write_fit_report", lambda fit, out: out)
    command = ("fit", followers, "--model", "expansion", "--splits", 2, "--resamples", 0)
    first = vrlab(*command, "--workers", 1, "--out", tmp_path)
    monkeypatch.delattr(tasks.Work, "descent")
    assert vrlab(*command, "--workers", 1, "--out", tmp_path) == first
    assert first.code == 0
    with pytest.raises(AttributeError, match="descent"):
        vrlab(*command, "--speed-cutoff", 0.8, "--workers", 1, "--out", tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--model", "constant-velocity"), "no parameter to fit"),
        (("--model", "speed-matching"), "has no heading law"),
        (("--model", "metric", "--free", "decy"), 'Did you mean "decay"'),
        (("--objective", "rms"), 'Did you mean "rmse"'),
        (("--resamples", 5), "give 20 to 10000"),
        (("--min-speed", 3), "no trial is left to fit"),
    ],
)
def test_bad_options_are_explained(vrlab, small_study, tmp_path, options, message):
    outcome = vrlab("fit", small_study / "small" / "S01", *options, "--out", tmp_path / "out")
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err
