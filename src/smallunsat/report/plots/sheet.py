"""Boxes and centred words, drawn straight onto a figure.

A report has a grid for each family, and matplotlib's axes, ticks and labels would take most of its time.
"""

from functools import lru_cache

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.path import Path
from matplotlib.textpath import TextPath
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
        if renderer.flipy():  # SVG
            for x, y, text, size, ink, upwards in self._words:
                pen.set_foreground(ink)
                renderer.draw_text(pen, x, y, text, _font(size), 90 * upwards)
        else:
            pen.set_linewidth(0)
            for (letter, size, ink, upwards), places in self._letters().items():
                turn, outline = Affine2D().rotate_deg(90 * upwards), _outline(letter, size)
                renderer.draw_markers(pen, outline, turn, Path(places), Affine2D(), to_rgba(ink))
        pen.restore()

    def _letters(self) -> dict[tuple[str, float, str, bool], list[tuple[float, float]]]:
        """Where each letter goes. Stamping their outlines onto a PDF is far quicker than setting text."""
        places: dict[tuple[str, float, str, bool], list[tuple[float, float]]] = {}
        for x, y, text, size, ink, upwards in self._words:
            for at, letter in enumerate(text):
                along = _width(text[:at], size)
                if letter != " ":
                    place = x + along * (not upwards), self._height - y + along * upwards
                    places.setdefault((letter, size, ink, upwards), []).append(place)
        return places


@lru_cache
def _font(size: float) -> FontProperties:
    return FontProperties(size=size)


@lru_cache(maxsize=1024)
def _outline(letter: str, size: float) -> Path:
    """As fine polygons, since matplotlib is slow to measure a curve."""
    polygons = TextPath((0, 0), letter, prop=_font(100)).to_polygons()
    return Path.make_compound_path(*(Path(np.multiply(each, size / 100), closed=True) for each in polygons))


@lru_cache(maxsize=1024)
def _advance(letter: str) -> float:
    """For a size of one point."""
    font = get_font(findfont(_font(100)))
    font.set_size(100, _POINTS_PER_INCH)
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def _width(text: str, size: float) -> float:
    return size * sum(map(_advance, text))
