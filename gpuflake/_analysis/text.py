"""Findings, for people and for spreadsheets."""

from typing import Any

_LABELS = {
    "lyapunov": "Lyapunov exponent",
    "lyapunov_spectrum": "Lyapunov spectrum",
    "dimension": "Box dimension",
    "dimension_error": "  error of its fit",
    "connected": "Julia set connected",
    "delta": "Feigenbaum's delta",
    "alpha": "Feigenbaum's alpha",
}


def table(findings: dict[str, Any]) -> str:
    rows = []
    for name, value in findings.items():
        label = _LABELS.get(name, name.replace("_", " ").capitalize())
        rows += [f"{'' if index else label:22}{line}" for index, line in enumerate(_lines(name, value))]
    return "\n".join(rows) or "Nothing here can be measured."


def orbit_csv(findings: dict[str, Any]) -> str:
    return "\n".join(["n,x,y", *(f"{n},{x!r},{y!r}" for n, (x, y) in enumerate(findings["orbit"]))])


def _lines(name: str, value: Any) -> list[str]:
    if name == "orbit":
        return [f"{n:<6}{_complex(z)}" for n, z in enumerate(value)]
    if name == "fixed_points":
        return [f"{_complex(point['z'])} {'attracts' if point['attracting'] else 'repels'}" for point in value]
    if name == "period_doubling":
        return [f"to {2**level:<6}{t:.9g}" for level, t in enumerate(value, start=1)]
    if name in ("multiplier", "limit"):
        return [f"{_complex(value)} (size {abs(complex(*value)):.6g})"]
    if isinstance(value, list):
        return [", ".join(f"{item:.4f}" for item in value)]
    return [
        "yes"
        if value is True
        else "no"
        if value is False
        else f"{value:.7g}"
        if isinstance(value, float)
        else str(value)
    ]


def _complex(pair: list[float]) -> str:
    return f"{pair[0]:.7g} {pair[1]:+.7g}i".replace("-0i", "+0i")
