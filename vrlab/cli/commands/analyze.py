from typing import Any

from vrlab.cli import study_options as shared
from vrlab.cli.model_options import ParametersOption, SetOption
from vrlab.cli.trajectory_options import crowd_options, reading_options, with_option_groups
from vrlab.study.crowds.settings import CrowdSettings
from vrlab.tracks.options import ReadOptions


@with_option_groups(
    measures=shared.measure_options,
    filters=shared.filter_options,
    exclusions=shared.exclusion_options,
    read=reading_options,
    crowd=crowd_options,
)
def command(
    paths: shared.PathsArgument,
    *,
    models: shared.ModelsOption = None,
    out: shared.OutOption = None,
    examples: shared.ExamplesOption = 6,
    values: SetOption = None,
    parameters: ParametersOption = None,
    source: shared.SourceOption = None,
    pool: shared.PoolOption = False,
    measures: dict[str, Any],
    filters: dict[str, Any],
    exclusions: dict[str, Any],
    read: ReadOptions,
    crowd: CrowdSettings,
) -> None:
    """Compare recorded walkers with models: tables, statistics and report.html.

    Sessions need no options, as each carries its protocol's analysis settings.
    """
    from vrlab.study.analysis import analyze_paths
    from vrlab.study.model_choice import ModelChoice
    from vrlab.study.overrides import Overrides
    from vrlab.study.request import Request
    from vrlab.workflows.results import check_folder, publish

    request = Request(
        models=ModelChoice(shared.joined(models), values, parameters),
        overrides=Overrides(measures | filters, exclusions),
        examples=examples,
        source=source,
        pool=pool,
        read=read,
        crowd=crowd,
    )
    check_folder(out)
    print(publish(analyze_paths(paths, request), out, inputs=paths))
