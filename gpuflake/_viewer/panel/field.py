"""The settings of an escape-time system."""

from gpuflake._scene.field import Field
from gpuflake._scene.numbers import Point
from gpuflake._viewer.panel.formula import edit_formula, number_slider, parameter_sliders
from gpuflake._viewer.panel.widgets import Form


def draw(form: Form) -> None:
    system = form.scene.system_as(Field)
    edit_formula(form, "Formula", "formula", lines=2)
    if system.julia is None:
        edit_formula(form, "Start", "start", hint="the critical point")
    elif (julia := number_slider(form, "c", system.julia, Point())) is not None:
        form.set("system.julia", julia)
    parameter_sliders(form)
    form.optional("Iterations", "iterations", hint="follow the view")
    form.slider("Bailout", "system.bailout", 2.0, 1e6, log=True)
    if system.julia is None:
        form.toggle("Julia inset", "inset")
    form.toggle("Orbit of the cursor", "orbit")
    form.buttons("Julia", "Minibrot", "Autopilot")
