"""Every single-stroke command. This one table feeds the keyboard, the panel's buttons and the help."""

from collections.abc import Callable
from typing import NamedTuple

from imgui_bundle import imgui

from gpuflake._errors import InputError, notices
from gpuflake._scene.location import location_text, pasted
from gpuflake._viewer.session import Session
from gpuflake._viewer.window import Window


class Command(NamedTuple):
    keys: str  # As shown to the user; alternatives are separated by commas.
    about: str
    run: Callable[[Session, Window], object]

    def pressed(self) -> bool:
        return any(imgui.is_key_chord_pressed(_chord(keys)) for keys in self.keys.split(", "))


def _chord(keys: str) -> int:
    names = {"ctrl": "mod_ctrl", "alt": "mod_alt", "shift": "mod_shift", "left": "left_arrow", "right": "right_arrow"}
    return sum(getattr(imgui.Key, names.get(key, key)).value for key in keys.lower().split("+"))


def _copy(session: Session, _: Window) -> None:
    imgui.set_clipboard_text(location_text(session.scene))
    notices.warning("Location copied")


def _paste(session: Session, _: Window) -> None:
    try:
        session.go_to(pasted(session.scene, imgui.get_clipboard_text() or ""))
    except InputError as error:
        notices.warning("Cannot paste: %s", error)


COMMANDS = {
    "Home": Command("Home", "Return to the first view", lambda session, _: session.go_home()),
    "Back": Command("Backspace, Alt+Left", "Go back", lambda session, _: session.retrace(-1)),
    "Forward": Command("Shift+Backspace, Alt+Right", "Go forward", lambda session, _: session.retrace(1)),
    "Julia": Command("J", "Enter the Julia set under the cursor, or return", lambda session, _: session.toggle_julia()),
    "Inset": Command("I", "Show or hide the Julia inset", lambda session, _: session.toggle("inset")),
    "Orbit": Command("O", "Draw the orbit of the point under the cursor", lambda session, _: session.toggle("orbit")),
    "Facts": Command("N", "Tell the fate of the point under the cursor", lambda session, _: session.toggle("facts")),
    "Autopilot": Command(
        "Space", "Dive towards detail, keep turning, or draw the curve", lambda session, _: session.cruise()
    ),
    "Animate": Command("T", "Trace a figure out from its start", lambda session, _: session.cruise()),
    "Crater": Command("K", "Raise the picture into land, or flatten it", lambda session, _: session.toggle_crater()),
    "Save SVG": Command("Shift+P", "Save a figure as SVG", lambda session, _: session.save_svg()),
    "Minibrot": Command("M", "Fly to the minibrot near the cursor", lambda session, _: session.seek_minibrot()),
    "Add keyframe": Command("V", "Record a keyframe for a film", lambda session, _: session.add_keyframe()),
    "Bookmark": Command("B", "Bookmark this scene", lambda session, _: session.bookmark()),
    "Restore": Command("U", "Restore the scene of the last run", lambda session, _: session.restore()),
    "Particles": Command("L", "Let particles run along a flow", lambda session, _: session.toggle("particles")),
    "Surprise me": Command("R", "Find a new strange attractor", lambda session, _: session.surprise()),
    "Fit": Command("End", "Fit the view to the figure", lambda session, _: session.refit()),
    "Palette": Command("C", "Next palette", lambda session, _: session.next_palette()),
    "Copy": Command("Ctrl+C", "Copy the location", _copy),
    "Paste": Command("Ctrl+V", "Go to the location on the clipboard", _paste),
    "Save": Command(
        "P", "Save a PNG in the working folder", lambda session, _: session.captures.request(session.scene)
    ),
    "Panel": Command("Tab", "Show or hide the panel", lambda session, _: session.toggle("panel")),
    "Full screen": Command("F, F11", "Full screen", lambda _, window: window.toggle_full_screen()),
    "Help": Command("H, F1", "Show or hide the controls", lambda session, _: session.toggle("help")),
    "Quit": Command("Ctrl+Q", "Quit", lambda _, window: window.close()),
}
