"""SVG elements, and text that fits.

Elements use attributes and no styles, so a chart looks the same in a notebook, in a page with a
strict content security policy, and in a drawing program.
"""

import re
import unicodedata
from functools import lru_cache
from html import escape

from makespan.output.gantt.palette import INK

NAMESPACE = "http://www.w3.org/2000/svg"
FONTS = "'Helvetica Neue', Arial, 'Liberation Sans', 'DejaVu Sans', 'Noto Sans', sans-serif"
FONT_SIZE = 12.0

# What XML forbids, and the controls and direction overrides that would disturb nearby text.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(words: str) -> str:
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", words)


def element(tag: str, content: str = "", /, **attributes: str | float) -> str:
    """`content` is markup. An attribute `text_anchor` is written `text-anchor`."""
    written = "".join(
        f' {name.replace("_", "-")}="{_plain(value) if isinstance(value, str) else px(value)}"'
        for name, value in attributes.items()
    )
    return f"<{tag}{written}>{content}</{tag}>" if content else f"<{tag}{written}/>"


def px(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def tooltip(words: str) -> str:
    return element("title", _plain(words))


def box(
    x: float, y: float, width: float, height: float, content: str = "", **attributes: str | float
) -> str:
    return element("rect", content, x=x, y=y, width=width, height=height, **attributes)


def vertical_line(x: float, top: float, bottom: float, **attributes: str | float) -> str:
    return element("line", x1=x, x2=x, y1=top, y2=bottom, **attributes)


def text(
    words: str,
    x: float,
    middle: float,
    size: float = FONT_SIZE,
    fill: str = INK,
    **attributes: str | float,
) -> str:
    """One line of text, centred vertically on `middle`."""
    baseline = middle + 0.35 * size
    return element("text", _plain(words), x=x, y=baseline, font_size=size, fill=fill, **attributes)


def text_width(words: str, size: float = FONT_SIZE) -> float:
    """An estimate from above, since the reader's font is not known."""
    return size * sum(map(_letter_width, words))


def fit(words: str, room: float, size: float = FONT_SIZE) -> str:
    """The words, shortened if need be, or nothing if too little would be left.

    Numbered and long names keep their end, since they often differ only there.
    """
    if text_width(words, size) <= room:
        return words
    for kept in range(min(len(words) - 1, int(2 * room / size)), 3, -1):
        tail = kept // 2 if kept > 11 or words[-1].isdigit() else 0
        short = f"{words[: kept - tail]}…{words[len(words) - tail :]}"
        if text_width(short, size) <= room:
            return short
    return ""


def _plain(words: str) -> str:
    return escape(printable(words))


@lru_cache(maxsize=1024)
def _letter_width(letter: str) -> float:
    if letter in " !'(),-./:;I[]fijlrt|·":
        return 0.39
    if letter in "%@MWmw…" or letter > "\u2000" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0 if letter <= "\uffff" else 1.3
    return 0.8 if letter.isupper() or letter in "#&+<=>^~" else 0.64
