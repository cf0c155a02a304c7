"""A view as one line of text, for the clipboard."""

import re

from gpuflake._errors import InputError
from gpuflake._scene.document import from_toml
from gpuflake._scene.numbers import decimal_text
from gpuflake._scene.options import with_options
from gpuflake._scene.scene import Scene

_LABEL = re.compile(r"(?:--)?\b(cent(?:er|re)|zoom|camera|rotate|re(?:al)?|im(?:ag)?)\b\s*[:=]?", re.IGNORECASE)


def location_text(scene: Scene) -> str:
    """The view as options for the command line."""
    view, camera = scene.view, scene.camera
    text = f"--center {str(view.center).replace(' ', '')} --zoom {decimal_text(view.zoom)}"
    if scene.system.dimensions == 3:
        text += f" --camera {camera.azimuth:g},{camera.elevation:g},{camera.distance:g}"
    return f"{text} --rotate {view.rotate:g}" if view.rotate else text


def pasted(scene: Scene, text: str) -> Scene:
    """The scene moved to a pasted location: ours, a bare point, "Re: … Im: … Zoom: …", or a whole scene file."""
    if re.search(r"^format *=", text, re.MULTILINE):
        return from_toml(text)
    bare, *labelled = _LABEL.split(text)
    values = {
        name.lower()[:2]: value.strip(' \r\n\t,;"') for name, value in zip(labelled[::2], labelled[1::2], strict=True)
    }
    center = (values["re"], values["im"]) if {"re", "im"} <= values.keys() else values.get("ce", bare.strip(" \r\n,"))
    if not center:
        raise InputError("the clipboard holds no location")
    return with_options(
        scene, center=center, zoom=values.get("zo"), rotate=values.get("ro", 0), camera=values.get("ca")
    )
