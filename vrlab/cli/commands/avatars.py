from pathlib import Path
from typing import Annotated, Literal

import typer

app = typer.Typer(help="List and picture the avatars, and add your own characters.")


@app.callback(invoke_without_command=True)
def _without_a_subcommand(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        list_avatars()


@app.command("list")
def list_avatars() -> None:
    """List every avatar with its height and width."""
    from vrlab.workflows.avatars import describe_avatars

    print(describe_avatars())


@app.command()
def picture(
    names: Annotated[list[str] | None, typer.Argument(help="Default: all of them.")] = None,
    out: Annotated[Path, typer.Option(help="Folder for the pictures.")] = Path("results/avatars"),
) -> None:
    """Draw avatars standing and walking."""
    from vrlab.workflows.avatars import picture_avatars

    print(picture_avatars(names or [], out))


@app.command()
def add(
    file: Annotated[Path, typer.Argument(help="A rigged humanoid, as .glb or .gltf.")],
    name: Annotated[str | None, typer.Option(help="Default: from the file's name.")] = None,
    sex: Annotated[
        Literal["female", "male", "unspecified"],
        typer.Option(case_sensitive=False, help="Crowds are cast half women and half men."),
    ] = "unspecified",
    height: Annotated[float | None, typer.Option(help="In metres. Default: the file's.")] = None,
    clip: Annotated[
        str | None, typer.Option(help="Its own walk clip, by name or number. Default: our gait.")
    ] = None,
    clip_file: Annotated[
        Path | None, typer.Option(help="Another file, of the same rig, that holds the clip.")
    ] = None,
) -> None:
    """Add a character of your own, such as one from Rocketbox, Mixamo or Quaternius."""
    from vrlab.workflows.avatars import add_avatar

    print(add_avatar(file, name=name, sex=sex, height=height, clip=clip, clip_file=clip_file))


@app.command()
def remove(name: Annotated[str, typer.Argument(help="One of your own avatars.")]) -> None:
    """Remove a character that you added. Its original file is left alone."""
    from vrlab.workflows.avatars import remove_avatar

    print(remove_avatar(name))
