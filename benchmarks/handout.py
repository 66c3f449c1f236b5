"""How many runs a second the database can hand out, when solving costs next to nothing.

    python -m benchmarks.handout [--workers 2 8 32] [--seconds 5] [--database sqlite|postgres]

Each worker is a process that claims and reports as a real one does, with the stored result of a
10 x 3 instance in place of a solve. Chunks of one are how large instances go; chunks of 500 are how
the smallest do.
"""

import argparse
import multiprocessing
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import makespan
from makespan_migrations import migrate
from makespan_store import metrics, queue, reports, submissions
from makespan_store.database import Database
from makespan_store.documents import encode
from makespan_store.leases import Report, Solved, Task
from makespan_store.settings import Settings
from makespan_workers.solver_process import answer
from tests.service.servers import Postgres

LEASE_SECONDS = 600
QUEUED_PER_SECOND = {1: 1_000, 500: 25_000}  # by chunk size: more than can be handed out


def work(settings, chunk, solved, start, seconds, counts):
    """Puts the time that each claim and report took, and its number of runs."""
    rounds = []
    with closing(Database(settings)) as database:
        queue.has_waiting(database)
        start.wait()
        deadline = time.perf_counter() + seconds
        while (began := time.perf_counter()) < deadline:
            if (lease := queue.claim(database, chunk, LEASE_SECONDS, "benchmark")) is None:
                break
            reports.report(database, lease, Report([Solved(task, *solved) for task in lease.tasks]))
            rounds.append((time.perf_counter() - began, len(lease.tasks)))
    counts.put(rounds)


def measure(settings, workers, chunk, seconds, run, solved):
    """Runs per second, and the 95th percentile of a claim with its report, in milliseconds."""
    with closing(Database(settings)) as database:
        migrate(database)
        before = metrics.figures(database)
        missing = int(QUEUED_PER_SECOND[chunk] * seconds) + 2 * workers * chunk - before.queued
        if missing > 0:
            submissions.submit(database, submissions.NewBatch(), [run] * missing)
    context = multiprocessing.get_context("fork")
    start, counts = context.Barrier(workers + 1), context.SimpleQueue()
    arguments = (settings, chunk, solved, start, seconds, counts)
    processes = [context.Process(target=work, args=arguments) for _ in range(workers)]
    for process in processes:
        process.start()
    start.wait()
    began = time.perf_counter()
    rounds = [each for _ in processes for each in counts.get()]
    elapsed = time.perf_counter() - began
    for process in processes:
        process.join()
    total = sum(count for _, count in rounds)
    with closing(Database(settings)) as database:
        after = metrics.figures(database)
    if after.ended["succeeded"] - before.ended["succeeded"] != total or not after.queued:
        sys.exit("the queue ran empty, or a run was not stored exactly once")
    return total / elapsed, 1000 * statistics.quantiles((took for took, _ in rounds), n=20)[-1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--workers", type=int, nargs="+", default=[2, 8, 32])
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--database", choices=("sqlite", "postgres"), action="append")
    arguments = parser.parse_args()
    document = encode(makespan.generate("uniform", jobs=10, machines=3, spread=1, seed=0).to_dict())
    run = submissions.NewRun("small", 10, 3, document)
    solved = answer(Task(0, "", document, b"{}"))[1:]
    print("| Database | Runs in a chunk | Workers | Runs per second | Claim and report, p95 (ms) |")
    print("|---|--:|--:|--:|--:|")
    for name in arguments.database or ("sqlite", "postgres"):
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            url = None
            if name == "postgres":
                url = stack.enter_context(closing(Postgres())).new_database()
            for chunk in QUEUED_PER_SECOND:
                for workers in arguments.workers:
                    settings = Settings(folder, url)
                    rate, slow = measure(settings, workers, chunk, arguments.seconds, run, solved)
                    print(
                        f"| {name} | {chunk} | {workers} | {rate:,.0f} | {slow:,.0f} |", flush=True
                    )


if __name__ == "__main__":
    main()
