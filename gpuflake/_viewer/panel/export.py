"""Posters, films and their keyframes."""

from dataclasses import replace
from pathlib import Path

from imgui_bundle import ImVec2, imgui

from gpuflake._errors import errors_as_notices, notices
from gpuflake._formats.files import unused_path
from gpuflake._scene.options import with_options
from gpuflake._viewer.bookmarks import store
from gpuflake._viewer.exports import Export
from gpuflake._viewer.panel.widgets import Form, note
from gpuflake._viewer.theme import em

_FILM_TYPES = [".mp4", ".webm", ".gif"]


class Exporter:
    def __init__(self) -> None:
        self._poster_size, self._film_size = [3840, 2160], [1280, 720]
        self._deep = self._transparent = False
        self._seconds, self._film_type = 10.0, 0

    def draw(self, form: Form) -> None:
        if export := next((export for export in form.session.exports if export.running), None):
            imgui.progress_bar(export.progress, ImVec2(-em(4.5), 0), f"{export.path.name}  {export.progress:.0%}")
            imgui.same_line()
            if imgui.button("Cancel"):
                export.cancel()
        imgui.begin_disabled(export is not None)
        with errors_as_notices():
            self._poster(form)
        with errors_as_notices():
            self._film(form)
        imgui.end_disabled()

    def _poster(self, form: Form) -> None:
        imgui.separator_text("Poster")
        _, self._poster_size = imgui.input_int2(form.label("Poster size"), self._poster_size)
        _, self._deep = imgui.checkbox("16 bits", self._deep)
        imgui.same_line()
        _, self._transparent = imgui.checkbox("Transparent", self._transparent)
        if imgui.button("Export PNG", ImVec2(-1, 0)):
            scene = form.scene
            outline = min(scene.colour.outline * self._poster_size[1] / scene.size[1], 100)
            scene = with_options(scene, size=self._poster_size, outline=outline)
            options = ["--bits", "16" if self._deep else "8", *["--transparent"] * self._transparent]
            form.session.exports.append(Export("render", scene, unused_path(Path(), scene.name, ".png"), *options))

    def _film(self, form: Form) -> None:
        session = form.session
        imgui.separator_text("Film")
        _, self._film_size = imgui.input_int2(form.label("Film size"), self._film_size)
        _, self._seconds = imgui.slider_float(form.label("Seconds"), self._seconds, 1, 120, "%.0f")
        _, self._film_type = imgui.combo(form.label("Type"), self._film_type, _FILM_TYPES)
        count = len(session.keyframes)
        note(
            f"It flies through {count} keyframes."
            if count > 1
            else "With under two keyframes, it dives, turns or draws."
        )
        form.buttons("Add keyframe")
        film = replace(form.scene, keyframes=tuple(session.keyframes) if count > 1 else ())
        if count and imgui.button("Remove last"):
            session.keyframes.pop()
        if count > 1:
            imgui.same_line()
            if imgui.button("Save keyframes"):
                store(film, path := unused_path(Path(), film.name, ".toml"))
                notices.warning("Saved %s", path)
        if imgui.button("Export film", ImVec2(-1, 0)):
            path = unused_path(Path(), film.name, _FILM_TYPES[self._film_type])
            film = with_options(film, size=self._film_size)
            session.exports.append(Export("video", film, path, "--seconds", f"{self._seconds:.0f}"))
