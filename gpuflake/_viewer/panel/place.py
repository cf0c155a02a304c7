"""The Place tab: the view in exact numbers."""

from imgui_bundle import imgui

from gpuflake._errors import errors_as_notices
from gpuflake._scene.numbers import decimal_text
from gpuflake._scene.options import with_options
from gpuflake._viewer.panel.widgets import Form


def draw(form: Form) -> None:
    view = form.scene.view
    x, y = view.center
    form.text("Real", decimal_text(x), lambda text: with_options(form.scene, center=(text, y)), lines=2)
    form.text("Imaginary", decimal_text(y), lambda text: with_options(form.scene, center=(x, text)), lines=2)
    form.text("Zoom", decimal_text(view.zoom), lambda text: with_options(form.scene, zoom=text))
    form.slider("Rotate", "view.rotate", -180.0, 180.0)
    if form.session.solid:
        form.slider("Azimuth", "camera.azimuth", -180.0, 180.0)
        form.slider("Elevation", "camera.elevation", -90.0, 90.0)
        form.slider("Distance", "camera.distance", 1.5, 50.0, log=True)
    else:
        form.entry("Stretch", "view.stretch")
        form.guide("Unit circle", "circle")
    form.guide("Axes", "axes")
    if form.scene.system.has_bounds:
        form.buttons("Fit")
    form.buttons("Copy", "Paste", "Full screen")
    imgui.separator_text("Bookmarks")
    form.buttons("Bookmark")
    for path in form.session.bookmarks.paths:
        imgui.push_id(path.name)
        if imgui.small_button("x"):
            with errors_as_notices():
                form.session.bookmarks.remove(path)
        imgui.set_item_tooltip("Remove")
        imgui.same_line()
        if imgui.selectable(path.stem, False)[0]:
            form.session.open(path)
        imgui.pop_id()
