"""Boxes and centred words, drawn straight onto a figure.

A report has a grid for each family, and matplotlib's axes, ticks and labels would take most of its time.
"""

from functools import lru_cache

from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

_POINTS_PER_INCH = 72


class Sheet(Artist):
    """Places are in points from the top left corner, which holds for SVG and PDF."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self._height = height
        self._boxes: list[tuple[Affine2D, str]] = []
        self._words: list[tuple[float, float, str, float, str, bool]] = []
        self.page = Figure(figsize=(width / _POINTS_PER_INCH, height / _POINTS_PER_INCH))
        self.page.add_artist(self)

    def box(self, x: float, y: float, width: float, height: float, fill: str) -> None:
        corner = x - width / 2, self._height - y - height / 2
        self._boxes.append((Affine2D().scale(width, height).translate(*corner), fill))

    def write(
        self, x: float, y: float, text: str, size: float = 9, ink: str = "black", upwards: bool = False
    ) -> None:
        along, across = _width(text, size) / 2, 0.35 * size
        start = (x + across, y + along) if upwards else (x - along, y + across)
        self._words.append((*start, text, size, ink, upwards))

    def draw(self, renderer: RendererBase) -> None:
        pen = renderer.new_gc()
        pen.set_foreground("#c5cad1")
        pen.set_linewidth(0.5)
        for place, fill in self._boxes:
            renderer.draw_path(pen, Path.unit_rectangle(), place, to_rgba(fill))
        for x, y, text, size, ink, upwards in self._words:
            pen.set_foreground(ink)
            renderer.draw_text(
                pen, x, y if renderer.flipy() else self._height - y, text, _font(size), 90 * upwards
            )
        pen.restore()


@lru_cache
def _font(size: float) -> FontProperties:
    return FontProperties(size=size)


@lru_cache(maxsize=4096)
def _width(text: str, size: float) -> float:
    return text_to_path.get_text_width_height_descent(text, _font(size), ismath=False)[0]
