"""The scene argument and the options that override it, declared once for every command."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from gpuflake._errors import InputError, quoted
from gpuflake._formats.sources import load
from gpuflake._scene import presets

# Name, placeholder and help. Values stay text here: the scene reads them exactly, and names any fault.
_OPTIONS = {
    "View": [
        ("size", "WxH", "Pixels, as in 1920x1080."),
        ("center", "X,Y", "The middle of the view, with any number of digits."),
        ("zoom", "Z", "The view is 4/Z high; any exponent, as in 1e1000."),
        ("rotate", "DEG", "Turn the picture anticlockwise."),
    ],
    "Fractal": [
        ("formula", "TEXT", 'As in "z^3+c".'),
        ("start", "VALUE", "The first z. By default, the critical point."),
        ("julia", "X,Y", "Fix c, and start at the pixel."),
        ("iterations", "N", "The step limit. By default it follows the view."),
        ("bailout", "R", "An orbit escapes when abs z > R."),
    ],
    "Colour": [
        ("palette", "NAME", "The colours."),
        ("density", "D", "How fast the palette cycles; 1 is usual."),
        ("outline", "PIXELS", "Draw the boundary this thick, from a distance estimate."),
        ("light", "0..1", "Light the slopes."),
        ("aa", "N", "Samples for each pixel."),
    ],
}

Backend = Annotated[str | None, typer.Option(metavar="gpu|cpu", help="cpu is the numpy twin; gpu never falls back.")]


def _complete_preset(incomplete: str) -> list[str]:
    return [name for name in presets.names() if name.startswith(incomplete)]


def _parameter(name: str, kind: Any, declaration: Any, default: Any = None) -> inspect.Parameter:
    annotation = Annotated[kind, declaration]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _scene_parameters() -> list[inspect.Parameter]:
    scene = typer.Argument(
        help="A preset's name, a scene file, or a PNG that gpuflake wrote.", autocompletion=_complete_preset
    )
    assign = typer.Option("--set", metavar="NAME=VALUE", help="A parameter; repeatable.", rich_help_panel="Fractal")
    bands = typer.Option("--bands/--smooth", help="Plain bands of colour, or none.", rich_help_panel="Colour")
    return [
        _parameter("scene", str, scene, "mandelbrot"),
        *(
            _parameter(name, str | None, typer.Option(f"--{name}", metavar=metavar, help=text, rich_help_panel=panel))
            for panel, options in _OPTIONS.items()
            for name, metavar, text in options
        ),
        _parameter("parameters", list[str] | None, assign),
        _parameter("bands", bool | None, bands),
    ]


def takes_scene(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command whose first argument is a Scene get it from SCENE and the scene options."""
    shared = _scene_parameters()
    _, *own = inspect.signature(command).parameters.values()

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        options = {parameter.name: arguments.pop(parameter.name) for parameter in shared}
        options["parameters"] = dict(map(_assignment, options["parameters"] or ())) or None
        command(load(options.pop("scene"), **options), **arguments)

    parameters = [*shared, *(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set is written NAME=VALUE, not {quoted(text)}")
    return name.strip(), value
