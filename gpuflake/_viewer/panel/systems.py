"""The Fractal tab: the settings of whichever kind of system is on show."""

from imgui_bundle import imgui

from gpuflake._scene.numbers import decimal_text
from gpuflake._scene.options import with_options
from gpuflake._scene.scene import Scene
from gpuflake._viewer.panel import field, figure, orbit
from gpuflake._viewer.panel.widgets import Form, note
from gpuflake._viewer.theme import ACCENT

_EDITORS = {
    "field": field.draw,
    "map": orbit.draw_map,
    "flow": orbit.draw_map,
    "ifs": orbit.draw_ifs,
    "chaos-game": orbit.draw_chaos_game,
    "lsystem": figure.draw_lsystem,
    "recursive": figure.draw_recursive,
    "coastline": figure.draw_coastline,
    "terrain": figure.draw_terrain,
    "crater": figure.draw_crater,
    "quaternion": figure.draw_quaternion,
    "bifurcation": orbit.draw_bifurcation,
}


def draw(form: Form) -> None:
    imgui.text_colored(ACCENT, form.scene.name)
    note(form.scene.about)
    imgui.separator()
    _EDITORS[form.scene.system.kind](form)
    form.text(
        "Sweep", _sweep_text(form.scene), lambda text: with_options(form.scene, sweep=text), "name=first:last:step"
    )


def _sweep_text(scene: Scene) -> str:
    panels = scene.panels
    ways = [(panels.across, panels.across_values), (panels.up, panels.up_values)] if panels else []
    return "; ".join(f"{name}={','.join(map(decimal_text, values))}" for name, values in ways if name)
