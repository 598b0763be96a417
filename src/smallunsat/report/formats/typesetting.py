"""Text as LaTeX that needs no package, and how wide it comes out."""

import re
import unicodedata
from functools import lru_cache

_MATHS = {
    **{"<": "<", ">": ">", "|": "|", "∞": r"\infty", "≥": r"\geq", "≤": r"\leq", "≠": r"\neq", "\u2212": "-"},
    **{"μ": r"\mu", "µ": r"\mu", "\u00d7": r"\times", "→": r"\to", "¬": r"\neg", "·": r"\cdot"},
    **{"†": r"^\dagger", "★": r"^\star", "▲": r"^\blacktriangle"},
}
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`"},
    **{character: f"${command}$" for character, command in _MATHS.items()},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r'\texttt{"}'},
    **{"\u2013": "{--}", "—": "{---}", "“": "{``}", "”": "{''}", "„": ",,", "\u2018": "{`}", "\u2019": "{'}"},
    **{"…": r"\dots{}", "§": r"\S{}", "ß": r"\ss{}", "\u0131": r"\i{}", "ł": r"\l{}", "Ł": r"\L{}"},
    **{"ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
# In points at 10 pt.
_WIDEST = 10.3
_WIDEST_WHOLE_WORD = 70.0
_CHARACTERS_PER_PIECE = 4


@lru_cache(maxsize=4096)
def _character(character: str) -> str:
    """The LaTeX for one character."""
    if character in _LATEX:
        return _LATEX[character]
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if not (letter.isascii() and letter.isprintable()) or (marks and not letter.isalpha()):
        return "?"
    accent = next((_ACCENTS[mark] for mark in marks if mark in _ACCENTS), None)
    return f"\\{accent}{{{letter}}}" if accent else letter


def _words(text: str) -> list[str]:
    return unicodedata.normalize("NFC", text).split()


def latex(text: str) -> str:
    r"""Escapes a text for LaTeX.

    A character that TeX's own fonts lack becomes a question mark.

    >>> print(latex("a_b 5% ∞ \\x Tomáš"))
    a\_b 5\% $\infty$ \textbackslash{}x Tom\'{a}\v{s}
    """
    # TeX would set two hyphens as one dash.
    parts = re.split("(?<=-)(?=-)", " ".join(_words(text)))
    return "{}".join("".join(map(_character, part)) for part in parts)


@lru_cache(maxsize=4096)
def _character_width(character: str) -> float:
    """Reads the width from matplotlib's copy of Computer Modern. A symbol counts as the widest letter."""
    from matplotlib.font_manager import FontProperties  # a table in the terminal does without matplotlib
    from matplotlib.textpath import text_to_path

    if character in _MATHS or character in '_"' or not " " <= character <= "~":
        return _WIDEST
    # The library measures ink. The width between two bars includes the space beside it.
    font = FontProperties(family="cmr10", size=10)
    with_it, without = (
        text_to_path.get_text_width_height_descent(text, font, False)[0] for text in (f"|{character}|", "||")
    )
    return with_it - without


@lru_cache(maxsize=65536)
def width(text: str) -> float:
    """How wide a text comes out, in points at 10 pt. TeX leaves more room after a stop."""
    text = " ".join(_words(text))
    stops = sum(text.count(f"{stop} ") for stop in ".:?!")
    return sum(map(_character_width, text)) + 1.2 * stops


def pieces(text: str) -> list[list[str]]:
    """The words, each cut where a line may end. Only a very long one, such as an address, is cut at all."""
    return [
        [word]
        if width(word) <= _WIDEST_WHOLE_WORD
        else [word[at : at + _CHARACTERS_PER_PIECE] for at in range(0, len(word), _CHARACTERS_PER_PIECE)]
        for word in _words(text)
    ]


def breakable(text: str) -> str:
    """Escapes a text for LaTeX, and lets a line end within its very long words."""
    return " ".join(r"\hskip0pt{}".join(map(latex, word)) for word in pieces(text))


def line_count(text: str, room: float) -> int:
    """The most lines that a text takes in a column of that width."""
    lines = 1
    used = 0.0
    for word in pieces(text):
        for piece in word:
            if used and used + width(piece) > room:
                lines = lines + 1
                used = 0.0
            used += width(piece)
        used += 4.5
    return lines
