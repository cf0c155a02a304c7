"""An editable table of affine maps."""

from collections.abc import Sequence

from imgui_bundle import imgui

from gpuflake._viewer.panel.widgets import note
from gpuflake._viewer.theme import em

Maps = list[list[float]]


def edit_maps(maps: Sequence[Sequence[float]], weights: Sequence[float] = ()) -> tuple[Maps, list[float]] | None:
    """Shows each map as a matrix with its shift on the right. Gives the maps and weights if any was changed."""
    rows, shares, edited = [list(numbers) for numbers in maps], list(weights), False
    note("Drag a number, or double-click to type it.")
    for index, numbers in enumerate(rows):
        imgui.push_id(index)
        imgui.separator_text(f"Map {index + 1}")
        side = 3 if len(numbers) == 12 else 2
        for row in range(side):
            for place in (*range(row * side, (row + 1) * side), side * side + row):
                edited |= _drag(numbers, place, f"##{place}", (imgui.get_window_width() - em(2.4)) / (side + 1))
                imgui.same_line()
            imgui.new_line()
        if shares:
            edited |= _drag(shares, index, "weight", em(6))
            shares[index] = max(shares[index], 0)
            imgui.same_line()
        removed = len(rows) > 1 and imgui.button("Remove")
        imgui.pop_id()
        if removed:
            return rows[:index] + rows[index + 1 :], shares[:index] + shares[index + 1 :]
    imgui.spacing()
    if imgui.button("Add a map"):
        small = [0.3, 0, 0, 0.3, 0.3, 0.3] if len(rows[0]) == 6 else [0.3, 0, 0, 0, 0.3, 0, 0, 0, 0.3, 0.3, 0.3, 0.3]
        return [*rows, small], shares + shares[-1:]
    return (rows, shares) if edited else None


def _drag(numbers: list[float], place: int, label: str, width: float) -> bool:
    imgui.set_next_item_width(width)
    moved, value = imgui.drag_float(label, numbers[place], 0.002)
    if moved:
        numbers[place] = round(value, 5)
    return bool(moved)
