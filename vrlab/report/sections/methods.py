"""A Methods paragraph, written from the settings that the analysis really used."""

from vrlab import __version__
from vrlab.core.wording import counted, listed
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.report.labels import observed_name
from vrlab.report.page import Block, Folded, Section, Table, Text
from vrlab.study.results import Analysis
from vrlab.study.statistics.summary import Statistics


def methods_section(analysis: Analysis, statistics: Statistics) -> Section:
    paragraphs = (_processing(analysis), _models(analysis), _tests(statistics))
    blocks: list[Block] = [Text(" ".join(sentences)) for sentences in paragraphs if sentences]
    parameters = Table("model_parameters", "As used.", analysis.model_parameters, csv=False)
    return Section("Methods", [*blocks, Folded("Model parameters", [parameters])])


def filter_sentence(settings: AnalysisSettings) -> str:
    return (
        "Positions were low-pass filtered forwards and backwards with a fourth-order Butterworth "
        f"filter, at {settings.heading_cutoff:g} Hz for heading and {settings.speed_cutoff:g} Hz "
        "for speed, after extending each end by 2 s along a line fitted to its outer 0.5 s."
    )


def _processing(analysis: Analysis) -> list[str]:
    settings = analysis.settings
    if analysis.kind == "prediction":
        return [f"Predictions were made with vrlab {__version__}.", *_measures(settings)]
    people = analysis.trials["participant"].nunique()
    who = counted(people, "walker" if analysis.kind == "trajectories" else "participant")
    if analysis.source != "human":
        who = counted(people, observed_name(analysis.source).removesuffix("s"))
    sentences = [
        f"Data from {who} were resampled to {analysis.sample_rate:.4g} Hz and analysed with "
        f"vrlab {__version__}.",
        filter_sentence(settings),
    ]
    if analysis.kind == "trajectories":
        return sentences
    kept, excluded = (int(analysis.completeness[name].sum()) for name in ("kept", "excluded"))
    rules = listed(analysis.exclusion_rules.sentences(), "or")
    return [
        *sentences,
        *_measures(settings),
        f"Practice trials and spoilt attempts were left out. A trial was excluded if {rules}.",
        f"In all, {excluded} of {counted(kept + excluded, 'trial')} were excluded.",
    ]


def _measures(settings: AnalysisSettings) -> list[str]:
    sentences = []
    ends = {"first": settings.drop_first, "last": settings.drop_last}
    if dropped := [f"the {end} {seconds:g} s" for end, seconds in ends.items() if seconds]:
        sentences.append(f"The analysis left out {listed(dropped)} of each trial.")
    if settings.measure == "speed-change":
        sentences.append(
            "Speed change was the mean speed in the perturbation's last second minus that in the "
            "second before it."
        )
    elif settings.window:
        start, end = settings.window
        sentences.append(f"Final values were means from {start:g} to {end:g} s after the onset.")
    else:
        sentences.append(f"Final values were means over the last {settings.last:g} s.")
    if settings.mirror:
        sentences.append(
            f"Trials at negative levels of {listed(settings.mirror)} were mirrored and pooled "
            "with those at positive levels."
        )
    return sentences


def _models(analysis: Analysis) -> list[str]:
    settings = analysis.settings
    width = "0.4 m wide" if settings.widths == "standard" else "as wide as their avatars"
    if analysis.kind == "trajectories":
        first = f"The analysis ran {listed(analysis.models)}, with neighbours {width}."
        compared = "Errors compared each segment's time series with the model's."
    else:
        whose = "the ideal path" if analysis.kind == "prediction" else "the participant's state"
        first = (
            f"Each model ({listed(analysis.models)}) started from {whose} "
            f"{settings.model_lead:g} s before the perturbation, with a field of view of "
            f"{settings.field_of_view:g}° and neighbours {width}."
        )
        compared = (
            "Errors compared each participant's mean time series in a condition with the model's."
        )
    sentences = [first, *analysis.method]
    parameters = analysis.model_parameters
    changed = [
        f"{row.parameter} = {row.value:g} in {row.model}"
        for row in parameters[parameters["value"] != parameters["default"]].itertuples()
    ]
    exceptions = f", but for {listed(changed)}" if changed else ""
    sentences.append(f"Parameters had their default values{exceptions}.")
    if analysis.kind != "prediction":
        sentences += [compared, "Correlations were averaged through Fisher's z."]
    return sentences


def _tests(statistics: Statistics) -> list[str]:
    sentences = []
    if len(statistics.anova) or len(statistics.model_anova):
        sentences.append(
            "Repeated-measures ANOVAs used type III sums of squares and Greenhouse and Geisser's "
            "correction."
        )
    if len(statistics.mixed_models):
        sentences.append(
            "Linear mixed-effects models of the participants' condition means, with all main "
            "effects and two-way interactions and numeric factors as centred linear predictors, "
            "were fitted by maximum likelihood. Each term was tested by a likelihood ratio, with "
            "a random intercept by participant and, where the design allowed, a random slope "
            "for that term."
        )
    if len(statistics.pairs) or len(statistics.model_tests):
        sentences.append(
            "Paired t-tests were two-sided and corrected by Holm's method within each factor or "
            "error. Bayes factors are JZS, with a Cauchy prior of scale √2/2."
        )
    return sentences
