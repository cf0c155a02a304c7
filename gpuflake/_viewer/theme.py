"""The interface's fonts, colours and spacing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import imgui_bundle
from imgui_bundle import ImVec2, ImVec4, imgui

BACKGROUND = (0.075, 0.08, 0.11, 1.0)
ACCENT = ImVec4(1.0, 0.76, 0.31, 1)
TROUBLE = ImVec4(1.0, 0.48, 0.44, 1)

_FONTS = Path(imgui_bundle.__file__).parent / "assets" / "fonts"
_COLOURS = {
    BACKGROUND: "window_bg",
    (0.10, 0.11, 0.15, 1): "popup_bg",
    (0.15, 0.16, 0.22, 1): "frame_bg button tab",
    (0.22, 0.25, 0.34, 1): "frame_bg_hovered button_hovered header_hovered tab_hovered",
    (0.27, 0.32, 0.45, 1): "frame_bg_active button_active header_active tab_selected",
    (0.17, 0.21, 0.31, 1): "header title_bg title_bg_active",
    (0.36, 0.52, 0.78, 1): "slider_grab slider_grab_active",
    (1.0, 0.76, 0.31, 1): "check_mark plot_histogram",
    (0.60, 0.63, 0.70, 1): "text_disabled",
}


def apply_theme(scale: float) -> None:
    io, style = imgui.get_io(), imgui.get_style()
    io.config_input_text_cursor_blink = False  # Blinking would keep the frame loop awake.
    for font in ("Roboto/Roboto-Regular.ttf", "Inconsolata-Medium.ttf"):
        io.fonts.add_font_from_file_ttf(str(_FONTS / font), 15)
    for colour, roles in _COLOURS.items():
        for role in roles.split():
            style.set_color_(getattr(imgui.Col_, role), ImVec4(*colour))
    style.frame_rounding = style.grab_rounding = style.popup_rounding = 4
    style.window_border_size = 0
    style.frame_padding, style.item_spacing, style.window_padding = ImVec2(5, 4), ImVec2(6, 5), ImVec2(10, 10)
    style.scale_all_sizes(scale)
    style.font_scale_dpi = scale


def em(count: float) -> float:
    """A length that follows the size of the text."""
    return count * imgui.get_font_size()


@contextmanager
def monospace() -> Iterator[None]:
    imgui.push_font(imgui.get_io().fonts.fonts[1], 0)
    try:
        yield
    finally:
        imgui.pop_font()
