from typing import Annotated, Any

import typer

from vrlab.cli import study_options as shared
from vrlab.cli.compute_options import SchedulerOption, WorkersOption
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
    objective: Annotated[
        str,
        typer.Option(
            metavar="rmse|correlation",
            help="Minimise the RMSE of heading or speed (Dachner 2021), or maximise the "
            "correlation of accelerations (Rio 2014).",
        ),
    ] = "rmse",
    free: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="The parameters to fit. Default: those that act on what the trials test.",
        ),
    ] = None,
    splits: Annotated[int, typer.Option(metavar="N", help="Random 75/25 splits.")] = 100,
    resamples: Annotated[int, typer.Option(metavar="N", help="Bootstrap samples.")] = 200,
    seed: shared.SeedOption = 1,
    values: SetOption = None,
    parameters: ParametersOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    source: shared.SourceOption = None,
    pool: shared.PoolOption = False,
    measures: dict[str, Any],
    filters: dict[str, Any],
    exclusions: dict[str, Any],
    read: ReadOptions,
    crowd: CrowdSettings,
) -> None:
    """Fit models' parameters to recorded walkers, and test them on held-out trials.

    The estimates go to parameters.yaml, for --parameters in other commands. A stopped fit resumes.
    """
    from vrlab.core.parallel import Compute
    from vrlab.study.fitting.fit import FitOptions, fit_models
    from vrlab.study.fitting.trials import load_trials
    from vrlab.study.model_choice import ModelChoice
    from vrlab.study.overrides import Overrides
    from vrlab.study.request import Request
    from vrlab.workflows.results import FINISHED_WORK, check_folder, default_folder, publish

    request = Request(
        models=ModelChoice(shared.joined(models), values, parameters),
        overrides=Overrides(measures | filters, exclusions),
        source=source,
        pool=pool,
        read=read,
        crowd=crowd,
    )
    options = FitOptions(
        objective=objective.casefold(),  # type: ignore[arg-type]
        free=tuple((shared.joined(free) or "").replace(",", " ").split()),
        splits=splits,
        resamples=resamples,
        seed=seed,
    )
    compute = Compute(workers, scheduler)
    check_folder(out)
    trials = load_trials(paths, request)
    out = out or default_folder(trials.title, "fit")
    fit = fit_models(trials, options, compute=compute, store=out / FINISHED_WORK)
    print(publish(fit, out, inputs=paths))
