"""A small shop to start from."""

from makespan.files import read_bytes
from makespan.files.tables.sections import HELP_SHEET
from makespan.output.instance_tables import stacked
from makespan.output.saving import render_instance
from makespan.output.sheets import Value, csv_bytes, workbook_bytes

# The columns that call for a slower search are there but empty, so that a first solve is quick.
_TABLES = {
    "jobs": """
        job,     release, due, deadline, weight, family, setup, done, running on, Lathe, Mill, Saw
        Shaft,   0,       12,  ,         1,      steel,  ,      ,     ,           12,    9.5,
        Flange,  1,       10,  16,       3,      brass,  ,      ,     ,           8,     ,     10
        Housing, 2,       15,  ,         1,      steel,  ,      ,     ,           14,    11,   16
        Cover,   4,       12,  ,         2,      brass,  ,      ,     ,           ,      6,    4.5
    """,
    "machines": """
        machine, count, setup, family, available from, unavailable, shifts, days, repeat
        Lathe,   1,     ,      ,       ,               ,            ,       ,
        Mill,    2,     ,      ,       ,               ,            ,       ,
        Saw,     1,     ,      ,       ,               8 to 10,     ,       ,
    """,
    "changeovers": """
        changeovers, steel, brass
        steel,       ,
        brass,       ,
    """,
}
_HELP = (
    "How to fill this in",
    "On the sheet 'jobs', give each job a row and each machine a column. The rest is optional.",
    "Under a machine, write how long the whole job takes there. Leave it empty if it cannot run.",
    "For times by the piece, add a column 'quantity', and titles such as 'Saw (min/pc)'.",
    "For rates, add a column 'quantity', and titles such as 'Saw (pcs/h)'.",
    "The release is the earliest start. A deadline must be met; a due date counts for lateness.",
    "The weight says how much a job counts in total tardiness, late jobs and flow time.",
    "The setup comes before each start. For one machine's, add a column such as 'setup: Saw'.",
    "For work in progress, 'done' is the share that is finished and 'running on' its machine.",
    "Use plain numbers in one unit; or dates, with times such as 1:30 or 90 min.",
    "On the sheet 'machines', count is how many there are, and setup is for jobs that give none.",
    "A machine's family is what it is set up for at the start.",
    "Shifts such as 06:00-14:00; 14:00-22:00 come again daily, or on 'days' such as Mon-Fri.",
    "Shifts in plain numbers, such as 0 to 8, come again with the period 'repeat', such as 24.",
    "Beside shifts, 'unavailable' is downtime that happens once. Separate windows with ';'.",
    "The sheet 'changeovers' has the time from the row's family to the column's.",
    "For one machine's own, add a sheet with a corner such as 'changeovers: Saw'.",
    "Delete any column or sheet that you do not need. Then run: makespan solve FILE",
)


def template_bytes(kind: str) -> bytes:
    """As "json", "csv" or "xlsx". The workbook has a sheet of instructions."""
    sheets = {name: _rows(text) for name, text in _TABLES.items()}
    if kind == "xlsx":
        return workbook_bytes({**sheets, HELP_SHEET: [[line] for line in _HELP]})
    data = csv_bytes(stacked(sheets))
    return data if kind == "csv" else render_instance(next(read_bytes(data, "")).instance, kind)


def _rows(text: str) -> list[list[Value]]:
    rows = ([cell.strip() for cell in line.split(",")] for line in text.strip().splitlines())
    return [
        [float(c) if c.replace(".", "").isdecimal() else c or None for c in row] for row in rows
    ]
