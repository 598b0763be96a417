"""The report's plots."""

import io
import math
from collections import Counter
from dataclasses import dataclass
from functools import partial

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.orchestrator.forecast.shares import share_words
from smallunsat.report.plots.curves import common_times, times_by_m
from smallunsat.report.tables.runtimes import ALL_N, Grid
from smallunsat.report.tables.timing import BY_WHOLE, Timing
from smallunsat.support.units import counted
from smallunsat.theory.derivation import Derivation, steps_of

# A fixed salt and no dates make the files reproducible. Host names are text, not mathematics.
matplotlib.rcParams.update(
    {"svg.hashsalt": "smallunsat", "svg.fonttype": "none", "text.parse_math": False, "font.size": 9}
)
matplotlib.rcParams.update({"axes.spines.top": False, "axes.spines.right": False})

SHORTEST = 0.001
MOST_LINES = 10
MOST_HOSTS = 30
# In inches: the margins of a heat map, and the size of a cell.
_LEFT = 0.55
_BOTTOM = 0.45
_CELL_WIDTH = 0.625
_CELL_HEIGHT = 0.265
_CELL_OUTLINE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (_CELL_WIDTH / 2, _CELL_HEIGHT / 2)
_EDGE = "#7d8894"
_ARROW = {"arrowstyle": "->", "color": _EDGE, "shrinkA": 12, "shrinkB": 14}
_COLOUR_MAP = matplotlib.colormaps["YlGn"]
_COLDEST = 0.01
_HOTTEST = 86400
_FILLS = {
    "lemma": "#e4e7eb",
    "needless": "#f3f4f6",
    "planned": "#ffffff",
    "timeout": "#f6c177",
    "error": "#f4a6a6",
    "pending": "#ffffff",
    "found": "#a9d3f5",
}


@dataclass(frozen=True)
class Plot:
    """A plot as SVG for the page, and as PDF for a file of its own.

    `is_informative` is false for a chart with nothing to compare, which the page leaves out.
    """

    name: str
    title: str
    svg: bytes
    pdf: bytes
    is_informative: bool = True

    @classmethod
    def of(cls, name: str, title: str, figure: Figure, is_informative: bool = True) -> "Plot":
        svg = io.BytesIO()
        pdf = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        return cls(name, title, svg.getvalue(), pdf.getvalue(), is_informative)


def _new_chart(width: float, height: float, left: float = 0.65, right: float = 0.15) -> tuple[Figure, Axes]:
    """Makes a figure with one pair of axes. Its margins, in inches, are fixed, as fitting them is slow."""
    figure = Figure(figsize=(width, height))
    return figure, figure.add_axes((left / width, 0.5 / height, 1 - (left + right) / width, 1 - 0.6 / height))


def _log_seconds(axes: Axes) -> None:
    """Makes the y axis a logarithmic one of CPU seconds."""
    axes.set(yscale="log", ylabel="CPU seconds")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.25)


def heat_map(grid: Grid) -> Plot:
    """Draws a family's cells, coloured by their times. The searches over all n go in the last row.

    There is one for each family, so it goes straight onto the figure: axes and ticks are slow to draw.
    """
    rows = {n: str(n) for n in grid.ns} | ({grid.ns[-1] + 1: ALL_N} if grid.wholes else {})
    width = _CELL_WIDTH * len(grid.ms)
    height = _CELL_HEIGHT * len(rows)
    figure = Figure(figsize=(_LEFT + width + 0.05, _BOTTOM + height + 0.05))
    inches = figure.dpi_scale_trans
    write = partial(figure.text, ha="center", va="center_baseline", transform=inches)
    x = {m: _LEFT + _CELL_WIDTH * (at + 0.5) for at, m in enumerate(grid.ms)}
    y = {n: _BOTTOM + height - _CELL_HEIGHT * (at + 0.5) for at, n in enumerate(rows)}
    cells = grid.cells | {(m, max(rows)): timings for m, timings in grid.wholes.items()}
    boxes = []
    fills = []
    for (m, n), (*_, timing) in cells.items():
        fill, ink = _colours(timing)
        boxes.append(np.add(_CELL_OUTLINE, (x[m], y[n])))
        fills.append(fill)
        write(x[m], y[n], _cell_text(timing), size=8, color=ink)
    figure.add_artist(
        PolyCollection(boxes, facecolors=fills, edgecolors="#c5cad1", linewidths=0.5, transform=inches)
    )
    for m in grid.ms:
        write(x[m], _BOTTOM - 0.12, str(m))
    for n, label in rows.items():
        write(_LEFT - 0.15, y[n], label)
    write(_LEFT + width / 2, 0.12, "clauses m")
    write(0.12, min(_BOTTOM + height / 2, height + 0.14), "variables n", rotation=90)
    return Plot.of(f"heat_{grid.family.slug}", str(grid.family), figure)


def _cell_text(timing: Timing) -> str:
    """A cell's text. There is room for two words, and the engine's name goes before the done share."""
    if timing.style == "found" and not timing.mark:
        return f"found{timing.engine_note}"
    if timing.style != "timeout":
        return timing.text
    if timing.engine_note or timing.done is None:
        return f"t.o.{timing.engine_note}"
    return f"t.o. {share_words(timing.done)}"


