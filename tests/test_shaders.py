"""Builds each variant of each shader, for the validator in conftest.py to judge."""

import itertools

import pytest

from gpuflake import DeviceError, load
from gpuflake._gpu import shaders
from gpuflake._gpu.field.direct import direct_kernel
from gpuflake._scene.sampling import Grid


@pytest.mark.parametrize(("slope", "doubles"), list(itertools.product([False, True], repeat=2)))
@pytest.mark.parametrize("formula", ["z^2+c", "abs(z)*z+k/z+c"])
def test_direct_iteration(device, formula, slope, doubles):
    scene = load(formula=formula, parameters={"k": 1} if "k" in formula else None)
    assert direct_kernel(device, scene.system, Grid(scene.view, scene.size), slope, doubles).program


def test_a_switch_must_be_given_a_value():
    with pytest.raises(KeyError, match="ENCODE"):
        shaders.compose("field/shade.frag", 330, {"SLOPE": 0}, {})


def test_a_refused_shader_is_one_clear_error(device, monkeypatch):
    monkeypatch.setattr(device, "_link", lambda *_: device.context.program("nonsense"))
    with pytest.raises(DeviceError, match="refused the shader"):
        device.program("common/warp.vert", "common/warp.frag", UNSEEN=1)
