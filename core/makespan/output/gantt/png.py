"""The chart as a PNG, through the optional resvg."""

from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.output.gantt import svg
from makespan.output.gantt.chart import gantt_svg

_ZOOM = 2  # sharp on a dense screen and in print


def gantt_png(instance: Instance, result: Result) -> bytes:
    check_png()
    return _render(gantt_svg(instance, result))


def check_png() -> None:
    """Raises `InputError` if the `png` extra, or any font, is missing."""
    # resvg leaves text out, without a word, when it finds no font.
    if _render(_sample("M")) == _render(_sample(" ")):
        raise InputError(
            "PNG needs a font, and neither Arial, Liberation Sans, DejaVu Sans nor Noto Sans is"
            " installed; install one (fonts-dejavu-core on Debian), or write .svg instead"
        )


def _sample(words: str) -> str:
    label = svg.text(words, 0, 8, font_family=svg.FONTS)
    return svg.element("svg", label, xmlns=svg.NAMESPACE, width=16, height=16)


def _render(document: str) -> bytes:
    try:
        import resvg_py
    except ImportError:
        raise InputError(
            "PNG needs Makespan's optional 'png' extra; run 'pip install resvg-py',"
            " or write .svg instead"
        ) from None
    return resvg_py.svg_to_bytes(svg_string=document, zoom=_ZOOM)
