"""Labelled controls, each bound to a setting of the scene."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from imgui_bundle import ImVec2, imgui

from gpuflake._errors import InputError
from gpuflake._formula.parse import FormulaError
from gpuflake._scene import palette
from gpuflake._scene.document import changed
from gpuflake._scene.scene import Scene
from gpuflake._viewer.commands import COMMANDS
from gpuflake._viewer.session import Session
from gpuflake._viewer.theme import TROUBLE, em, monospace
from gpuflake._viewer.window import Window


@dataclass
class _Draft:
    """What is typed in a text box, which may not be valid yet."""

    text: str
    value: str  # The scene's own text when this was last in step with it.
    error: InputError | None = None


class Form:
    """A setting is named by its path in the scene, as in "colour.density"."""

    def __init__(self, session: Session, window: Window) -> None:
        self.session, self.window = session, window
        self._drafts: dict[str, _Draft] = {}

    @property
    def scene(self) -> Scene:
        return self.session.scene

    def get(self, path: str) -> Any:
        return reduce(getattr, path.split("."), self.scene)

    def set(self, path: str, value: Any) -> None:
        part, _, name = path.rpartition(".")
        self.session.edit(part, **{name: value})

    def label(self, text: str) -> str:
        """Put a label on the left, and give the id for the control that fills the rest of the row."""
        imgui.align_text_to_frame_padding()
        imgui.text_unformatted(text)
        imgui.same_line(em(5.6))
        imgui.set_next_item_width(-1)
        return f"##{text}"

    def slider(self, label: str, path: str, low: float, high: float, log: bool = False) -> None:
        value, flags = self.get(path), imgui.SliderFlags_.logarithmic if log else 0
        if isinstance(low, int) and isinstance(high, int):
            moved, value = imgui.slider_int(self.label(label), min(int(value), 2**30), low, high, flags=flags)
        else:
            flags |= imgui.SliderFlags_.no_round_to_format
            moved, value = imgui.slider_float(self.label(label), float(value), low, high, "%.4g", flags)
        if moved:
            self.set(path, value if isinstance(value, int) else f"{value:.4g}")

    def checkbox(self, label: str, path: str) -> None:
        clicked, value = imgui.checkbox(label, self.get(path))
        if clicked:
            self.set(path, value)

    def choice(self, label: str, path: str, choices: Sequence[str]) -> None:
        value = self.get(path)
        picked, index = imgui.combo(self.label(label), choices.index(value) if value in choices else -1, list(choices))
        if picked:
            self.set(path, choices[index])

    def colour(self, label: str, path: str) -> None:
        srgb = palette.to_srgb(palette.colour(self.get(path))).tolist()
        edited, srgb = imgui.color_edit3(self.label(label), srgb, imgui.ColorEditFlags_.display_hex)
        if edited:
            self.set(path, palette.hex_colour(srgb))

    def toggle(self, label: str, what: str) -> None:
        if imgui.checkbox(label, self.session.showing[what])[0]:
            self.session.toggle(what)

    def guide(self, label: str, guide: str) -> None:
        if imgui.checkbox(label, guide in self.scene.guides)[0]:
            self.set("guides", sorted({*self.scene.guides} ^ {guide}))

    def entry(self, label: str, path: str, hint: str = "") -> None:
        """A setting typed as it would be after --set. Where it may be automatic, an empty box makes it so."""
        part, _, name = path.rpartition(".")

        def apply(text: str) -> Scene:
            return replace(self.scene, **{part: changed(self.get(part), **{name: text.strip()})})

        self.text(label, _typed(self.get(path)), apply, hint)

    def buttons(self, *names: str) -> None:
        """A row of commands' buttons."""
        room = imgui.get_content_region_avail().x - imgui.get_style().item_spacing.x * (len(names) - 1)
        padding = (room - sum(imgui.calc_text_size(name).x for name in names)) / len(names)
        for name in names:
            command = COMMANDS[name]
            if imgui.button(name, ImVec2(imgui.calc_text_size(name).x + padding, 0)):
                command.run(self.session, self.window)
            imgui.set_item_tooltip(f"{command.about} ({command.keys})")
            imgui.same_line()
        imgui.new_line()

    def text(self, label: str, value: str, apply: Callable[[str], Scene], hint: str = "", lines: int = 0) -> None:
        """A box whose text takes effect as it is typed. While it is wrong, the last good scene stays."""
        draft = self._drafts.get(label)
        if draft is None or draft.value not in (value, _JUST_APPLIED):
            draft = self._drafts[label] = _Draft(value, value)
        draft.value = value
        if lines:
            imgui.text_unformatted(label)
            with monospace():
                size, flags = ImVec2(-1, em(lines + 0.7)), imgui.InputTextFlags_.word_wrap
                edited, draft.text = imgui.input_text_multiline(f"##{label}", draft.text, size, flags)
        else:
            name = self.label(label)
            with monospace():
                edited, draft.text = imgui.input_text_with_hint(name, hint, draft.text)
        if edited:
            try:
                self.session.adopt(apply(draft.text))
                draft.value, draft.error = _JUST_APPLIED, None
            except InputError as error:
                draft.error = error
        if draft.error:
            _explain(draft.error)


_JUST_APPLIED = "\0"


def _typed(value: Any) -> str:
    if type(value) is tuple:
        return ("; " if value and isinstance(value[0], tuple) else ", ").join(map(_typed, value))
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def note(text: str) -> None:
    imgui.push_text_wrap_pos()
    imgui.text_disabled(text)
    imgui.pop_text_wrap_pos()


def _explain(error: InputError) -> None:
    imgui.push_style_color(imgui.Col_.text, TROUBLE)
    if isinstance(error, FormulaError):
        first = max(0, error.column - 28)
        with monospace():
            excerpt = error.text[first : first + 36].replace("\n", " ")
            imgui.text_unformatted(f"{excerpt}\n{' ' * (error.column - first)}^")
    imgui.text_wrapped(f"Column {error.column + 1}: {error.reason}" if isinstance(error, FormulaError) else str(error))
    imgui.pop_style_color()
