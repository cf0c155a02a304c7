"""The commands. Each imports what it needs when it runs, because start-up time counts."""

import json
from pathlib import Path
from typing import Annotated

import typer

from gpuflake._cli.options import Backend, takes_scene
from gpuflake._cli.progress import progress_bar
from gpuflake._errors import notices
from gpuflake._formats.files import unused_path
from gpuflake._scene import presets
from gpuflake._scene.document import to_toml
from gpuflake._scene.scene import Scene

COMMANDS = ("view", "render", "list", "show", "doctor")

Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]

app = typer.Typer(pretty_exceptions_enable=False, context_settings={"help_option_names": ["-h", "--help"]})


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("gpuflake", version("gpuflake"))
        raise typer.Exit


@app.callback()
def gpuflake(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """A real-time GPU fractal renderer. With no command, it opens the window.

    \b
    gpuflake
    gpuflake julia-rabbit --palette ember
    gpuflake render mandelbrot --center -0.745,0.113 --zoom 500 -o valley.png
    gpuflake render mandelbrot --formula "z^3+k*z+c" --set k=0.4 -o cubic.png
    """


@app.command()
@takes_scene
def view(scene: Scene, backend: Backend = None) -> None:
    """Open the window. Where there is no display, save the view as a PNG instead."""
    from gpuflake._viewer import has_display

    if has_display():
        from gpuflake._viewer.app import explore

        explore(scene, backend)
    else:
        path = unused_path(Path(), scene.name, ".png")
        _render(scene, path, backend)
        notices.warning("There is no display to open a window on, so the picture was saved as %s", path)


@app.command()
@takes_scene
def render(scene: Scene, output: Output, backend: Backend = None) -> None:
    """Draw a picture with no window: .png, .jpg, or raw data as .npz."""
    _render(scene, output, backend)


def _render(scene: Scene, path: Path, backend: str | None) -> None:
    from gpuflake._render.output import render_to_file

    with progress_bar(path.name) as progress:
        render_to_file(scene, path, backend, progress)


@app.command("list")
def list_scenes(as_json: Json = False) -> None:
    """List the presets."""
    if as_json:
        print(json.dumps([listing._asdict() for listing in presets.listings()], indent=1))
        return
    for listing in presets.listings():
        print(f"{listing.name:32} {listing.family:12} {listing.about}")


@app.command()
@takes_scene
def show(scene: Scene, backend: Backend = None) -> None:
    """Print a scene as TOML, ready to be saved and edited."""
    typer.echo(to_toml(scene).encode(errors="replace"), nl=False)


@app.command()
def doctor() -> None:
    """Report the device, its limits, the paths chosen, and how to mend what is missing."""
    from gpuflake._cli.doctor import report

    for topic, finding in report():
        print(f"{topic:18} {finding}")
