from typing import Annotated

import typer


def command(
    name: Annotated[str, typer.Argument(help="The new study's name; NAME.yaml is written.")],
    original: Annotated[
        str,
        typer.Option("--from", metavar="PROTOCOL", help="The bundled protocol or file to copy."),
    ] = "starter",
) -> None:
    """Copy a protocol to edit. The starter fits a 5 x 5 m room."""
    from vrlab.workflows.new_protocol import copy_protocol

    protocol, *companions, schema = copy_protocol(name, original=original)
    print(f"Wrote {protocol}, a copy of {original}.")
    for companion in companions:
        print(f"Copied {companion}, which it names.")
    print(f"Wrote {schema}, which gives completion in editors such as VS Code.")
    quoted = f'"{protocol}"' if " " in str(protocol) else protocol
    print(f"Edit the protocol, then run: vrlab check {quoted}")
