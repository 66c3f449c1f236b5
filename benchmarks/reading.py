"""How long it takes to read large tables: `python -m benchmarks.reading`."""

import argparse
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from makespan.files import read_all
from makespan.output.saving import write
from makespan.output.sheets import Value, workbook_bytes

JOBS, MACHINES = 10_000, 50
REPEATS = 3


def wide_csv(
    jobs: int,
    spell: Callable[[float], str] = "{:.2f}".format,
    release: Callable[[int], str] = str,
    separator: str = ",",
) -> str:
    """Times from 1 to 1,000, with a tenth of the cells empty."""
    random = np.random.default_rng(7)
    times = random.uniform(1, 1000, (jobs, MACHINES))
    times[:, 1:][random.random((jobs, MACHINES - 1)) < 0.1] = 0
    rows = [["job", "release", *(f"M{number + 1}" for number in range(MACHINES))]]
    for job, row in enumerate(times.tolist()):
        rows.append([f"order {job}", release(job), *(spell(t) if t else "" for t in row)])
    return "".join(separator.join(row) + "\n" for row in rows)


def german_csv(jobs: int) -> str:
    return wide_csv(jobs, lambda value: f"{value:.2f}".replace(".", ","), separator=";")


def rates_csv(jobs: int) -> str:
    """Titles that form no series, so that every column is compared with the others."""
    names = (a + b for a in ("Al", "Bo", "Cy", "Du", "Ek") for b in "bcdfghjklm")
    header = ",".join(["job", "quantity", *(f"{name}ex (pcs/h)" for name in names)])
    return header + "\n" + wide_csv(jobs, release=lambda job: str(job % 90 + 10)).partition("\n")[2]


def dated_csv(jobs: int) -> str:
    start = datetime.fromisoformat("2026-03-02T08:00")
    return wide_csv(
        jobs,
        lambda minutes: "{}:{:02}".format(*divmod(int(minutes), 60)),
        lambda job: str(start + timedelta(minutes=job)),
    )


def long_csv(jobs: int) -> str:
    header, *rows = (line.split(",") for line in wide_csv(jobs).splitlines())
    pairs = ((row[0], *pair) for row in rows for pair in zip(header[2:], row[2:], strict=True))
    return "job,machine,time\n" + "".join(",".join(pair) + "\n" for pair in pairs if pair[2])


def turned_csv(jobs: int) -> str:
    rows = (line.split(",") for line in wide_csv(jobs).replace("job", "machine", 1).splitlines())
    return "".join(",".join(column) + "\n" for column in zip(*rows, strict=True))


def routed_workbook(steps: int) -> bytes:
    """Orders of five steps for 500 items, with setups, waits, tools, shifts and a holiday."""
    random, start = np.random.default_rng(7), datetime.fromisoformat("2026-03-02T06:00")
    orders: list[list[Value]] = [["order", "item", "customer", "quantity", "release", "due"]]
    for at, item in enumerate(random.integers(500, size=steps // 5).tolist()):
        dates = (start + timedelta(hours=at % 900 + lead) for lead in (0, 200))
        orders.append([f"WO-{at}", f"I{item}", f"C{at % 300}", 10 + at % 490, *dates])
    titles = "item,op,description,work centre,setup (min),run (min/pc),wait after (h),tool"
    routings: list[list[Value]] = [[*titles.split(",")]]
    for at, centre in enumerate(random.integers(MACHINES, size=2500).tolist()):
        item, step = divmod(at, 5)
        times = [at % 40, 0.1 + at % 20 / 10, 2 if step == 2 else None]
        tool = f"Die {item % 80}" if step == 1 else None
        routings.append([f"I{item}", 10 * step + 10, f"step {step}", f"W{centre}", *times, tool])
    centres: list[list[Value]] = [["work centre", "count", "shifts", "days"]]
    centres += ([f"W{at}", 2, "06:00-22:00", "Mon-Fri"] for at in range(MACHINES))
    sheets = {"orders": orders, "routings": routings, "work centres": centres}
    return workbook_bytes(sheets | {"holidays": [["date"], ["2026-03-04"]]})


def seconds_to_read(path: Path, jobs: int) -> float:
    """Processor time, the best of a few runs."""
    timings = []
    for _ in range(REPEATS if jobs == JOBS else 1):
        start = time.process_time()
        (reading,) = read_all(path)
        timings.append(time.process_time() - start)
        assert reading.instance.times.shape == (jobs, MACHINES)
    return min(timings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the largest table")
    is_quick = parser.parse_args().quick
    print("| File | Jobs x machines | Seconds |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        cases = {
            "CSV": (wide_csv, JOBS, "csv"),
            "CSV, ten times the rows": (wide_csv, 10 * JOBS, "csv"),
            "CSV with semicolons and decimal commas": (german_csv, JOBS, "csv"),
            "CSV with named machines, quantities and rates": (rates_csv, JOBS, "csv"),
            "CSV with dates and h:mm": (dated_csv, JOBS, "csv"),
            "CSV with a row per machine": (turned_csv, JOBS, "csv"),
            "CSV with a row per job and machine": (long_csv, JOBS, "csv"),
            "Workbook": (wide_csv, JOBS, "xlsx"),
            "JSON": (wide_csv, JOBS, "json"),
        }
        for label, (make, jobs, kind) in cases.items():
            if is_quick and jobs > JOBS:
                continue
            path = Path(folder, "shop.csv")
            path.write_text(make(jobs))
            if kind != "csv":
                write(next(read_all(path)).instance, path := path.with_suffix(f".{kind}"))
            seconds = seconds_to_read(path, jobs)
            print(f"| {label} | {jobs:,} x {MACHINES} | {seconds:.2f} |", flush=True)
        path = Path(folder, "routings.xlsx")
        path.write_bytes(routed_workbook(10 * JOBS))
        seconds = seconds_to_read(path, 10 * JOBS)
        print(f"| Workbook of orders and routings | {10 * JOBS:,} x {MACHINES} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
