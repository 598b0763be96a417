"""The report's plots."""

import math
from collections import Counter

import matplotlib
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.report.plots.curves import common_times, times_by_m
from smallunsat.report.plots.pictures import Plot as Plot
from smallunsat.report.plots.sheet import Sheet
from smallunsat.report.tables.runtimes import ALL_N, Grid
from smallunsat.report.tables.timing import BY_WHOLE, Timing, percent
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
# In points: the margin of a heat map, and the size of a cell.
_LEFT, _ACROSS, _DOWN = 40, 45, 19
_EDGE = "#7d8894"
_ARROW = {"arrowstyle": "->", "color": _EDGE, "shrinkA": 12, "shrinkB": 14}
_HEAT, _COLDEST, _HOTTEST = matplotlib.colormaps["YlGn"], 0.01, 86400
_FILLS = {
    "lemma": "#e4e7eb",
    "needless": "#f3f4f6",
    "planned": "#ffffff",
    "timeout": "#f6c177",
    "error": "#f4a6a6",
    "pending": "#ffffff",
    "found": "#a9d3f5",
}


def _canvas(width: float, height: float, left: float = 0.65, right: float = 0.15) -> tuple[Figure, Axes]:
    """Margins are in inches. Fixed ones draw in half the time of fitted ones."""
    figure = Figure(figsize=(width, height))
    return figure, figure.add_axes((left / width, 0.5 / height, 1 - (left + right) / width, 1 - 0.6 / height))


def _log_seconds(axes: Axes) -> None:
    axes.set(yscale="log", ylabel="CPU seconds")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.25)


def heat_map(grid: Grid) -> Plot:
    """The searches over all n go in a row below the last n."""
    rows = {n: str(n) for n in grid.ns} | ({grid.ns[-1] + 1: ALL_N} if grid.wholes else {})
    sheet = Sheet(_LEFT + _ACROSS * len(grid.ms) + 4, 4 + _DOWN * len(rows) + 32)
    x = {m: _LEFT + _ACROSS * (at + 0.5) for at, m in enumerate(grid.ms)}
    y = {n: 4 + _DOWN * (at + 0.5) for at, n in enumerate(rows)}
    cells = grid.cells | {(m, max(rows)): timings for m, timings in grid.wholes.items()}
    for (m, n), (*_, timing) in cells.items():
        fill, ink = _colours(timing)
        sheet.box(x[m], y[n], _ACROSS, _DOWN, fill)
        sheet.write(x[m], y[n], _cell_text(timing), 8, ink)
    bottom = 4 + _DOWN * len(rows)
    for m in grid.ms:
        sheet.write(x[m], bottom + 9, str(m))
    for n, label in rows.items():
        sheet.write(_LEFT - 11, y[n], label)
    sheet.write(_LEFT + _ACROSS * len(grid.ms) / 2, bottom + 23, "clauses m")
    sheet.write(9, max(bottom / 2, 26), "variables n", upwards=True)
    return Plot.of(f"heat_{grid.family.slug}", str(grid.family), sheet.page)


def _cell_text(timing: Timing) -> str:
    """A cell has room for two words, and the engine's name goes before the done share."""
    if timing.kind == "found" and not timing.mark:
        return f"found{timing.engine_note}"
    if timing.kind != "timeout":
        return timing.text
    if timing.engine_note or timing.done is None:
        return f"t.o.{timing.engine_note}"
    return f"t.o. {percent(timing.done)}"


def _colours(timing: Timing) -> tuple[str, str]:
    """The fill and the ink. Only a measured time has a heat."""
    if timing.kind != "plain" or timing.mark == BY_WHOLE:
        return _FILLS.get(timing.kind, _FILLS["lemma"]), "black"
    heat = min(math.log(max(timing.seconds / _COLDEST, 1), _HOTTEST / _COLDEST), 1.0)
    return to_hex(_HEAT(0.12 + 0.88 * heat)), "white" if heat > 0.55 else "black"


def time_by_m(plan: CampaignPlan) -> Plot:
    series = times_by_m(plan)
    labels = sorted(series, key=lambda label: -sum(series[label].values()))[:MOST_LINES]
    legend_width = 0.7 + 0.062 * max(map(len, labels), default=0)
    figure, axes = _canvas(4.3 + legend_width, 3.4, left=0.75, right=legend_width)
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
    figure, axes = _canvas(4.6, 3.4, left=0.75)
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
    seconds: Counter[str] = Counter()
    for attempt in plan.store.attempts:
        if attempt.host.name:
            seconds[attempt.host.name] += attempt.cpu_seconds  # type: ignore[assignment]
    busiest = seconds.most_common(MOST_HOSTS)[::-1]
    figure, axes = _canvas(4.6, 0.9 + 0.25 * max(len(busiest), 1), left=1.7)
    axes.barh(range(len(busiest)), [total for _, total in busiest], color="#3b7ea1")
    axes.set_yticks(range(len(busiest)), [name[:22] for name, _ in busiest])
    axes.set(xlabel="CPU seconds")
    return Plot.of("hosts", "CPU time per host", figure, len(busiest) > 1)


def derivation_picture(family: Family, derivation: Derivation) -> Plot:
    """Each box is a stairway and its size. It says how many clauses of each half get the new variable."""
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
