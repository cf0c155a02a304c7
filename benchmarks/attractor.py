"""de-jong at 1024x1024, whole process, against a numba loop feeding datashader (pip install datashader)."""

import sys
import tempfile
from pathlib import Path

from common import fastest, gpuflake, run

POINTS, PEER_POINTS = 500_000_000, 100_000_000  # The peer holds its points in memory, so it gets fewer.

PEER = """
import sys, datashader, numba, numpy, pandas

@numba.njit
def orbit(count):
    x, y = numpy.zeros(count), numpy.zeros(count)
    for n in range(count - 1):
        x[n + 1], y[n + 1] = numpy.sin(2 * y[n]) - numpy.cos(2.5 * x[n]), numpy.sin(x[n]) - numpy.cos(y[n])
    return x, y

x, y = orbit(int(sys.argv[1]))
hits = datashader.Canvas(1024, 1024).points(pandas.DataFrame({"x": x, "y": y}, copy=False), "x", "y")
datashader.transfer_functions.shade(hits).to_pil().save(sys.argv[2])
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch) / "out.png"

        def draw(points: int, aa: int = 1) -> float:
            return gpuflake("render", "de-jong", output=output, size="1024x1024", points=points, aa=aa)

        peer = [sys.executable, "-c", PEER, PEER_POINTS, output]
        plain, smooth, theirs = fastest(lambda: draw(POINTS), lambda: draw(POINTS, 5), lambda: run(*peer), rounds=2)
        print(f"numba and datashader: {PEER_POINTS / theirs / 1e6:.1f} M points a second")
        for name, time in (("one bin a pixel", plain), ("four bins a pixel", smooth)):
            print(f"{name}: {POINTS / time / 1e6:.1f} M a second, {POINTS / time / (PEER_POINTS / theirs):.1f} times")
        print(f"peak memory: {draw(POINTS // 100):.0f} MiB; with 100 times the points, {draw(POINTS):.0f} MiB")
