"""dragon at depth 20 to a 1920x1080 PNG, whole process, against a turtle loop drawn by matplotlib (pip install it)."""

import sys
import tempfile
from pathlib import Path

from common import fastest, gpuflake, run

PEER = """
import sys, matplotlib
matplotlib.use("agg")
from matplotlib import collections, pyplot

word, rules = "A", {"A": "A-B", "B": "A+B"}
for _ in range(20):
    word = "".join(rules.get(letter, letter) for letter in word)
x, y, dx, dy, segments = 0, 0, 1, 0, []
for letter in word:
    if letter == "+":
        dx, dy = -dy, dx
    elif letter == "-":
        dx, dy = dy, -dx
    else:
        segments.append(((x, y), (x + dx, y + dy)))
        x, y = x + dx, y + dy
axes = pyplot.figure(figsize=(19.2, 10.8), dpi=100).add_axes((0, 0, 1, 1), aspect="equal")
axes.add_collection(collections.LineCollection(segments, linewidths=1))
axes.autoscale()
pyplot.savefig(sys.argv[1])
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        output, memory = Path(scratch) / "out.png", {}

        def draw(depth: int, size: str = "1920x1080") -> None:
            memory[depth, size] = gpuflake("render", "dragon", output=output, size=size, depth=depth)

        ours, theirs = fastest(lambda: draw(20), lambda: run(sys.executable, "-c", PEER, output), rounds=2)
        print(
            f"{ours:.2f} s in {memory[20, '1920x1080']:.0f} MiB, matplotlib {theirs:.2f} s: {theirs / ours:.1f} times"
        )
        for depth, size in ((23, "1920x1080"), (24, "1920x1080"), (23, "5430x3054")):
            (time,) = fastest(lambda depth=depth, size=size: draw(depth, size), rounds=1)
            print(f"{2 ** (depth - 20)} times the segments at {size}: {time:.2f} s in {memory[depth, size]:.0f} MiB")
