"""Lets the options and the table of machines overrule what the titles suggest."""

from collections.abc import Collection
from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.tables.table import Column, Table
from makespan.files.vocabulary import LETTER_ROLES, Title, corner_roles, fold
from makespan.model.errors import InputError, quote, suggest

_LEAST_SURE = 1000  # as a rank, after every word of the vocabulary


def retitled(table: Table, options: ReadOptions, machines: Collection[str]) -> Table:
    """A column that is surely a machine gets the role "chosen", and one left out "ignored"."""
    titles = {column: column.title for column in table.columns}
    initials = {column: key for column in titles if len(key := fold(column.title.name)) == 1}
    initials = {column: key for column, key in initials.items() if key.isalpha()}
    if set(initials.values()) <= LETTER_ROLES.keys():
        for column, key in initials.items():
            titles[column] = column.title._replace(role=LETTER_ROLES[key], rank=_LEAST_SURE)
    if corner_roles(table.columns[0].heading):
        titles[table.columns[0]] = Title("job", "job")
    unmet = set(machines)
    for column in reversed(table.columns):
        if name := next((n for n in (column.heading, column.title.name) if n in unmet), None):
            unit = column.title.unit if name != column.heading else None
            titles[column] = Title(name, "chosen", unit=unit)
            unmet.remove(name)
    for name in options.ignore:
        titles |= {column: Title(name, "ignored") for column in _matching(table, name)}
    for name in options.machine_columns:
        column = _named(table, name)
        titles[column] = column.title._replace(role="chosen")
    for role, name in options.columns.items():
        titles |= {c: old._replace(role="other") for c, old in titles.items() if old.role == role}
        column = _named(table, name)
        titles[column] = column.title._replace(role=role)
    return replace(table, columns=[replace(c, title=title) for c, title in titles.items()])


def _matching(table: Table, name: str) -> list[Column]:
    """By title; a column without one goes by its letter."""
    by_title = [
        column
        for column in table.columns
        if name.casefold() in (column.heading.casefold(), column.title.name.casefold())
    ]
    untitled = [column for column in table.columns if not column.heading]
    return by_title or [column for column in untitled if column.position.split()[-1] == name]


def _named(table: Table, name: str) -> Column:
    if found := _matching(table, name):
        return found[0]
    headings = [column.heading for column in table.columns]
    raise InputError(f"there is no column {quote(name)}; {suggest(name, headings)}", table.place())
