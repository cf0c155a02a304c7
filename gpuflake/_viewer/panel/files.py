"""The Files tab: opening a file, and browsing its entries."""

import os
import shutil
import sys
from pathlib import Path

from imgui_bundle import ImVec2, imgui

from gpuflake._formats.entries import Contents, Entry, printable
from gpuflake._formats.readers import READERS
from gpuflake._viewer.panel.widgets import Form, note
from gpuflake._viewer.session import Session
from gpuflake._viewer.theme import em

try:
    from imgui_bundle import portable_file_dialogs as dialogs
except ImportError:
    dialogs = None  # type: ignore[assignment]

_PATTERNS = " ".join(f"*{case(suffix)}" for suffix in (*READERS, ".png") for case in (str.lower, str.upper))
_DESKTOP_HELPERS = (
    "zenity",
    "kdialog",
    "matedialog",
    "qarma",
)  # Outside Windows and macOS, the dialog is one of these.


class Files:
    def __init__(self) -> None:
        self._path = self._search = ""
        self._dialog: dialogs.open_file | None = None
        self._has_dialog = bool(dialogs) and (
            sys.platform in ("win32", "darwin") or any(map(shutil.which, _DESKTOP_HELPERS))
        )
        self._found: tuple[Contents | None, str, list[Entry]] = None, "", []

    def draw(self, form: Form) -> None:
        self._chooser(form.session)
        if contents := form.session.contents:
            imgui.separator_text(printable(contents.path.name))
            self._entries(form.session, contents)
        else:
            note("Or drop a file on the window.")
            note("Scenes: .toml .png .kfr .f3.toml .par .ifs .l")
            note("Palettes: .map .ugr .ggr .kfp")

    def take_choice(self, form: Form) -> None:
        """Open what the dialog gave. It runs beside the window, which is kept awake to hear from it."""
        if self._dialog and self._dialog.ready(0):
            chosen, self._dialog = self._dialog.result(), None
            for path in chosen:
                form.session.open(Path(path))
        elif self._dialog:
            form.window.stirred = True

    def _chooser(self, session: Session) -> None:
        imgui.begin_disabled(bool(self._dialog) or not (self._has_dialog or self._path.strip()))
        clicked = imgui.button("Open...")
        imgui.end_disabled()
        if not self._has_dialog:
            imgui.set_item_tooltip("Type a path. For a file dialog, install zenity or kdialog")
        imgui.same_line()
        imgui.set_next_item_width(-1)
        flags = imgui.InputTextFlags_.enter_returns_true
        entered, self._path = imgui.input_text_with_hint("##path", "A path, then Enter", self._path, flags)
        if clicked and self._has_dialog:
            folder = session.contents.path.absolute().parent if session.contents else Path.cwd()
            self._dialog = dialogs.open_file(
                "Open", printable(f"{folder}{os.sep}"), ["Fractals", _PATTERNS, "All", "*"]
            )
        elif (clicked or entered) and (typed := self._path.strip().strip("\"'")):
            session.open(Path(os.path.expanduser(typed)))  # noqa: PTH111 - Path's own raises on an unknown user.

    def _entries(self, session: Session, contents: Contents) -> None:
        imgui.set_next_item_width(-1)
        _, self._search = imgui.input_text_with_hint("##search", f"Search {len(contents.entries):,}", self._search)
        if self._found[:2] != (contents, self._search):
            words = self._search.lower().split()
            found = [each for each in contents.entries if all(word in each.name.lower() for word in words)]
            self._found = contents, self._search, found
        if imgui.begin_child("entries", ImVec2(0, 0), window_flags=imgui.WindowFlags_.no_nav):
            clipper = imgui.ListClipper()  # Only the rows in sight are drawn, and so only those are tried.
            clipper.begin(len(self._found[2]))
            while clipper.step():
                for index in range(clipper.display_start, clipper.display_end):
                    _row(session, self._found[2][index], index)
        imgui.end_child()


def _row(session: Session, entry: Entry, index: int) -> None:
    if entry.reason:
        imgui.text_disabled(f"{entry.name}  -  {printable(entry.reason.partition(': ')[2] or entry.reason)}")
    elif imgui.selectable(f"{entry.name.replace('##', '# #')}##{index}", entry is session.entry)[0]:
        session.open_entry(entry)
    if (remark := entry.reason or entry.about) and imgui.begin_item_tooltip():
        imgui.push_text_wrap_pos(em(28))
        imgui.text_unformatted(printable(remark))
        imgui.pop_text_wrap_pos()
        imgui.end_tooltip()
