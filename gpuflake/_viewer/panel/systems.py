"""The Fractal tab: the settings of whichever kind of system is on show."""

from imgui_bundle import imgui

from gpuflake._viewer.panel import field
from gpuflake._viewer.panel.widgets import Form, note
from gpuflake._viewer.theme import ACCENT

_EDITORS = {"field": field.draw}


def draw(form: Form) -> None:
    imgui.text_colored(ACCENT, form.scene.name)
    note(form.scene.about)
    imgui.separator()
    _EDITORS[form.scene.system.kind](form)
