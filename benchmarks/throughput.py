"""Small instances through the service, against a bare pool of as many processes.

    python -m benchmarks.throughput [--count 10000] [--large 100000] [--setup embedded|postgres]

The clock runs from the start of the submission until the batch is done. The pool is timed before
and after the service, and gets the same JSON documents; it solves them and stores nothing.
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
from tests.service.servers import Postgres, separate_roles
from tests.service.stack import embedded

WORKERS = 2
POLL_SECONDS = 0.2
LEAST_SHARE_OF_POOL = 0.6
LEAST_SHARE_AT_SCALE = 0.8
MOST_MEGABYTES = 1000
MOST_POLL_MILLISECONDS = 50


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
    with embedded(folder, workers=WORKERS) as stack:
        yield stack, stack.roles[0].family


@contextmanager
def postgres_setup(folder):
    with closing(Postgres()) as postgres, separate_roles(folder, postgres.new_database()) as stack:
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


def report(name, pool_rate, usual, large):
    """Print the rows of one set-up, and return whether it met every target."""
    all_met = True
    comparisons = [(usual, pool_rate, LEAST_SHARE_OF_POOL, f"the pool's {pool_rate:,.0f}")]
    if large:
        comparisons.append((large, usual.rate, LEAST_SHARE_AT_SCALE, "the row above"))
    for each, baseline, least, against in comparisons:
        met = (
            each.rate >= least * baseline
            and each.megabytes < MOST_MEGABYTES
            and each.poll_milliseconds < MOST_POLL_MILLISECONDS
        )
        all_met &= met
        print(
            f"| {name} | {each.count:,} | {each.submit_seconds:.1f} | {each.rate:,.0f}"
            f" | {each.rate / baseline:.0%} of {against} (target {least:.0%})"
            f" | {each.megabytes:.0f} | {each.poll_milliseconds:.0f} | {'yes' if met else 'NO'} |",
            flush=True,
        )
    return all_met


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--large", type=int, default=100_000, help="0 leaves it out")
    parser.add_argument("--setup", choices=SETUPS, action="append")
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the pool, as for the service's solvers
    documents = [
        makespan.generate("uniform", jobs=10, machines=3, spread=1, seed=seed).to_dict()
        for seed in range(arguments.count)
    ]
    print(
        "| Set-up | Instances | Submit (s) | Runs per second | Rate"
        f" | Largest process (MB, under {MOST_MEGABYTES:,})"
        f" | Status poll, 95th percentile (ms, under {MOST_POLL_MILLISECONDS}) | Met |"
    )
    print("|---|--:|--:|--:|---|--:|--:|---|")
    all_met = True
    for name in arguments.setup or SETUPS:
        rate_before, values = bare_pool(documents)
        with tempfile.TemporaryDirectory() as folder, SETUPS[name](Path(folder)) as service:
            usual = through_service(*service, documents, values, arguments.count)
            pool_rate = (rate_before + bare_pool(documents)[0]) / 2
            large = arguments.large and through_service(
                *service, documents, values, arguments.large
            )
        all_met &= report(name, pool_rate, usual, large)
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    main()
