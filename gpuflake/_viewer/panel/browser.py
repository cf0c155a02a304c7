"""The preset browser."""

from imgui_bundle import imgui

from gpuflake._scene import presets
from gpuflake._viewer.panel.widgets import Form


class Browser:
    def __init__(self) -> None:
        self._search = ""

    def draw(self, form: Form) -> None:
        imgui.set_next_item_width(-1)
        _, self._search = imgui.input_text_with_hint("##search", "Search", self._search)
        words = self._search.lower().split()
        found = [entry for entry in presets.listings() if all(word in " ".join(entry).lower() for word in words)]
        for family in presets.FAMILIES:
            entries = [entry for entry in found if entry.family == family]
            if words:
                imgui.set_next_item_open(True)
            if entries and imgui.collapsing_header(f"{family} ({len(entries)})###{family}"):
                for entry in entries:
                    if imgui.selectable(entry.name, entry.name == form.scene.name)[0]:
                        form.session.open(entry.name)
                    imgui.set_item_tooltip(entry.about)
