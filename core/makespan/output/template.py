"""A small shop to start from."""

from makespan.files.tables.sections import HELP_SHEET
from makespan.model.instance import Instance
from makespan.output.instance_tables import table_forms
from makespan.output.saving import render_instance
from makespan.output.sheets import workbook_bytes

_SHOP = {
    "machines": ["Lathe", {"name": "Mill", "count": 2}, {"name": "Saw", "unavailable": [[8, 10]]}],
    "jobs": [
        {"name": "Shaft", "release": 0, "due": 12, "times": [12, 9.5, None]},
        {"name": "Flange", "release": 1, "due": 10, "deadline": 16, "times": [8, None, 10]},
        {"name": "Housing", "release": 2, "due": 15, "times": [14, 11, 16]},
        {"name": "Cover", "release": 4, "due": 12, "times": [None, 6, 4.5]},
    ],
}
_HELP = (
    "How to fill this in",
    "On the sheet 'jobs', give each job a row and each machine a column.",
    "Under a machine, write how long the whole job takes there. Leave it empty if it cannot run.",
    "The release is the earliest start. A deadline must be met; a due date counts for lateness.",
    "Use plain numbers in one unit; or dates, with times such as 1:30 or 90 min.",
    "On the sheet 'machines', count is how many there are. Add a row for each downtime.",
    "Delete any column or sheet that you do not need. Then run: makespan solve FILE",
)


def template_bytes(kind: str) -> bytes:
    """As "json", "csv" or "xlsx". The workbook has a sheet of instructions."""
    shop = Instance.from_dict(_SHOP)
    if kind != "xlsx":
        return render_instance(shop, kind)
    sheets = next(table_forms(shop, is_named=False))
    return workbook_bytes({**sheets, HELP_SHEET: [[line] for line in _HELP]})
