from typing import Annotated, Any

import typer

from vrlab.cli import study_options as shared
from vrlab.cli.model_options import ParametersOption, SetOption
from vrlab.cli.trajectory_options import with_option_groups


@with_option_groups(measures=shared.measure_options)
def command(
    protocol: shared.ProtocolArgument,
    *,
    models: shared.ModelsOption = None,
    out: shared.OutOption = None,
    layouts: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Times that the design's layouts are drawn; 1 gives just those that "
            "participants get. Default: enough for about 160 trials a condition.",
        ),
    ] = None,
    examples: shared.ExamplesOption = 6,
    values: SetOption = None,
    parameters: ParametersOption = None,
    measures: dict[str, Any],
) -> None:
    """Show what each model would do in a protocol, before anybody walks."""
    from vrlab.protocol.loading import load_protocol
    from vrlab.study.model_choice import ModelChoice
    from vrlab.study.overrides import Overrides
    from vrlab.study.prediction import predict_protocol
    from vrlab.study.request import Request
    from vrlab.workflows.results import check_folder, publish

    request = Request(
        models=ModelChoice(shared.joined(models), values, parameters),
        overrides=Overrides(measures),
        examples=examples,
    )
    check_folder(out)
    print(publish(predict_protocol(load_protocol(protocol), request, layouts=layouts), out))
