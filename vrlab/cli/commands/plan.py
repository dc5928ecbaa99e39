from typing import Annotated, Any

import typer

from vrlab.cli import study_options as shared
from vrlab.cli.compute_options import SchedulerOption, WorkersOption
from vrlab.cli.model_options import ParametersOption, SetOption
from vrlab.cli.trajectory_options import with_option_groups
from vrlab.core.errors import InputError


@with_option_groups(measures=shared.measure_options, filters=shared.filter_options)
def command(
    protocol: shared.ProtocolArgument,
    *,
    models: shared.ModelsOption = None,
    out: shared.OutOption = None,
    participants: Annotated[
        str, typer.Option(metavar="N,N,...", help="The sizes of study to try.")
    ] = "4,6,8,10,12,16,20,24,32,48",
    noise: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE",
            help="Change an assumption, as in perceptual_noise=0.2; may be repeated. "
            "assumptions.csv lists them all.",
        ),
    ] = None,
    studies: Annotated[
        int, typer.Option(metavar="N", help="Studies of each size, for each true model.")
    ] = 1000,
    walkers: Annotated[
        int,
        typer.Option(metavar="N", help="Participants simulated in full for each true model."),
    ] = 24,
    alpha: Annotated[float, typer.Option(metavar="P", help="The level of each test.")] = 0.05,
    seed: shared.SeedOption = 1,
    values: SetOption = None,
    parameters: ParametersOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    measures: dict[str, Any],
    filters: dict[str, Any],
) -> None:
    """Simulate many studies: how many participants, and can the models be told apart?

    A stopped plan resumes, and other sizes of study reuse the participants already simulated.
    """
    from vrlab.core.parallel import Compute
    from vrlab.protocol.loading import load_protocol
    from vrlab.study.model_choice import ModelChoice
    from vrlab.study.overrides import Overrides, changed
    from vrlab.study.planning.participants import Noise
    from vrlab.study.planning.plan import PlanOptions, plan_study
    from vrlab.study.request import Request
    from vrlab.workflows.results import FINISHED_WORK, check_folder, default_folder, publish

    request = Request(
        models=ModelChoice(shared.joined(models), values, parameters),
        overrides=Overrides(measures | filters),
    )
    options = PlanOptions(
        participants=_sizes(participants),
        studies=studies,
        pool=walkers,
        alpha=alpha,
        noise=changed(Noise(), dict(map(_assignment, noise or ())), flag="--noise"),
        seed=seed,
    )
    compute = Compute(workers, scheduler)
    check_folder(out)
    loaded = load_protocol(protocol)
    out = out or default_folder(loaded.name, "plan")
    plan = plan_study(loaded, request, options, compute=compute, store=out / FINISHED_WORK)
    print(publish(plan, out))


def _sizes(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in text.replace(",", " ").split())
    except ValueError:
        raise InputError(
            f'--participants is "{text}"; give whole numbers, as in 8,12,16.'
        ) from None


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f'--noise is "{text}"; give NAME=VALUE, as in perceptual_noise=0.2.')
    return name.strip().casefold().replace("-", "_"), value.strip()
