"""The settings of maps, flows, affine systems, chaos games and bifurcation diagrams."""

from imgui_bundle import imgui

from gpuflake._scene.orbit.affine import ChaosGame, Ifs
from gpuflake._scene.orbit.maps import Flow, Map
from gpuflake._viewer.panel.formula import edit_formula, parameter_sliders
from gpuflake._viewer.panel.maps_table import edit_maps
from gpuflake._viewer.panel.widgets import Form, note


def draw_map(form: Form) -> None:
    system = form.scene.system_as(Map)
    edit_formula(form, "dx/dt; dy/dt; dz/dt" if isinstance(system, Flow) else "Next x; y; z", "formula", lines=3)
    parameter_sliders(form)
    form.choice("Draw", "system.draw", ["attractor", "orbit", "dots", "path"])
    form.entry("Starts", "system.starts")
    if system.draw != "attractor":
        form.slider("Steps", "system.iterations", 1, 2_000_000 // len(system.starts), log=True)
    if isinstance(system, Flow):
        form.choice("Integrator", "system.integrator", ["rk4", "euler"])
        form.slider("Time step", "system.step", 0.0005, 0.2, log=True)
        if system.draw == "attractor" and not system.points:
            form.slider("Strands", "system.strand", 0, 5000, log=True)
        form.toggle("Moving particles", "particles")
    elif len(system.parts) == 2 and imgui.checkbox("Lift into 3D", system.lift)[0]:
        form.set("system.lift", not system.lift)
        form.session.refit()
    _shared(form)
    form.buttons("Fit", *["Surprise me"] * (not isinstance(system, Flow)))
    if form.session.takes_clicks:
        form.toggle("Facts of the cursor", "facts")
        note("Click the picture to start an orbit there; right-click to add another.")


def draw_ifs(form: Form) -> None:
    system = form.scene.system_as(Ifs)
    if edited := edit_maps(system.maps, system.weights or (1.0,) * len(system.maps)):
        form.session.edit("system", maps=edited[0], weights=edited[1])
    form.guide("Frames of the maps", "frames")
    _shared(form)
    form.buttons("Fit")


def draw_chaos_game(form: Form) -> None:
    system = form.scene.system_as(ChaosGame)
    form.slider("Poles", "system.poles", 2, 12)
    form.slider("Fraction", "system.fraction", 0.1, 1.5)
    form.slider("First pole", "system.first_pole", -180.0, 180.0)
    form.slider("Hole", "system.hole", 0.0, 0.9)
    note("Forbidden poles, counted round from the last:")
    for offset in range(min(system.poles, 24)):
        if offset % 6:
            imgui.same_line()
        if imgui.checkbox(str(offset), offset in system.forbidden)[0]:
            form.set("system.forbidden", sorted({*system.forbidden} ^ {offset}))
    _shared(form)
    form.buttons("Fit")


def draw_bifurcation(form: Form) -> None:
    edit_formula(form, "Next z, from z and c", "formula", lines=1)
    edit_formula(form, "c, from t", "path", lines=2)
    edit_formula(form, "Plot: across; up", "plot", lines=1)
    edit_formula(form, "Start", "start")
    parameter_sliders(form)
    form.entry("Span of t", "system.span")
    form.slider("Hide", "system.hide", 0, 20_000, log=True)
    form.slider("Plot", "system.iterations", 1, 2000, log=True)
    _shared(form)
    form.buttons("Fit")


def _shared(form: Form) -> None:
    form.entry("Points", "system.points", hint="enough for the view")
    if form.session.solid:
        form.toggle("Keep turning", "spin")
