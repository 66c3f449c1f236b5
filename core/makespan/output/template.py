"""A small shop to start from."""

from makespan.files import read_bytes
from makespan.files.tables.sections import HELP_SHEET
from makespan.output.instance_tables import stacked
from makespan.output.saving import render_instance
from makespan.output.sheets import Value, csv_bytes, workbook_bytes

_SETTINGS = """
    setting, value
    due_at,  end
"""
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
    "settings": _SETTINGS,
}
_ROUTING_TABLES = {
    "routings": """
        item,    step, task,  work centre, setup (min), run (min/pc), wait after (h), tool,  setter
        Bracket, 10,   cut,   Saw,         10,          0.5,          ,               ,
        Bracket, 20,   bend,  Press,       30,          1.2,          ,               Die 4, Setter
        Bracket, 30,   coat,  Paint,       15,          0.8,          4,              ,
        Bracket, 40,   pack,  Bench,       ,            0.3,          ,               ,
        Lid,     10,   stamp, Press,       45,          0.4,          ,               Die 9, Setter
        Lid,     20,   pack,  Bench,       ,            0.1,          ,               ,
    """,
    "orders": """
        order, item,    customer, quantity, release,          due,        weight
        WO-1,  Bracket, Acme,     100,      2027-03-01 06:00, 2027-03-02, 1
        WO-2,  Lid,     Nordic,   400,      2027-03-01 06:00, 2027-03-01, 3
        WO-3,  Bracket, Acme,     50,       2027-03-01 10:00, 2027-03-04, 1
    """,
    "work centres": """
        work centre, count, shifts,      days,    outages, overtime
        Saw,         1,     06:00-14:00, Mon-Fri, ,
        Press,       2,     06:00-22:00, Mon-Fri, ,
        Paint,       1,     06:00-14:00, Mon-Fri, ,
        Bench,       1,     06:00-14:00, Mon-Fri, ,
    """,
    "tools": """
        tool,  count
        Die 4, 1
        Die 9, 1
    """,
    "crews": """
        crew,   count, shifts,      days
        Setter, 1,     06:00-22:00, Mon-Fri
    """,
    "holidays": """
        holiday,      from,       to
        Plant closed, 2027-03-03, 2027-03-03
    """,
    "settings": _SETTINGS,
}
_ROUTING_HELP = (
    "How to fill this in",
    "On 'routings', give each step of each item a row. Steps follow one another by their numbers.",
    "A step takes its setup, and the order's quantity times its time for one piece.",
    "The next step starts no sooner than 'wait after', as for drying. No machine waits with it.",
    "For a choice of work centres, list them in the cell (Saw; Laser), or repeat the step's row.",
    "A step keeps its tool from its setup to its end. It needs its setter only for the setup.",
    "For someone who must be there while it runs, add a column 'crew'.",
    "On 'orders', the item says which routing an order takes. The release is its earliest start.",
    "An order that is due on a day is in time until that day ends, as 'settings' says.",
    "Other columns, such as the customer, come back out in the plan.",
    "On 'work centres', count is how many equal machines there are. Separate windows with ';'.",
    "Outages and overtime have dates: 2027-03-06 06:00-14:00, or 2027-03-08 to 2027-03-09.",
    "On 'holidays', no machine works. A range includes its last day.",
    "Delete any column or sheet that you do not need.",
    "Then run: makespan solve FILE --objective tardiness --dispatch -o floor.xlsx",
)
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
    "A job that is due on a day is in time until that day ends, as the sheet 'settings' says.",
    "Use plain numbers in one unit; or dates, with times such as 1:30 or 90 min.",
    "On the sheet 'machines', count is how many there are, and setup is for jobs that give none.",
    "A machine's family is what it is set up for at the start.",
    "Shifts such as 06:00-14:00; 14:00-22:00 come again daily, or on 'days' such as Mon-Fri.",
    "Shifts in plain numbers, such as 0 to 8, come again with the period 'repeat', such as 24.",
    "Beside shifts, 'unavailable' is downtime that happens once. Separate windows with ';'.",
    "The sheet 'changeovers' has the time from the row's family to the column's.",
    "For one machine's own, add a sheet with a corner such as 'changeovers: Saw'.",
    "For orders of several steps, start from: makespan template --routings",
    "Delete any column or sheet that you do not need. Then run: makespan solve FILE",
)


def template_bytes(kind: str, *, routings: bool = False) -> bytes:
    """As "json", "csv" or "xlsx". The workbook has a sheet of instructions."""
    tables, lines = (_ROUTING_TABLES, _ROUTING_HELP) if routings else (_TABLES, _HELP)
    sheets = {name: _rows(text) for name, text in tables.items()}
    if kind == "xlsx":
        return workbook_bytes({**sheets, HELP_SHEET: [[line] for line in lines]})
    data = csv_bytes(stacked(sheets))
    return data if kind == "csv" else render_instance(next(read_bytes(data, "")).instance, kind)


def _rows(text: str) -> list[list[Value]]:
    rows = ([cell.strip() for cell in line.split(",")] for line in text.strip().splitlines())
    return [
        [float(c) if c.replace(".", "").isdecimal() else c or None for c in row] for row in rows
    ]
