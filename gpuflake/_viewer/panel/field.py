"""The settings of a system that is iterated for each pixel."""

from decimal import Decimal

from imgui_bundle import imgui

from gpuflake._formula.tree import walk
from gpuflake._scene.field import Field
from gpuflake._scene.numbers import Point
from gpuflake._scene.stop import ESCAPES
from gpuflake._viewer.panel.formula import edit_formula, number_slider, parameter_sliders
from gpuflake._viewer.panel.widgets import Form

# The planes through the space of (first z, c) that lie along two of its axes.
_SECTIONS = {
    "Re c, Im c": "x0 + i y0; u + i v",
    "Im z, Im c": "x0 + i u; cr + i v",
    "Im z, Re c": "x0 + i u; v + i ci",
    "Re z, Im c": "u + i y0; cr + i v",
    "Re z, Re c": "u + i y0; v + i ci",
    "Re z, Im z": "u + i v; cr + i ci",
}


def draw(form: Form) -> None:
    system = form.scene.system_as(Field)
    edit_formula(form, "f(z), whose roots are sought" if system.newton else "Formula", "formula", lines=2)
    if system.section is not None:
        edit_formula(form, "First z; c, from u (across) and v (up)", "section", lines=1)
    elif system.julia is None:
        edit_formula(form, "Start", "start", hint="the critical points")
    elif (julia := number_slider(form, "c", system.julia, Point())) is not None:
        form.set("system.julia", julia)
    if system.morph is not None and system.julia is not None:
        form.slider("To Julia", "system.morph", 0.0, 1.0)
    parameter_sliders(form)
    if any(node.op == "pow" for node in walk(system.expressions)):
        form.slider("Seam at", "system.cut", 0.0, 360.0)
    form.entry("Iterations", "system.iterations", hint="follow the view")
    form.buttons("Julia", "Minibrot", "Autopilot", "Crater")
    if system.julia is None and system.section is None:
        form.toggle("Julia inset", "inset")
    form.toggle("Orbit of the cursor", "orbit")
    form.toggle("Facts of the cursor", "facts")
    if imgui.collapsing_header("When to stop"):
        _stop_tests(form, system)
    if imgui.collapsing_header("Other planes"):
        _planes(form, system)


def _stop_tests(form: Form, system: Field) -> None:
    if imgui.checkbox("Newton's method", system.newton)[0]:
        converge, escape = (0, "radius") if system.newton else (1e-4, "none")
        form.session.edit("system", newton=not system.newton, converge=converge, escape=escape)
    form.choice("Escape", "system.escape", ESCAPES)
    form.slider("Bailout", "system.bailout", 2.0, 1e6, log=True)
    form.entry("Converge", "system.converge")
    if system.converge:
        form.entry("Target", "system.target", hint="its last point")


def _planes(form: Form, system: Field) -> None:
    names, sections = ["None", *_SECTIONS], [None, *_SECTIONS.values()]
    current = sections.index(system.section) if system.section in sections else -1
    picked, index = imgui.combo(form.label("Section"), current, names)
    if picked:
        fixed = dict.fromkeys(("x0", "y0", "cr", "ci"), Decimal("0.2"))
        form.session.edit("system", section=sections[index], parameters={**fixed, **system.parameters})
    if system.section is None and imgui.checkbox("Turn from Mandelbrot to Julia", system.morph is not None)[0]:
        julia = system.julia or form.scene.view.point_at(form.session.cursor)
        form.session.edit("system", morph=0.5 if system.morph is None else None, julia=julia)
    if system.julia is not None:
        form.entry("Attractor", "system.attractor", hint="a start, as in 0.1, 0.1")
