"""The chart's colours."""

from typing import NamedTuple

from makespan.model.instance import Instance

PAPER = "#ffffff"
LANE = "#f3f5f8"
GRID = "#dce1e8"
HATCH = "#9aa5b4"
MUTED = "#596577"
INK = "#141c28"
CONFLICT = "#b42318"
LATE = "#d1001f"
SETUP = "#3b4657"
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


def colour_groups(instance: Instance) -> dict[str, str]:
    """What each job is coloured by: its family if each family can have a colour, or else itself."""
    families = {job: instance.family_of(job) for job in instance.jobs}
    if 1 < len(set(families.values())) <= len(JOB_COLOURS):
        return families
    return {job: job for job in instance.jobs}


def job_colours(instance: Instance) -> dict[str, Colour]:
    """Colours follow the instance's order, so a job keeps its colour from run to run."""
    groups = colour_groups(instance)
    positions = {group: at for at, group in enumerate(dict.fromkeys(groups.values()))}
    return {job: JOB_COLOURS[positions[group] % len(JOB_COLOURS)] for job, group in groups.items()}
