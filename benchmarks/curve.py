"""Cost against time: a run of each solver for each time limit, drawn as an SVG file."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.environments import PEERS
from benchmarks.ours import OURS
from benchmarks.runs import Result, Run, run_all
from benchmarks.tables import table

LIMITS = (1, 3, 10, 30)
COLOURS = dict(
    zip((OURS, *PEERS), ("#1d63c9", "#c75b00", "#9c7200", "#8e35b5", "#0b8043"), strict=True)
)
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 380, 64, 590, 44, 330


def curve(path: Path, picture: Path, jobs: int) -> str:
    results = run_all([Run(path, name, limit) for limit in LIMITS[::-1] for name in COLOURS], jobs)
    lines = {name: [each for each in results[::-1] if each.run.solver == name] for name in COLOURS}
    picture.write_text("\n".join(_drawing(path.stem, lines)) + "\n")
    rows = (
        [name, *(each.fault or f"{each.cost:,.0f}" for each in line)]
        for name, line in lines.items()
    )
    return table(["Solver", *(f"{limit} s" for limit in LIMITS)], rows)


def _drawing(title: str, lines: dict[str, list[Result]]) -> Iterator[str]:
    ticks = _ticks([each.cost for line in lines.values() for each in line if not each.fault])

    def x(seconds: float) -> float:
        return round(
            LEFT + (RIGHT - LEFT) * math.log(seconds / LIMITS[0], LIMITS[-1] / LIMITS[0]), 1
        )

    def y(cost: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (cost - ticks[0]) / (ticks[-1] - ticks[0]), 1)

    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
        'font-family="sans-serif" font-size="13" fill="#18232f">'
    )
    yield f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>'
    yield f'<text x="{LEFT}" y="24" font-weight="bold">Cost of {title} by time limit</text>'
    for tick in ticks:
        yield f'<path d="M{LEFT} {y(tick)}H{RIGHT}" stroke="#dde2e8"/>'
        yield f'<text x="{LEFT - 10}" y="{y(tick) + 4}" text-anchor="end">{tick:,g}</text>'
    for limit in LIMITS:
        yield f'<text x="{x(limit)}" y="{BOTTOM + 24}" text-anchor="middle">{limit} s</text>'
    label_y = math.inf
    for name, line in sorted(lines.items(), key=lambda item: item[1][-1].cost):
        points = [(x(each.run.seconds), y(each.cost)) for each in line if not each.fault]
        if not points:
            continue
        colour, path = COLOURS[name], " ".join(f"{px},{py}" for px, py in points)
        label_y = min(label_y - 15, points[-1][1] + 4)
        yield f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>'
        yield from (f'<circle cx="{px}" cy="{py}" r="3.5" fill="{colour}"/>' for px, py in points)
        yield f'<text x="{RIGHT + 12}" y="{label_y:.1f}" fill="{colour}">{name}</text>'
    yield "</svg>"


def _ticks(costs: Sequence[float]) -> list[float]:
    span = max(costs) - min(costs) or 1
    unit = 10 ** math.floor(math.log10(span / 5))
    step = next(size * unit for size in (1, 2, 5, 10) if span / (size * unit) <= 8)
    return [
        step * n for n in range(math.floor(min(costs) / step), math.floor(max(costs) / step) + 2)
    ]
