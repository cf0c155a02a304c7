"""Turns the mouse and held keys into motion, and key strokes into commands."""

import math

from imgui_bundle import ImVec2, imgui

from gpuflake._scene.composition import parts
from gpuflake._scene.view import pixel_offset
from gpuflake._viewer.commands import COMMANDS
from gpuflake._viewer.motion import Move, moved
from gpuflake._viewer.session import Session
from gpuflake._viewer.theme import ACCENT
from gpuflake._viewer.window import Window

GESTURES = {
    "Wheel": "Zoom about the cursor",
    "Drag, arrows": "Pan; in 3D, orbit",
    "W A S D, Alt+drag": "Pan",
    "Click, right-click": "On a 2D map or flow: start an orbit, add another",
    "Hold right button, Z": "Fly in towards the cursor",
    "Hold middle button, X": "Fly out",
    "+  -": "Fly in or out, straight ahead",
    "Shift+drag": "Zoom to a box",
    "Q  E, Ctrl+drag": "Rotate",
    "Hold Shift": "Fly three times as fast",
}

_LEFT, _RIGHT, _MIDDLE = 0, 1, 2
_WHEEL_OCTAVES = 0.4
_IN, _OUT = Move(zoom=1.6), Move(zoom=-1.6)
_SPIN = Move(orbit=-24)
_CLICK_SECONDS = 0.25
_HELD_KEYS = {
    "left_arrow a": Move(pan=-0.8),
    "right_arrow d": Move(pan=0.8),
    "up_arrow w": Move(pan=0.8j),
    "down_arrow s": Move(pan=-0.8j),
    "z equal keypad_add page_up": _IN,
    "x minus keypad_subtract page_down": _OUT,
    "q": Move(turn=60),
    "e": Move(turn=-60),
}


def position_of(offset: complex) -> ImVec2:
    size = imgui.get_io().display_size
    return ImVec2(size.x / 2 + offset.real * size.y, size.y / 2 - offset.imag * size.y)


class Controls:
    def __init__(self, session: Session, window: Window) -> None:
        self._session, self._window = session, window
        self._gesture = ""  # What the left button is doing.
        self._pressed_at, self._right_held = 0j, 0.0
        self._fling, self._corner = Move(), (0, 0)

    def apply(self, seconds: float) -> None:
        io, session = imgui.get_io(), self._session
        thrust = Move() if io.want_text_input else self._keyboard()
        if imgui.is_mouse_pos_valid() and not io.want_capture_mouse:
            before, session.cursor = session.cursor, self._offset_in_part(io.mouse_pos)
            thrust += self._mouse(before, seconds)
        if session.showing["spin"] and session.solid and not self._gesture:
            thrust += _SPIN
        session.motion.thrust = thrust * (3 if io.key_shift else 1)
        if io.want_text_input and COMMANDS["Quit"].pressed():
            self._window.close()

    def _offset_in_part(self, position: ImVec2) -> complex:
        """The cursor's offset in the panel that it is over, or in which its drag began."""
        scene = self._session.scene
        col, row = (part * scene.size[1] / imgui.get_io().display_size.y for part in (position.x, position.y))
        if not self._gesture:
            framed = (part for part in parts(scene) if part.scene.size == scene.frame)
            nearest = min(framed, key=lambda part: abs(pixel_offset(col - part.left, row - part.top, scene.frame)))
            self._corner = nearest.left, nearest.top
        return pixel_offset(col - self._corner[0], row - self._corner[1], scene.frame)

    def _keyboard(self) -> Move:
        io, session, thrust = imgui.get_io(), self._session, Move()
        for command in COMMANDS.values():
            if command.pressed():
                command.run(session, self._window)
        if imgui.is_key_pressed(imgui.Key.escape):
            session.showing["help"], self._gesture = False, ""
            session.stop()
        for keys, move in () if io.key_ctrl or io.key_alt else _HELD_KEYS.items():
            if held := [key for key in keys.split() if imgui.is_key_down(getattr(imgui.Key, key))]:
                orbiting = session.solid and held[0].endswith("arrow")
                thrust += Move(orbit=move.pan * 100) if orbiting else move
                if move.zoom:
                    session.motion.focus = session.cursor if held[0] in ("z", "x") else 0
        return thrust

    def _mouse(self, before: complex, seconds: float) -> Move:
        io, session, motion = imgui.get_io(), self._session, self._session.motion
        if imgui.is_mouse_clicked(_LEFT):
            session.stop()
            plain = "orbit" if session.solid and not io.key_alt else "pan"
            self._gesture = "box" if io.key_shift else "turn" if io.key_ctrl else plain
            self._pressed_at, self._fling, before = session.cursor, Move(), session.cursor
        if self._gesture == "box":
            self._box()
        elif self._gesture:
            self._drag(before, seconds)
        if not imgui.is_mouse_down(_LEFT):
            self._gesture = ""
        if io.mouse_wheel:
            motion.nudge(Move(zoom=_WHEEL_OCTAVES * io.mouse_wheel))
        flying_in = self._follow_clicks(seconds)
        thrust = _IN * flying_in + _OUT * imgui.is_mouse_down(_MIDDLE)
        if io.mouse_wheel or thrust.zoom:
            motion.focus = session.cursor
        return thrust

    def _follow_clicks(self, seconds: float) -> bool:
        """Where clicks start orbits, see to them. Returns whether the right button is held to fly."""
        session, held = self._session, imgui.is_mouse_down(_RIGHT)
        if not session.takes_clicks:
            return held
        if imgui.is_mouse_released(_LEFT) and abs(session.cursor - self._pressed_at) < 0.004:
            session.start_orbit(add=False)
        if imgui.is_mouse_released(_RIGHT) and self._right_held < _CLICK_SECONDS:
            session.start_orbit(add=True)
        self._right_held = self._right_held + seconds if held else 0.0
        return self._right_held > _CLICK_SECONDS

    def _drag(self, before: complex, seconds: float) -> None:
        session, now = self._session, self._session.cursor
        swept = now * before.conjugate()
        turn = math.degrees(math.atan2(swept.imag, swept.real))
        moves = {"pan": Move(pan=before - now), "turn": Move(turn=turn), "orbit": Move(orbit=200 * (before - now))}
        move = moves[self._gesture]
        session.scene = moved(session.scene, move)
        kept = math.exp(-seconds / 0.03)
        self._fling = self._fling * kept + move * ((1 - kept) / seconds)
        if imgui.is_mouse_released(_LEFT) and abs(self._fling) > 0.4:
            session.motion.velocity = self._fling

    def _box(self) -> None:
        session, corner = self._session, self._pressed_at
        diagonal, (width, height) = session.cursor - corner, session.scene.frame
        share = max(abs(diagonal.real) * height / width, abs(diagonal.imag))
        outline = imgui.get_foreground_draw_list()
        outline.add_rect(
            imgui.get_mouse_pos() - imgui.get_mouse_drag_delta(_LEFT, 0),
            imgui.get_mouse_pos(),
            imgui.get_color_u32(ACCENT),
            thickness=2,
        )
        if imgui.is_mouse_released(_LEFT) and share > 0.005:
            view = session.scene.view
            session.motion.travel(view, view.panned(corner + diagonal / 2).zoomed(-math.log2(share)))