def _colours(timing: Timing) -> tuple[str, str]:
    """The colours of a cell and of its text. Only a measured time gets one from the colour map."""
    if timing.style != "plain" or timing.mark == BY_WHOLE:
        return _FILLS.get(timing.style, _FILLS["lemma"]), "black"
    heat = min(math.log(max(timing.seconds / _COLDEST, 1), _HOTTEST / _COLDEST), 1.0)
    return to_hex(_COLOUR_MAP(0.12 + 0.88 * heat)), "white" if heat > 0.55 else "black"


def time_by_m(plan: CampaignPlan) -> Plot:
    """Draws how the CPU time of the costliest searches grows with m."""
    series = times_by_m(plan)
    labels = sorted(series, key=lambda label: -sum(series[label].values()))[:MOST_LINES]
    legend_width = 0.7 + 0.062 * max(map(len, labels), default=0)
    figure, axes = _new_chart(4.3 + legend_width, 3.4, left=0.75, right=legend_width)
    for label in labels:
        seconds = [max(SHORTEST, each) for each in series[label].values()]
        axes.plot(list(series[label]), seconds, marker="o", markersize=3.5, label=label)
    _log_seconds(axes)
    axes.set(xlabel="clauses m")
    if series:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8)
    title = f"CPU time of each m that one engine finished, for the costliest searches (up to {MOST_LINES})"
    return Plot.of("time_by_m", title, figure, sum(map(len, series.values())) > 1)


def cactus(plan: CampaignPlan) -> Plot:
    """Draws how many cases each engine closes within a given time."""
    figure, axes = _new_chart(4.6, 3.4, left=0.75)
    count, times = common_times(plan)
    for engine, seconds in times.items():
        ranks = range(1, len(seconds) + 1)
        heights = [max(SHORTEST, each) for each in seconds]
        label = f"{engine}: {len(seconds):,} of {count:,}"
        axes.plot(ranks, heights, marker=".", markevery=1 + len(seconds) // 200, label=label)
    _log_seconds(axes)
    axes.set(xlabel="cases closed within that time")
    if times:
        axes.legend(frameon=False)
    who = "each of these engines" if len(times) > 1 else "this engine"
    title = f"Cases closed, of the {counted(count, 'case')} that {who} has tried"
    return Plot.of("cactus", title, figure, sum(map(len, times.values())) > 1)


def hosts(plan: CampaignPlan) -> Plot:
    """Draws the CPU time of the busiest hosts."""
    seconds: Counter[str] = Counter()
    for attempt in plan.store.attempts:
        if attempt.host.name:
            seconds[attempt.host.name] += attempt.cpu_seconds  # type: ignore[assignment]
    busiest = seconds.most_common(MOST_HOSTS)[::-1]
    figure, axes = _new_chart(4.6, 0.9 + 0.25 * max(len(busiest), 1), left=1.7)
    axes.barh(range(len(busiest)), [total for _, total in busiest], color="#3b7ea1")
    axes.set_yticks(range(len(busiest)), [name[:22] for name, _ in busiest])
    axes.set(xlabel="CPU seconds")
    return Plot.of("hosts", "CPU time per host", figure, len(busiest) > 1)


def derivation_picture(family: Family, derivation: Derivation) -> Plot:
    """Draws how a formula is built, step by step.

    Each box is a stairway and its size. It says how many clauses of each half get the new variable.
    """
    nodes = steps_of(derivation)
    depth: dict[Derivation, int] = {}
    for node in nodes:
        depth[node] = max((depth[part.source] + 1 for part in node.parts), default=0)
    layers = [[node for node in nodes if depth[node] == level] for level in range(depth[derivation] + 1)]
    place = {
        node: (index - (len(layer) - 1) / 2, float(level))
        for level, layer in enumerate(layers)
        for index, node in enumerate(layer)
    }
    breadth = max(map(len, layers)) + 1.2
    figure = Figure(figsize=(1.35 * breadth, 0.62 * len(layers)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-breadth / 2, breadth / 2), ylim=(len(layers) - 0.5, -0.5))
    axes.set_axis_off()
    for node in nodes:
        uses = " and ".join(f"{len(half.filled)} of F{nodes.index(half.source)}" for half in node.halves)
        sources = list(dict.fromkeys(part.source for part in node.parts))
        if node.skeleton:
            uses = f"skeleton of {' '.join(f'F{nodes.index(source)}' for source in sources)}"
        label = f"F{nodes.index(node)} ({','.join(map(str, node.stairway))}): {node.size}\n{uses}".rstrip()
        box = {"boxstyle": "round", "facecolor": "#eef2f6" if sources else "#a9d3f5", "edgecolor": _EDGE}
        axes.text(*place[node], label, ha="center", va="center", size=7.5, bbox=box, zorder=2)
        for side, source in enumerate(sources):
            reach = depth[node] - depth[source]
            bend = 0 if reach == 1 else (-1) ** (side + depth[node]) * min(0.9, 3.2 / reach)
            arrow = _ARROW | {"connectionstyle": f"arc3,rad={bend}"}
            axes.annotate("", place[node], place[source], arrowprops=arrow, zorder=1)
    return Plot.of(f"derivation_{family.slug}", str(family), figure)
