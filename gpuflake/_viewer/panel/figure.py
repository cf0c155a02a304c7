"""The settings of figures and solids."""

from dataclasses import replace

from imgui_bundle import imgui

from gpuflake._scene.document import changed
from gpuflake._scene.figure.base import Figure
from gpuflake._scene.figure.lsystem import LSystem
from gpuflake._scene.figure.recursive import Recursive
from gpuflake._scene.solid import DEEPEST_TERRAIN, Quaternion, Terrain
from gpuflake._viewer.panel.formula import edit_formula, parameter_sliders
from gpuflake._viewer.panel.maps_table import edit_maps
from gpuflake._viewer.panel.widgets import Form, note


def draw_lsystem(form: Form) -> None:
    system = form.scene.system_as(LSystem)
    form.text("Rules", system.formula, lambda text: replace(form.scene, system=changed(system, formula=text)), lines=3)
    form.entry("Axiom", "system.axiom")
    if system.divisions:
        form.slider("Turns", "system.divisions", 3, 50)
    else:
        form.slider("Angle", "system.angle", 0.0, 180.0)
    form.slider("Heading", "system.heading", -180.0, 180.0)
    form.slider("Round off", "system.trim", 0.0, 0.5)
    form.checkbox("Fill", "system.fill")
    _shared(form)


def draw_recursive(form: Form) -> None:
    system = form.scene.system_as(Recursive)
    _shared(form)
    form.slider("Jitter", "system.jitter", 0.0, 0.6)
    if system.jitter:
        form.slider("Seed", "system.seed", 0, 100)
    form.choice("Levels", "system.keep", ["last", "all", "inner"])
    note("Drop a picture on the window to copy that instead.")
    if system.maps and (edited := edit_maps(system.maps)):
        form.set("system.maps", edited[0])


def draw_coastline(form: Form) -> None:
    form.slider("Smoothness", "system.beta", 1.0, 4.0)
    form.slider("Strength", "system.sigma", 0.0, 0.6)
    form.slider("Seed", "system.seed", 0, 100)
    _shared(form)


def _shared(form: Form) -> None:
    form.slider("Depth", "system.depth", 0, max(form.scene.system_as(Figure).deepest(40), 1))
    form.slider("Drawn", "system.reveal", 0.0, 1.0)
    form.checkbox("Add depth when zooming", "system.endless")
    form.buttons("Animate", "Fit", "Save SVG")


def draw_terrain(form: Form) -> None:
    form.slider("Depth", "system.depth", 0, DEEPEST_TERRAIN - 1)
    form.slider("Smoothness", "system.hurst", 0.2, 2.0)
    form.slider("Height", "system.sigma", 0.02, 1.0)
    if form.scene.system_as(Terrain).form == "land":
        form.slider("Water", "system.water", 0.0, 1.0)
    form.slider("Seed", "system.seed", 0, 100)
    _turning(form)


def draw_crater(form: Form) -> None:
    edit_formula(form, "Formula", "formula", lines=2)
    parameter_sliders(form)
    form.entry("Iterations", "system.iterations", hint="follow the view")
    form.slider("Relief", "system.relief", -0.6, 0.6)
    form.slider("Detail", "system.resolution", 64, 2048, log=True)
    _turning(form)
    form.buttons("Crater")


def draw_quaternion(form: Form) -> None:
    c = list(form.scene.system_as(Quaternion).c)
    for index, name in enumerate(("Re c", "c along i", "c along j", "c along k")):
        moved, value = imgui.slider_float(form.label(name), c[index], -1.2, 1.2)
        if moved:
            form.set("system.c", [*c[:index], round(value, 4), *c[index + 1 :]])
    form.slider("Slice", "system.slice", -1.2, 1.2)
    form.slider("Iterations", "system.iterations", 1, 40)
    _turning(form)


def _turning(form: Form) -> None:
    if form.session.solid:
        form.toggle("Keep turning", "spin")
