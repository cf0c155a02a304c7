"""Finding the scene that a name or a path stands for."""

from os import PathLike
from pathlib import Path
from typing import Any

from gpuflake._formats import png
from gpuflake._formats.files import read_text, reading
from gpuflake._reference.framing import framed
from gpuflake._scene import image, presets
from gpuflake._scene.composition import parts
from gpuflake._scene.conversions import as_copier, as_crater
from gpuflake._scene.document import from_toml
from gpuflake._scene.options import with_options
from gpuflake._scene.scene import Scene

Source = Scene | str | PathLike[str]


def load(source: Source = "mandelbrot", **options: Any) -> Scene:
    """The scene of a preset's name, a file or another scene, with the given options applied.

    The options are those of the command line, as in `load("mandelbrot", center="-0.75,0.1", zoom="1e3")`.
    """
    scene = source if isinstance(source, Scene) else _find(source)
    crater, picture = options.pop("crater", False), options.pop("image", None)
    if options.pop("copier", False) or picture is not None:
        scene = as_copier(scene)
    if picture is not None:
        with reading(Path(picture)) as file:
            options["parameters"] = {**(options.get("parameters") or {}), "system.image": image.encode(file)}
    place = {name: options.pop(name, None) for name in ("center", "zoom")}
    camera = {"camera": options.get("camera")}
    # The frame is measured first, so that a center or a zoom alone changes only what it names.
    scene = with_options(framed(with_options(scene, **options)), **place)
    scene = framed(with_options(as_crater(scene), **camera)) if crater else scene
    parts(scene)  # A sweep that cannot be made is refused now.
    return scene


def _find(source: str | PathLike[str]) -> Scene:
    path = Path(source)
    if isinstance(source, str) and source.lower() in presets.names():
        return presets.preset(source.lower())
    if isinstance(source, str) and source == path.stem and not (len(source) < 256 and path.is_file()):
        return presets.preset(source)  # To be told the nearest name.
    with reading(path) as file:
        if path.suffix.lower() == ".png":
            return png.read_scene(file)
        return from_toml(read_text(file))
