import pytest

from vrlab.core.errors import InputError
from vrlab.models.catalogue import MODEL_NAMES, get_model
from vrlab.models.choosing import choose_models
from vrlab.models.parameter_file import write_parameter_file


def changed(*arguments, **options):
    return {model.name: model.changed for model in choose_models(*arguments, **options)}


def test_every_default_lies_within_its_fitting_bounds():
    parameters = [p for name in MODEL_NAMES for p in get_model(name).parameters]
    assert len(MODEL_NAMES) == 17
    assert all(p.bounds[0] <= p.default <= p.bounds[1] for p in parameters)


def test_only_the_optical_models_are_blind_to_depth():
    optical = {model.name for model in choose_models("crowd,following") if not model.uses_depth}
    assert optical == {"visual", "visual-motion", "projection", "expansion"}


def test_names_may_be_groups_repeats_or_in_another_case():
    assert list(changed("Visual_Motion, visual-motion,")) == ["visual-motion"]
    assert len(changed("following,constant-velocity")) == 11


def test_a_setting_goes_to_every_model_that_has_it_or_to_the_one_named():
    chosen = changed("visual,metric,topological", settings=["b=1", "metric.k=2"])
    assert chosen == {"visual": {}, "metric": {"b": 1, "k": 2}, "topological": {"b": 1}}


def test_a_variant_keeps_what_its_name_says():
    chosen = changed("metric,metric:b=1.5", settings=["metric.b=2", "metric:b=1.5.k=4"])
    assert chosen == {"metric": {"b": 2}, "metric:b=1.5": {"b": 1.5, "k": 4}}


def test_a_written_file_reads_back_and_settings_win_over_it(tmp_path):
    models = [get_model("visual", {"c1": 1 / 3, "relative_expansion": True}), get_model("ratio")]
    write_parameter_file(models, tmp_path / "p.yaml")
    chosen = changed("visual,metric", parameter_file=tmp_path / "p.yaml", settings=["c2=50"])
    assert chosen == {"visual": {"c1": 1 / 3, "c2": 50, "relative_expansion": 1}, "metric": {}}


@pytest.mark.parametrize(
    ("names", "setting", "message"),
    [
        ("vissual", "c1=1", 'Did you mean "visual"'),
        ("", "c1=1", "no model is named"),
        ("visual", "c1", "NAME=VALUE"),
        ("visual", "c1=1,c2=2", "Repeat --set"),
        ("visual", "c1=1,5", "decimal point"),
        ("metric:b=1,5", "k=1", "decimal point"),
        ("visual", "c1=nan", "must be a number"),
        ("visual", "treshold=0.2", 'Did you mean "threshold"'),
        ("visual", "metric.b=1", "not among the chosen"),
        ("visual", "relative_expansion=2", "true or false"),
        ("speed-delay", "tau=420", "from 0 to 2"),
    ],
)
def test_bad_choices_say_what_is_wrong(names, setting, message):
    with pytest.raises(InputError, match=message):
        choose_models(names, settings=[setting])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version: 2\nmodels: {}", "line 1: .*version 2"),
        ("models:\n  metric:\n    b: 1,5", "line 3: .*decimal point"),
        ("models:\n  metric:\n    b: true", "line 3: .*must be a number"),
        ("models:\n  metric:\n    radios: 1", 'line 3: .*Did you mean "radius"'),
        ("models:\n  metrik: {b: 1}", 'line 2: .*Did you mean "metric"'),
        ("models:\n  visual: {c1: 1}", "none for metric"),
    ],
)
def test_bad_parameter_files_name_the_line(tmp_path, text, message):
    (tmp_path / "p.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        choose_models("metric", parameter_file=tmp_path / "p.yaml")


def test_the_command_lists_details_and_writes_parameters(vrlab, tmp_path):
    assert all(name in vrlab("models").out for name in MODEL_NAMES)
    assert "our assumption" in vrlab("models", "metric").out
    file = tmp_path / "p.yaml"
    assert vrlab("models", "metric", "--set", "b=1.25", "--new", file).code == 0
    assert "b=1.25" in vrlab("models", "--parameters", file).out
    again = vrlab("models", "visual", "--new", file)
    assert (again.code, "exists already" in again.err) == (2, True)
