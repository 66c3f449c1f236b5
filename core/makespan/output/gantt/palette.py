"""The chart's colours."""

from typing import NamedTuple

PAPER = "#ffffff"
LANE = "#f3f5f8"
GRID = "#dce1e8"
HATCH = "#9aa5b4"
MUTED = "#596577"
INK = "#141c28"
CONFLICT = "#b42318"
LATE = "#d1001f"
SETUP = "#3b4657"
USE = "#6b7f99"
NOW = "#0b63b5"


class Colour(NamedTuple):
    """A bar's colour, and that of a label on it."""

    fill: str
    label: str


# Okabe and Ito's colours, with Tol's indigo in place of black. They stay apart under each common
# kind of colour blindness.
JOB_COLOURS = (
    Colour("#0072b2", PAPER),
    Colour("#e69f00", INK),
    Colour("#009e73", INK),
    Colour("#cc79a7", INK),
    Colour("#56b4e9", INK),
    Colour("#c95100", PAPER),
    Colour("#332288", PAPER),
    Colour("#f0e442", INK),
)
