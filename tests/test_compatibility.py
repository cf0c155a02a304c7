"""What users stored keeps opening whole. The files in format-1 are never edited or written again."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpuflake import load, render
from gpuflake._scene.document import to_toml

STORED = Path(__file__).with_name("format-1")


def holds(table, stored):
    return all(
        holds(table[key], value) if isinstance(value, dict) else table[key] == value for key, value in stored.items()
    )


@pytest.mark.parametrize("path", sorted(STORED.glob("*.toml")), ids=lambda path: path.stem)
def test_a_stored_scene_keeps_every_setting_and_its_picture(path):
    scene, stored, picture = load(path), tomllib.loads(path.read_text(encoding="utf-8")), path.with_suffix(".png")
    assert stored.pop("format") == 1
    assert holds(tomllib.loads(to_toml(scene)), stored)
    assert load(picture) == scene
    then, now = (
        np.asarray(image.convert("RGB").reduce(8), int)
        for image in (Image.open(picture), Image.fromarray(render(scene).rgb))
    )
    assert abs(then - now).mean() < 4
