"""The Fractal tab: the settings of whichever kind of system is on show."""

from imgui_bundle import imgui

from gpuflake._viewer.panel import field, orbit
from gpuflake._viewer.panel.widgets import Form, note
from gpuflake._viewer.theme import ACCENT

_EDITORS = {
    "field": field.draw,
    "map": orbit.draw_map,
    "flow": orbit.draw_map,
    "ifs": orbit.draw_ifs,
    "chaos-game": orbit.draw_chaos_game,
    "bifurcation": orbit.draw_bifurcation,
}


def draw(form: Form) -> None:
    imgui.text_colored(ACCENT, form.scene.name)
    note(form.scene.about)
    imgui.separator()
    _EDITORS[form.scene.system.kind](form)
