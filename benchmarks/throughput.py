"""Small instances through the service, against a bare pool of as many processes.

    python -m benchmarks.throughput [--count 10000] [--large 100000] [--setup embedded|postgres]
    python -m benchmarks.throughput --study 2000

The clock runs from the start of the submission until the batch is done. The pool is timed before
and after the service, and gets the same JSON documents; it solves them and stores nothing.
A study has nine variants of each instance, and measures the API's memory.
"""

import argparse
import itertools
import math
import multiprocessing
import os
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

import makespan
from makespan_workers.precompiling import precompile_once
from tests.service.servers import Postgres, separate_roles
from tests.service.stack import embedded

WORKERS = 2
POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Measured:
    count: int
    submit_seconds: float
    rate: float
    megabytes: float
    poll_milliseconds: float


def solve_one(document):
    return makespan.solve(makespan.Instance.from_dict(document)).makespan


def bare_pool(documents):
    """The rate, and each makespan."""
    with multiprocessing.get_context("spawn").Pool(WORKERS) as pool:
        pool.map(solve_one, documents[:400], chunksize=10)
        started = time.perf_counter()
        values = pool.map(solve_one, documents, chunksize=100)
        return len(documents) / (time.perf_counter() - started), values


@contextmanager
def embedded_setup(folder):
    with embedded(folder, workers=WORKERS, forked=False) as stack:
        yield stack, stack.roles[0].family


@contextmanager
def postgres_setup(folder):
    with (
        closing(Postgres()) as postgres,
        separate_roles(folder, postgres.new_database(), forked=False) as stack,
    ):
        for _ in range(WORKERS):
            stack.start("worker", "--concurrency", 1)
        stack.start("beat")
        stack.start_api()
        yield stack, lambda: [*postgres.family(), *(p for r in stack.roles for p in r.family())]


SETUPS = {"embedded": embedded_setup, "postgres": postgres_setup}


def peak_megabytes(processes):
    """The most that any one of them has held, by the kernel's own high-water mark."""
    peaks = []
    for process in processes:
        with suppress(OSError, IndexError):
            status = Path(f"/proc/{process.pid}/status").read_text()
            peaks.append(int(status.split("VmHWM:")[1].split()[0]) / 1000)
    return max(peaks)


def through_service(stack, processes, documents, values, count):
    polled = stack.client.submit(documents[:400]).wait()  # warms the solvers
    polls = []

    def send():
        batch = stack.client.submit(itertools.islice(itertools.cycle(documents), count))
        return batch, time.perf_counter()

    def poll():
        time.sleep(POLL_SECONDS)
        before = time.perf_counter()
        polled.refresh()
        polls.append(1000 * (time.perf_counter() - before))

    with ThreadPoolExecutor() as threads:
        started = time.perf_counter()
        sending = threads.submit(send)
        while not sending.done():
            poll()
        polled, accepted = sending.result()
        while not polled.done:
            poll()
        ended = time.perf_counter()
    for run, value in zip(polled.result_dicts(), itertools.cycle(values)):
        if run["status"] != "succeeded" or not math.isclose(run["result"]["makespan"], value):
            sys.exit(f"run {run['id']} does not match the pool's result")
    return Measured(
        count=count,
        submit_seconds=accepted - started,
        rate=count / (ended - started),
        megabytes=peak_megabytes([*processes(), psutil.Process()]),
        poll_milliseconds=statistics.quantiles(polls, n=20, method="inclusive")[-1],
    )


def study(name, stack, documents):
    variants = [{"seed": seed, "gap": gap} for seed in range(3) for gap in (1e-6, 1e-4, 1e-2)]
    started = time.perf_counter()
    batch = stack.client.submit(documents, variants=variants).wait()
    seconds = time.perf_counter() - started
    for part in ("results", "summary.csv", "summary.xlsx", "comparison"):
        stack.http.get(f"/v1/batches/{batch.id}/{part}").raise_for_status()
    if not batch.complete:
        sys.exit(f"the study ended with {batch.counts}")
    apis = [each for role in stack.roles for each in role.family() if "api" in each.cmdline()]
    print(
        f"{name}: {batch.total:,} runs in {seconds:.0f} s; with the results, both summaries and"
        f" the comparison fetched, the API has held at most {peak_megabytes(apis):.0f} MB"
    )


def report(name, pool_rate, each):
    print(
        f"| {name} | {each.count:,} | {each.submit_seconds:.1f} | {each.rate:,.0f}"
        f" | {each.rate / pool_rate:.0%} of {pool_rate:,.0f}"
        f" | {each.megabytes:.0f} | {each.poll_milliseconds:.0f} |",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--large", type=int, default=100_000, help="0 leaves it out")
    parser.add_argument("--study", type=int, help="measure only a study of this many instances")
    parser.add_argument("--setup", choices=SETUPS, action="append")
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the pool, as for the service's solvers
    precompile_once()  # or a worker would do it while the clock runs
    documents = [
        makespan.generate("uniform", jobs=10, machines=3, spread=1, seed=seed).to_dict()
        for seed in range(arguments.study or arguments.count)
    ]
    if arguments.study:
        for name in arguments.setup or SETUPS:
            with tempfile.TemporaryDirectory() as folder, SETUPS[name](Path(folder)) as service:
                study(name, service[0], documents)
        return
    print(
        "| Set-up | Instances | Submit (s) | Runs per second | Share of the pool's"
        " | Largest process (MB) | Status poll, 95th percentile (ms) |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in arguments.setup or SETUPS:
        with tempfile.TemporaryDirectory() as folder, SETUPS[name](Path(folder)) as service:
            service[0].client.submit(documents[:1]).wait()  # or its start would slow the pool
            rate_before, values = bare_pool(documents)
            usual = through_service(*service, documents, values, arguments.count)
            pool_rate = (rate_before + bare_pool(documents)[0]) / 2
            report(name, pool_rate, usual)
            if arguments.large:
                large = through_service(*service, documents, values, arguments.large)
                report(name, pool_rate, large)


if __name__ == "__main__":
    main()
