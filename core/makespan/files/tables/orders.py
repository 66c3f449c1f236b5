"""Makes jobs of a sheet of orders, where the times are given by product."""

from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import text_of
from makespan.files.tables.blocks import Block
from makespan.files.tables.contents import same_name
from makespan.files.tables.durations import with_shown_unit
from makespan.files.tables.findings import Findings
from makespan.files.tables.header import find_table
from makespan.files.tables.rows import only_jobs, without_hidden
from makespan.files.tables.table import Column, Table
from makespan.model.errors import InputError, quote, suggest

_FIRST_COLUMNS = 20


def with_orders(
    table: Table, blocks: list[Block], options: ReadOptions, findings: Findings
) -> tuple[Table, list[Block]]:
    """A row for each order, with its product's times, and the blocks that are left.

    Either of the two may be the `table`, which stays as it is if there are no such two.
    """
    for block in blocks:
        is_wanted = block.is_given or _lacks_quantities(table)
        if block.sheet.is_hidden or not (is_wanted or options.sheet):
            continue
        try:
            other = find_table(block.sheet, Findings())
        except InputError:
            continue
        found = _by_order(table, other, options, findings) if is_wanted else None
        if not found and _lacks_quantities(other):
            found = _by_order(other, table, options, findings)
        if found:
            return found, [each for each in blocks if each is not block]
    return table, blocks


def _lacks_quantities(table: Table) -> bool:
    titles = [with_shown_unit(column, "").title for column in table.columns[:_FIRST_COLUMNS]]
    is_by_piece = any(title.unit.basis != "job" for title in titles)
    return is_by_piece and all(column.title.role != "quantity" for column in table.columns)


def _by_order(
    products: Table, orders: Table, options: ReadOptions, findings: Findings
) -> Table | None:
    product, *others = products.columns
    rows = {name: row for row, name in enumerate(_names(product))}

    def names_products(column: Column) -> bool:
        return sum(name in rows for name in _names(column) if name) * 2 > len(column.cells)

    link = next((at for at, column in enumerate(orders.columns) if names_products(column)), 0)
    linked = orders.columns[link]
    is_key = linked is next((c for c in orders.columns if c.title.role == "job"), None)
    is_of_jobs = not link or (is_key and len(set(linked.cells)) == len(linked.cells))
    if is_of_jobs or len(rows) < len(product.cells):
        return None
    orders, _ = only_jobs(without_hidden(orders, options, findings), 0, options, findings)
    ordered, known = orders.columns[link], list(map(text_of, product.cells))
    for row, name in enumerate(_names(ordered)):
        if name not in rows:
            written = text_of(ordered.cells[row])
            cause = f"{quote(written)} is not in {products.sheet}; {suggest(written, known)}"
            findings.fault(orders.place(row, ordered), cause)
    findings.raise_faults()
    findings.assume(
        f"the jobs are on {orders.sheet}, with the times of their {quote(ordered.name)}"
    )
    found = [rows[name] for name in _names(ordered)]
    job, *facts = (replace(c, source=(orders.sheet, orders.numbers)) for c in orders.columns)
    job = replace(job, title=job.title._replace(role="job", rank=0))
    times = [replace(column, cells=[column.cells[row] for row in found]) for column in others]
    numbers = [products.numbers[row] for row in found]
    return replace(products, columns=[job, *facts, *times], numbers=numbers)


def _names(column: Column) -> list[str]:
    return [same_name(text_of(cell)) for cell in column.cells]
