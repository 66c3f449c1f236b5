"""How a file would be read: its mapping, its doubts, and the start of the instance."""

from typing import Any

import numpy as np
from fastapi import APIRouter
from pydantic import BaseModel

from makespan.files import Reading, TableError, TableMapping
from makespan.files.questions import Question
from makespan.model import fields
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan_api import bodies, intake, replies
from makespan_api.problems import fault_records
from makespan_api.uploads import Received
from makespan_store.paging import Record

router = APIRouter(prefix="/v1", tags=["Submitting"])

_SHOWN_JOBS = 6


class PreviewColumn(BaseModel):
    """A column's first cells, and whether an option or a mapping gave it its role."""

    cells: list[str]
    given: bool


class PreviewTable(BaseModel):
    """All the columns of a table, and whether an option or a mapping gave it its role."""

    titles: list[str]
    given: bool


class PreviewAnswer(BaseModel):
    """Read options that settle a question. The user replaces `placeholder` in the last of them."""

    meaning: str
    options: dict[str, str]
    placeholder: str


class PreviewQuestion(BaseModel):
    """An error, a warning or a note. `text` is its `message` without the command's flags."""

    message: str
    text: str
    answers: list[PreviewAnswer]


class PreviewInstance(BaseModel):
    """An instance's size, and its machines, first jobs and their orders in their JSON form."""

    job_count: int
    machine_count: int
    unit: str | None
    clock: dict[str, str] | None
    now: float | None
    orders: list[dict[str, Any]]
    machines: list[dict[str, Any]]
    jobs: list[dict[str, Any]]


class Preview(BaseModel):
    """The first of a file's `total` instances. `columns` and `tables` go with the mapping's."""

    total: int
    notes: list[str]
    warnings: list[str]
    errors: list[replies.Fault]
    questions: list[PreviewQuestion]
    doubts: list[PreviewQuestion]
    mapping: dict[str, Any] | None
    columns: list[PreviewColumn]
    tables: list[PreviewTable]
    instance: PreviewInstance | None


@router.post("/preview", response_model=Preview, openapi_extra=bodies.FILES)
def preview_file(upload: Received) -> Record:
    """Show how one file, or one set of tables, would be read, and store nothing.

    For a table, `mapping` has each column's role, even if there are `errors`. Correct it, and
    send it with the file as `mapping`, here or in any upload.
    """
    fields.mapping(upload.fields, "", intake.READ_FIELDS)
    first: Reading | None = None
    error: InputError | None = None
    total = 0
    for reading in intake.readings(upload, single=True):
        if isinstance(reading, InputError):
            error = reading
        else:
            first, total = first or reading, total + 1
    asked = error if isinstance(error, TableError) else None
    return {
        "total": total,
        "notes": first.notes if first else [],
        "warnings": first.instance.warnings if first else [],
        "errors": fault_records(error.problems) if error else [],
        "questions": [_question(each) for each in asked.questions] if asked else [],
        "doubts": [_question(each) for each in first.doubts] if first else [],
        "instance": first and _start(first.instance),
        **_mapping(first.mapping if first else asked.mapping if asked else None),
    }


def _mapping(mapping: TableMapping | None) -> Record:
    columns = mapping.columns if mapping else ()
    tables = mapping.tables if mapping else ()
    return {
        "mapping": mapping and mapping.to_dict(),
        "columns": [{"cells": each.cells, "given": each.is_given} for each in columns],
        "tables": [{"titles": each.titles, "given": each.is_given} for each in tables],
    }


def _question(question: Question) -> Record:
    answers = [
        {"meaning": each.meaning, "options": each.options, "placeholder": each.placeholder}
        for each in question.answers
    ]
    return {"message": question.message, "text": question.text, "answers": answers}


def _start(instance: Instance) -> Record:
    first = instance.only(np.arange(min(len(instance.jobs), _SHOWN_JOBS)))
    return {
        "job_count": len(instance.jobs),
        "machine_count": len(instance.members),
        "unit": instance.clock and instance.clock.unit,
        "clock": instance.clock and instance.clock.to_dict(),
        "now": instance.now,
        "orders": [order.to_json() for order in first.orders],
        "machines": [{"name": each.name, "count": each.count} for each in instance.machines],
        "jobs": first.to_dict()["jobs"],
    }
